// Walks the tree of alternatives below a prefix, and says what is left of it.

#include "graph/Search.h"

#include "support/Interrupt.h"

namespace fencepost::graph {

StepResult Search::begin(const Settings &How, const Facts &Known,
                         const Path &Start, Recorder *Records) {
  Nodes.truncate(0);
  Choices.truncate(0);
  Prefix = &Start;
  Report = {};
  Outputs.clear();
  Unfinished = Diverged = false;
  Followed = WorkToCatchUp = 0;
  NextWatch = WorkPerWatch;
  return B.begin(How, Known, Purpose::Exhaust, Records);
}

Path Search::path(size_t Length) const {
  Path Steps(Length);
  for (size_t I = 0; I < Length; ++I)
    Steps[I] = Nodes[I].Taken;
  return Steps;
}

[[gnu::always_inline]] inline StepResult Search::take(ThreadIndex T,
                                                      const Alternative &A) {
  if (B.X.Ready.InPair != T) [[likely]]
    return B.take(T, A);
  const Graph &G = B.X.G;
  EventId Load = G.tip(T);
  bool IsNewest = !A.Variant && G[A.Source].After == EventId::None;
  StepResult Result = B.Waits.isWait(T, A) ? StepResult::Waited : B.take(T, A);
  if (Result == StepResult::Waited && IsNewest)
    B.Twos.missNewest(Load);
  return Result;
}

[[gnu::always_inline]] inline StepResult Search::attempt(Node &N) {
  // If the newest write is only a wait, nothing below it will tell whether a
  // later one is to be had.
  while (N.Taken != Postpone && N.CanPostpone &&
         B.Waits.isWait(N.Thread, Choices[N.First + N.Taken])) {
    B.Reads.isNeeded(N.At.Events) |= N.Taken == 0;
    if (!advance(N))
      return StepResult::Waited;
  }
  if (N.Taken == Postpone) {
    B.Reads.postpone(N.Thread);
    return StepResult::Made;
  }
  if (N.Thread == ThreadIndex::None) [[unlikely]] {
    if (N.Taken)
      return B.promise(Choices[N.First + N.Taken]);
    B.Early.decline();
    return StepResult::Made;
  }
  StepResult Result = take(N.Thread, Choices[N.First + N.Taken]);
  if (Result == StepResult::Waited && N.Taken == 0)
    B.Reads.isNeeded(N.At.Events) = true;
  return Result;
}

[[gnu::always_inline]] inline StepResult Search::open(ThreadIndex T,
                                                      uint32_t First) {
  Node &N = *Nodes.grow();
  B.save(N.At);
  N.First = First;
  N.Count = Choices.size() - First;
  N.Taken = 0;
  N.Thread = T;
  N.CanPostpone = T != ThreadIndex::None && B.X.mayPostpone(T);
  if (Followed < Prefix->size()) {
    N.Taken = (*Prefix)[Followed++];
    if (N.Taken != Postpone && (N.Taken & NeedsPostponing)) {
      N.Taken -= NeedsPostponing;
      B.Reads.isNeeded(N.At.Events) = true;
    }
    Diverged = N.Taken == Postpone ? !N.CanPostpone : N.Taken >= N.Count;
    if (Diverged)
      return StepResult::Stopped;
  } else if (!WorkToCatchUp) {
    WorkToCatchUp = work();
  }
  return attempt(N);
}

// The path has a step here all the same, so that it means what it would with a
// checkpoint. If the read is a wait, every thread is now stuck, and the round
// may as well stay in the graph.
[[gnu::always_inline]] inline StepResult Search::pass(ThreadIndex T) {
  Node &N = *Nodes.grow();
  N.At.Events = B.X.G.end();
  N.Count = 1;
  N.Taken = 0;
  N.CanPostpone = false;
  StepResult Result = B.take(T, Choices.pop());
  if (Result != StepResult::Waited)
    return Result;
  N.Taken = Postpone;
  return StepResult::Made;
}

// A unit is given back in mid-execution only if that is long, and the unit has
// done more than it will take to get here again.
bool Search::mustPause() {
  constexpr uint64_t LongExecution = 200000;
  if (B.Records.isOn())
    return false;
  if (work() >= NextWatch) {
    NextWatch = work() + WorkPerWatch;
    watchMemory();
  }
  return interrupted() || (WorkToCatchUp && work() > Budget &&
                           work() - Budget > LongExecution + 2 * WorkToCatchUp);
}

[[gnu::always_inline]] inline StepResult Search::moveThreads() {
  for (ThreadIndex T; (T = B.pick()) != ThreadIndex::None;) {
    if (++Report.Steps % 64 == 0 && mustPause()) [[unlikely]] {
      Unfinished = true;
      break;
    }
    auto First = static_cast<uint32_t>(Choices.size());
    OpKind Kind = B.X.next(T).Kind;
    bool IsPlain = Kind >= OpKind::Fence && Kind <= OpKind::Exit;
    if (!IsPlain && !B.Options.list(T, Choices))
      return StepResult::Stopped;
    size_t Count = Choices.size() - First;
    StepResult Result = StepResult::Made;
    if (IsPlain)
      Result = B.take(T, {});
    else if (Count == 0)
      Result = B.wait(T);
    else if (Count == 1 && !B.X.mayPostpone(T))
      Result = take(T, Choices.pop());
    else if (Count == 1 && WorkToCatchUp &&
             B.needsNoCheckpoint(T, Choices.back()))
      Result = pass(T);
    else
      Result = open(T, First);
    if (Result != StepResult::Made)
      return Result;
  }
  return StepResult::Made;
}

StepResult Search::openPromises(uint32_t First) {
  return open(ThreadIndex::None, First);
}

// At a standstill the first alternative is to promise nothing.
StepResult Search::descendToStandstill() {
  while (true) {
    StepResult Result = moveThreads();
    if (Result != StepResult::Made || Unfinished || !B.Early.arePossible())
        [[likely]]
      return Result;
    auto First = static_cast<uint32_t>(Choices.size());
    Choices.push({});
    if (!B.Early.listAtStandstill(Choices))
      return StepResult::Stopped;
    if (Choices.size() == First + 1)
      return Result;
    if (Result = openPromises(First); Result != StepResult::Made)
      return Result;
  }
}

// A thread goes past a false assumption only when the others have done all that
// they can, since their failures count until then.
StepResult Search::descend() {
  StepResult Result = descendToStandstill();
  for (ThreadIndex T; Result == StepResult::Made && !Unfinished &&
                      B.X.Ready.Dropped &&
                      (T = B.doubter()) != ThreadIndex::None;) {
    if (DeadlockCheck(B).judge() == Leaf::Stopped)
      return StepResult::Stopped;
    if (Result = B.suppose(T); Result == StepResult::Made)
      Result = descendToStandstill();
  }
  return Result;
}

bool Search::mayGoStale() const {
  return std::count_if(Nodes.begin(), Nodes.end() - 1, [](const Node &N) {
           return N.Taken != 0 && N.Taken != Postpone;
         }) < MostStale;
}

/// Postponement at a step of the prefix is another unit's work.
inline bool Search::advance(Node &N) {
  if (N.Taken == Postpone)
    return false;
  if (N.Taken + 1 < N.Count && (!MostStale || mayGoStale())) {
    ++N.Taken;
    return true;
  }
  if (Nodes.size() <= std::min(Prefix->size(), SharedDepth) || !N.CanPostpone ||
      !B.Reads.isNeeded(N.At.Events))
    return false;
  N.Taken = Postpone;
  return true;
}

bool Search::backtrack(size_t Floor) {
  while (!Nodes.empty() && Nodes.size() >= Floor) {
    Node &N = Nodes.back();
    if (advance(N)) {
      B.restore(N.At);
      Choices.truncate(N.First + N.Count);
      return true;
    }
    if (Nodes.size() == Floor)
      break;
    Nodes.pop();
  }
  return false;
}

void Search::count(Leaf Found, bool Outcomes) {
  const Execution &X = B.X;
  Remarks &Seen = X.Subject.Seen;
  if (Found == Leaf::DeadEnd) {
    ++Report.DeadEnds;
    ++Seen.Dropped[raw(X.Ready.Dropped.value_or(Drop::StaleWait))];
    return;
  }
  if (Found == Leaf::Complete && X.Ready.Exited)
    if (IndexSet Stuck = X.Ready.waiters(); !Stuck.empty())
      Seen.noteStuck(X.locationOf(Stuck.first()));
  ++Report.Executions;
  if (Found == Leaf::Deadlock && !Report.Deadlock)
    Report.Deadlock = path(Nodes.size());
  if (Found == Leaf::Complete && Outcomes)
    Outputs.insert(loadBytes(X.Subject.outputCell(), 8));
}

void Search::leaveDeepWork(bool AtLeaf) {
  if (AtLeaf && !backtrack(SharedDepth + 1))
    return;
  WorkUnit Rest{path(Nodes.size())};
  for (size_t Depth = SharedDepth; Depth < Nodes.size(); ++Depth)
    if (B.Reads.isNeeded(Nodes[Depth].At.Events))
      Rest.Prefix[Depth] |= NeedsPostponing;
  Report.Remaining.push_back(std::move(Rest));
}

void Search::leaveWork(bool AtLeaf) {
  if (!AtLeaf && !WorkToCatchUp) {
    Report.Remaining.push_back({*Prefix});
    return;
  }
  for (size_t Depth = 0; Depth < std::min(Nodes.size(), SharedDepth); ++Depth) {
    const Node &N = Nodes[Depth];
    auto Sibling = [&](uint32_t Choice) {
      B.X.G.Effort += Depth / 4;
      WorkUnit Unit{path(Depth + 1)};
      Unit.Prefix.back() = Choice;
      return Unit;
    };
    if (!AtLeaf && Depth + 1 == Nodes.size())
      Report.Remaining.push_back(Sibling(N.Taken));
    else if (Unfinished && Depth + 1 >= floor() && N.Taken != Postpone &&
             N.Taken + 1 < N.Count)
      Report.Remaining.push_back(Sibling(N.Taken + 1));
    if (N.Taken != Postpone && N.CanPostpone && B.Reads.isNeeded(N.At.Events))
      Report.Postponed.push_back(Sibling(Postpone));
  }
  if (Unfinished && Nodes.size() > SharedDepth)
    leaveDeepWork(AtLeaf);
}

UnitReport Search::explore(const Settings &How, const Facts &Known,
                           const WorkUnit &Unit, uint64_t Granted) {
  Budget = Granted;
  bool AtLeaf = true;
  StepResult Result = begin(How, Known, Unit.Prefix, nullptr);
  if (Unit.Prefix.empty() && !MostStale)
    B.Twos.startLearning(Budget);
  while (true) {
    if (Result == StepResult::Made)
      Result = descend();
    if (Unfinished) {
      AtLeaf = false;
      break;
    }
    if (!WorkToCatchUp)
      WorkToCatchUp = work() + 1;
    if (Result == StepResult::Made) {
      Diverged = Followed < Prefix->size();
      Leaf Found = Diverged ? Leaf::Stopped : DeadlockCheck(B).judge();
      if (Found == Leaf::Stopped)
        Result = StepResult::Stopped;
      else
        count(Found, How.Outcomes);
      Unfinished =
          interrupted() || (work() >= Budget && (Nodes.size() <= SharedDepth ||
                                                 work() >= 2 * WorkToCatchUp));
    }
    if (Result == StepResult::Stopped || Unfinished || !backtrack(floor()))
      break;
    // Each of a long run of alternatives may turn out to be a wait.
    if (++Report.Steps % 64 == 0 && mustPause()) [[unlikely]] {
      Unfinished = true;
      AtLeaf = false;
      break;
    }
    Result = attempt(Nodes.back());
  }

  if (Diverged) {
    Report.End = Ending::Refused;
    Report.Message = DivergenceMessage;
  } else if (Result == StepResult::Stopped) {
    Report.End = B.X.Why.End;
    Report.Message = B.X.Why.Message;
    Report.Where = B.X.Why.Where;
    Report.Failing = path(Nodes.size());
    Report.Executions += Report.End == Ending::Violation;
  } else {
    leaveWork(AtLeaf);
    Report.Where = B.cutLoop().value_or(Location{});
    // A deadlock is real whatever else load buffering may add.
    if (!Report.Deadlock && !B.Races.found().empty()) {
      Report.End = Ending::Learnt;
      for (const Fact &New : B.Races.found())
        B.X.Subject.Known.learn(New);
    }
  }
  Report.Steps = work();
  Report.Cut = B.cutLoop().has_value();
  Report.Known = B.X.Subject.Known.all();
  Report.Seen = B.X.Subject.Seen;
  for (Value Output : Outputs)
    Report.Outcomes.insert(B.X.Subject.outputText(Output));
  B.end();
  return std::move(Report);
}

Result Search::replay(Recorder &Records, const Settings &How,
                      const Facts &Known, const Path &Steps) {
  StepResult Last = begin(How, Known, Steps, &Records);
  if (Last == StepResult::Made)
    Last = descend();
  bool Fits = !Diverged && Nodes.size() == Steps.size();
  Leaf Reached = !Fits                         ? Leaf::DeadEnd
                 : Last == StepResult::Made    ? DeadlockCheck(B).judge()
                 : Last == StepResult::Stopped ? Leaf::Stopped
                                               : Leaf::DeadEnd;
  Result Found =
      B.Records.finish(Reached == Leaf::Deadlock, Reached == Leaf::Stopped);
  B.end();
  return Found;
}

std::string Search::describeEndlessLoop(Recorder &Records, const Settings &How,
                                        const UnitReport &Ended) {
  replay(Records, How, Ended.Known, Ended.Failing);
  return B.X.Why.End == Ending::Endless ? B.X.Why.Message : Ended.Message;
}

std::optional<Path> Search::findPlainFailure(const Settings &How,
                                             const Facts &Known, unsigned Stale,
                                             uint64_t Budget) {
  MostStale = Stale;
  UnitReport Found = explore(How, Known, {}, Budget);
  MostStale.reset();
  return Found.End == Ending::Violation ? Found.Failing : Found.Deadlock;
}

} // namespace fencepost::graph
