// Proves from outside that a run hangs, without a clock.
//
// A thread that two views show in an untimed futex wait, with the same count of
// sleeps, slept all the time between them. If all threads did, none is left to
// wake another. A thread that went round a steady loop meanwhile does no more
// than a sleeper, once the writes of its first rounds have had their effects.
// A thread that merely got no processor is neither, and so delays the proof.

#include "Native.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/// More than the longest chain of rounds, in a program that marks its loops, of
/// which each enables the next.
enum { FruitlessViews = 8 };

enum { TextSize = 4096 };

static bool readTaskFile(pid_t Run, pid_t Thread, const char *Name,
                         char *Text) {
  char Path[64];
  snprintf(Path, sizeof Path, "/proc/%d/task/%d/%s", Run, Thread, Name);
  int File = open(Path, O_RDONLY);
  if (File < 0)
    return false;
  ssize_t Size = read(File, Text, TextSize - 1);
  close(File);
  Text[Size > 0 ? Size : 0] = 0;
  return Size > 0;
}

static bool sleepsWithoutTimeout(pid_t Run, pid_t Thread) {
  char Text[TextSize];
  long Number;
  unsigned long Timeout;
  return readTaskFile(Run, Thread, "syscall", Text) &&
         sscanf(Text, "%ld %*s %*s %*s %lx", &Number, &Timeout) == 2 &&
         Number == SYS_futex && !Timeout;
}

static unsigned long numberAfter(const char *Text, const char *Label) {
  const char *Found = strstr(Text, Label);
  return Found ? strtoul(Found + strlen(Label), NULL, 10) : 0;
}

/// Returns how many threads the run has, or zero if this one has gone.
static int viewThread(pid_t Run, pid_t Thread, struct ThreadView *Result) {
  char Text[TextSize];
  *Result = (struct ThreadView){.Thread = Thread};
  Result->Asleep = sleepsWithoutTimeout(Run, Thread);
  if (!readTaskFile(Run, Thread, "status", Text))
    return 0;
  Result->Runnable = strstr(Text, "\nState:\tR") || strstr(Text, "\nState:\tD");
  Result->Sleeps = numberAfter(Text, "\nvoluntary_ctxt_switches:");
  Result->Asleep &= strstr(Text, "\nState:\tS") && Result->Sleeps;
  for (int Slot = 0; Slot < MostThreads; ++Slot)
    if (Pollers[Slot].Thread == Thread) {
      Result->Rounds = Pollers[Slot].Rounds;
      Result->Exits = Pollers[Slot].Exits;
    }
  return (int)numberAfter(Text, "\nThreads:");
}

static struct View viewRun(pid_t Run) {
  struct View Result = {0};
  char Path[64];
  snprintf(Path, sizeof Path, "/proc/%d/task", Run);
  DIR *Folder = opendir(Path);
  if (!Folder)
    return Result;
  int Stated = 0;
  bool Complete = true;
  for (struct dirent *Entry; Complete && (Entry = readdir(Folder));) {
    pid_t Thread = atoi(Entry->d_name);
    if (Thread)
      Complete =
          Result.Count < MostThreads &&
          (Stated = viewThread(Run, Thread, &Result.Threads[Result.Count++]));
  }
  closedir(Folder);
  if (!Complete || Stated != Result.Count)
    Result.Count = 0;
  return Result;
}

bool provesHang(struct Watch *Seen, pid_t Run) {
  struct View Now = viewRun(Run);
  bool Same = Now.Count && Now.Count == Seen->Last.Count;
  bool Idle = true, AllSlept = true, AllStuck = true, FellAsleep = false;
  for (int Index = 0; Index < Now.Count; ++Index) {
    const struct ThreadView *New = &Now.Threads[Index];
    const struct ThreadView *Old = &Seen->Last.Threads[Index];
    bool Slept = Old->Asleep && New->Asleep && Old->Sleeps == New->Sleeps;
    // Two marks have a whole round between them.
    bool Polled = New->Rounds - Old->Rounds >= 2;
    Same &= Old->Thread == New->Thread && Old->Exits == New->Exits;
    Idle &= !New->Runnable;
    AllSlept &= Slept;
    AllStuck &= Slept || Polled;
    FellAsleep |= New->Asleep && !Slept && !Polled;
  }
  Seen->Idle += Idle;
  // A slow thread gets as long as it needs for its rounds.
  if (Same && !AllStuck && !FellAsleep)
    return false;
  Seen->Last = Now;
  Seen->Fruitless = Same && AllStuck ? Seen->Fruitless + 1 : 0;
  return (Same && AllSlept && Seen->Fruitless > 1) ||
         Seen->Fruitless == FruitlessViews;
}
