// A cue does not say which of several writes of a value is read, nor where a
// store goes that is not the newest. So this tries each, depth first.
//
// A script is a standstill's kind plus one or else zero, its culprit, the start
// of its cycle, the number of stuck threads and each of them; and then a thread
// and the number of its alternative for each step.

#include "graph/Follow.h"

#include "graph/Builder.h"
#include "support/Interrupt.h"

namespace fencepost::graph {
namespace {

constexpr uint64_t MostTries = 300000;
constexpr size_t HeadWords = 4;

/// The thread of a cue, or None if that cannot move.
ThreadIndex moverOf(const Builder &B, Value Id) {
  const Execution &X = B.X;
  ThreadIndex T = Id < MaxThreads ? X.indexOf(Id) : ThreadIndex::None;
  if (T == ThreadIndex::None ||
      (X.Ready.InBlock != ThreadIndex::None && X.Ready.InBlock != T))
    return ThreadIndex::None;
  return (X.Ready.Eager | X.Ready.Readers).contains(T) ? T : ThreadIndex::None;
}

bool fits(const Execution &X, const Cue &Wanted, const Alternative &A,
          bool InCycle) {
  if (Wanted.Kind > OpKind::Update)
    return A.Variant == Wanted.Reply.Old;
  bool Writes = A.Does.Does == Effect::Write;
  bool IsNewest = X.G[A.Source].After == EventId::None;
  return A.Variant == Wanted.Reply.Variant && Writes == Wanted.Reply.Wrote &&
         (Wanted.Kind == OpKind::Store || X.oldValue(A) == Wanted.Reply.Old) &&
         (!(Writes || InCycle) || IsNewest == Wanted.IsNewest);
}

/// The state search asks for these, and the graph search does not.
bool isSilent(const Cue &Each) {
  return Each.Kind == OpKind::Allocate || Each.Kind == OpKind::Enter;
}

/// Dead if no execution was found.
StepResult followOnce(Builder &B, std::span<const Cue> Cues, size_t CycleStart,
                      bool MustStop, Path &Steps) {
  std::vector<Builder::Checkpoint> Marks;
  uint32_t From = 0;
  for (uint64_t Tried = 0; Marks.size() < Cues.size(); ++Tried) {
    if (Tried + B.otherWork() > MostTries + 64 * Cues.size() || interrupted())
      return StepResult::Dead;
    const Cue &Next = Cues[Marks.size()];
    ThreadIndex T = moverOf(B, raw(Next.Thread));
    StepResult Result = StepResult::Dead;
    if (T != ThreadIndex::None && B.X.next(T).Kind == Next.Kind) {
      auto Choices = B.Options.listOnce(T);
      if (!Choices) {
        Steps.insert(Steps.end(), {raw(Next.Thread), 0});
        return StepResult::Stopped;
      }
      while (From < Choices->size() &&
             !fits(B.X, Next, (*Choices)[From], Marks.size() >= CycleStart))
        ++From;
      if (From < Choices->size()) {
        Marks.push_back(B.checkpoint());
        Steps.insert(Steps.end(), {raw(Next.Thread), From});
        Result = B.take(T, (*Choices)[From]);
      }
    }
    if (Result == StepResult::Stopped)
      return Result;
    From = 0;
    if (Result == StepResult::Made && (Marks.size() < Cues.size() || !MustStop))
      continue;
    if (Marks.empty())
      return StepResult::Dead;
    B.restore(Marks.back());
    Marks.pop_back();
    From = Steps.back() + 1;
    Steps.resize(Steps.size() - 2);
  }
  return StepResult::Made;
}

} // namespace

Confirmation follow(Program &Subject, const Settings &How, Facts Known,
                    const Guide &Way) {
  std::vector<Cue> Cues = Way.Cues;
  size_t CycleStart =
      Way.CycleStart -
      std::count_if(Cues.begin(),
                    Cues.begin() + static_cast<ptrdiff_t>(Way.CycleStart),
                    isSilent);
  std::erase_if(Cues, isSilent);
  Path Head(HeadWords);
  if (const std::optional<Standstill> &Ends = Way.Ends) {
    Head = {raw(Ends->Kind) + 1U, raw(Ends->Culprit),
            static_cast<uint32_t>(CycleStart),
            static_cast<uint32_t>(Ends->Stuck.size())};
    for (ThreadId Each : Ends->Stuck)
      Head.push_back(raw(Each));
  }

  Builder B(Subject);
  while (true) {
    Path Script = Head;
    StepResult Result = B.begin(How, Known, Purpose::Follow, nullptr);
    if (Result == StepResult::Made)
      Result = followOnce(B, Cues, CycleStart, Way.Stops, Script);
    B.end();
    Known = Subject.Known.all();
    if (Result != StepResult::Stopped || B.X.Why.End != Ending::Learnt)
      return {Result != StepResult::Dead, B.X.Why, Known, Script};
  }
}

Result replayScript(Program &Subject, Recorder &Records, const Settings &How,
                    const Facts &Known, const Path &Given) {
  Path Script = Given;
  Script.resize(std::max(Script.size(), HeadWords));
  size_t First = std::min(HeadWords + Script[3], Script.size());
  Builder B(Subject);
  StepResult Last = B.begin(How, Known, Purpose::Follow, &Records);
  std::optional<size_t> CycleStart;
  for (size_t I = First; I + 1 < Script.size() && Last == StepResult::Made;
       I += 2) {
    if ((I - First) / 2 == Script[2])
      CycleStart = Records.size();
    ThreadIndex T = moverOf(B, Script[I]);
    Last = StepResult::Dead;
    if (T == ThreadIndex::None)
      break;
    auto Choices = B.Options.listOnce(T);
    if (!Choices)
      Last = StepResult::Stopped;
    else if (Script[I + 1] < Choices->size())
      Last = B.take(T, (*Choices)[Script[I + 1]]);
  }

  auto Exists = [&B](uint32_t Id) {
    return Id < MaxThreads && B.X.indexOf(Id) != ThreadIndex::None;
  };
  Standstill Ends{static_cast<FailureKind>(Script[0] - 1),
                  static_cast<ThreadId>(Script[1])};
  bool Stands = Last == StepResult::Made && Exists(Script[1]) &&
                Ends.Kind >= FailureKind::Deadlock &&
                Ends.Kind <= FailureKind::Starvation;
  for (size_t I = HeadWords; I < First; ++I) {
    Stands &= Exists(Script[I]);
    Ends.Stuck.push_back(static_cast<ThreadId>(Script[I]));
  }
  Result Found =
      Stands ? finishWithStandstill(Subject, Records, Ends,
                                    CycleStart.value_or(Records.size()),
                                    [&B](ThreadId Id) -> SuspendedThread & {
                                      return B.X.thread(B.X.indexOf(raw(Id)));
                                    })
             : B.Records.finish(false, Last == StepResult::Stopped);
  B.end();
  Found.Search = Engine::States;
  return Found;
}

} // namespace fencepost::graph
