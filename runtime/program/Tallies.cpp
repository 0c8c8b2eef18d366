// A *tally* is a cell whose value decides nothing, such as a statistic. Updates
// of it are still accesses, which can race, fail and synchronise, but they
// leave its value alone. So they keep no round from being a wait, and no states
// apart.
//
// A cell becomes a tally when a loop keeps repeating but for its updates. That
// is a hope: each read of it must be idle (lib/instrument/Influence.cpp), which
// means that its value goes only into pauses, into output that is no part of an
// outcome, or back into the cell. Every read is checked, and any other takes
// the hope back for good.
//
// Until such a read, the program does just what it would with the true values,
// so the execution that leads to the first one is explored. The check depends
// on nothing but the read and the facts, so it makes no difference by which
// path a search comes to it.

#include "program/Tallies.h"

#include "program/Assumptions.h"
#include "program/Foreign.h"
#include "program/Hooks.h"

namespace fencepost {
namespace {

/// Each costs a restart, and a program may make new counters for ever.
constexpr ptrdiff_t MostTallies = 64;
constexpr Fact AllAreRead{Fact::TallyIsRead, 0, 0};

/// Null unless the cell lies within a word that has a shadow.
const Shadow *shadowOfCell(Address A, size_t Size) {
  return Size <= 8 - (raw(A) & 7) ? TheMemory.shadowOf(A) : nullptr;
}

[[noreturn]] void takeBack(Address A, size_t Size) {
  learnAndRestart({Fact::TallyIsRead, subjectOf(wordOf(A)), maskOf(A, Size)});
}

} // namespace

bool isTally(Address A, size_t Size) {
  const Shadow *S = knowsAbout(Fact::Tally) ? shadowOfCell(A, Size) : nullptr;
  return S && !(maskOf(A, Size) & ~S->Tally) && !isSettingUp();
}

// A single byte may be part of a string, and has few values anyway.
bool mayBecomeTally(Address A, size_t Size) {
  const Shadow *S = shadowOfCell(A, Size);
  return S && Size > 1 && !(maskOf(A, Size) & (S->Tally | S->NoTally)) &&
         takesLaterShortcuts() && !knows(AllAreRead) &&
         tallyCount() < MostTallies;
}

void learnTally(Address A, size_t Size) {
  learnAndRestart({Fact::Tally, subjectOf(wordOf(A)), maskOf(A, Size)});
}

void checkTallyRead(const Shadow &S, Address A, size_t Size) {
  if (isSettingUp())
    return;
  const Site *At = __fencepost_frame ? __fencepost_frame->At : nullptr;
  if (At && At->Kind == SiteKind::Store)
    return;
  uint16_t Idle = Site::Idle | (Running.Mode.Outcomes ? 0 : Site::Printed);
  if (!At || !(At->Flags & Idle) || At->Size != Size ||
      (maskOf(A, Size) & ~S.Tally))
    takeBack(A, Size);
}

void noteUnseenReads() {
  if (knowsAbout(Fact::Tally) && !isSettingUp())
    requireFact(AllAreRead);
}

void __fencepost_pass_tally(void *Cell, void *Callee, uint64_t Parameter) {
  if (isTally(addressOf(Cell), 1) && !isIdleParameter(Callee, Parameter))
    takeBack(addressOf(Cell), 1);
}

} // namespace fencepost
