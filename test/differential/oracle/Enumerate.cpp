// Every model here allows each prefix of a graph that it allows. So it is
// enough to extend every allowed graph by every thread's next event, in every
// way, and to remember the graphs already met. On the Machines a read may also
// await a write that is added later; Foresight.h says which.

#include "Enumerate.h"

#include "Execution.h"
#include "Foresight.h"
#include "State.h"

#include <unordered_set>

namespace oracle {
namespace {

class Enumerator {
public:
  Enumerator(const Code &Program, size_t Budget, const Foresight &Known)
      : Program(Program), Budget(Budget), Known(Known), Learnt(Known) {}

  /// False if the program is too big.
  bool run(Models Wanted) {
    State Start{{}, std::vector<Thread>(Program.Threads.size()), Wanted};
    for (Thread &T : Start.Threads)
      T.Values.resize(Program.RegisterCount);
    Start.Threads[0].Is = Thread::Running;
    proceed(Start, 0);
    return !TooBig;
  }

  const Findings &found(size_t Model) const { return Found[Model]; }
  const Foresight &learnt() const { return Learnt; }

private:
  const Instruction &nextOf(const State &S, int T) const {
    return Program.Threads[T].at(S.Threads[T].Next);
  }

  template <typename Action> void record(const State &S, Action Note) {
    for (size_t M = 0; M < ModelCount; ++M)
      if (S.Allowed[M] && !S.IsSupposed)
        Note(Found[M]);
  }

  void runLocally(State &S, int T);
  void proceed(State &S, int T);
  bool isHopeless(const State &S) const;
  void visit(State S, int T);
  void supply(State S, int T, size_t From = 0);
  void suppose(State S, int T);
  void extend(const State &S);
  bool stepAlone(const State &S, int T);
  void write(const State &S, Event Write);
  void store(const State &S, int T);
  void read(const State &S, int T);
  void take(const State &S, Event Read);
  bool isStuck(const State &S, int T) const;
  void conclude(const State &S);

  const Code &Program;
  size_t Budget;
  const Foresight &Known;
  Foresight Learnt;
  bool TooBig = false;
  std::unordered_set<std::string> Seen;
  std::array<Findings, ModelCount> Found;
};

/// The threads that may still write.
ThreadSet liveThreads(const State &S) {
  ThreadSet Live = 0;
  for (size_t T = 0; T < S.Threads.size(); ++T)
    Live |= ThreadSet{S.Threads[T].Is <= Thread::Doubting} << T;
  return Live;
}

void repeatRound(Thread &T, uint64_t IdleAllowed, size_t Events) {
  Round &R = T.Rounds.back();
  T.Values[WroteRegister] = R.Values[WroteRegister];
  R.IdleBefore += !R.Changed && T.Values == R.Values;
  if (R.IdleBefore > IdleAllowed)
    T.Is = Thread::Spinning;
  else
    R = {R.Start, T.Values, Events, R.IdleBefore};
  T.Next = R.Start;
}

/// Runs the instructions that make no event.
void Enumerator::runLocally(State &S, int T) {
  Thread &Self = S.Threads[T];
  while (Self.Is == Thread::Running && nextOf(S, T).Does < Opcode::Choose) {
    const Instruction &I = nextOf(S, T);
    Word Condition = I.Condition.evaluate(Self.Values);
    Word Value = I.Value.evaluate(Self.Values);
    bool Holds = Condition.Bits;
    if (I.Does != Opcode::Assume)
      Self.Control |= Condition.From.all();
    ++Self.Next;
    switch (I.Does) {
    case Opcode::Set:
      Self.Values[I.Target] = Value;
      break;
    case Opcode::Jump:
      Self.Next = Holds ? I.Number : Self.Next;
      break;
    case Opcode::Round:
      Self.Rounds.push_back({Self.Next, Self.Values, S.Events.size()});
      break;
    case Opcode::Again:
      repeatRound(Self, Value.Bits, S.Events.size());
      break;
    case Opcode::Leave:
      Self.Rounds.pop_back();
      break;
    case Opcode::Print:
      S.Printed.emplace(I.Target, Self.Values[I.Target].Bits);
      break;
    case Opcode::Assume:
      if (!Holds)
        Self.Is =
            (S.Allowed & Machines).any() ? Thread::Doubting : Thread::Stopped;
      break;
    default:
      if (!Holds) {
        Self.Is = Thread::Stopped;
        S.FailedAssertions.insert(I.Number);
      }
    }
  }
}

/// Goes on from an allowed state, in which T has just been given its turn.
void Enumerator::proceed(State &S, int T) {
  runLocally(S, T);
  if (!S.awaits())
    record(S, [&](Findings &F) {
      F.FailedAssertions.insert(S.FailedAssertions.begin(),
                                S.FailedAssertions.end());
    });
  extend(S);
}

/// Whether a read awaits a write that no thread is left to make.
bool Enumerator::isHopeless(const State &S) const {
  return std::ranges::any_of(S.Events, [&](const Event &E) {
    return E.Source == Awaited && !Known.mayBeWritten(E, liveThreads(S));
  });
}

/// S is an allowed state to which thread T has just added its next instruction.
void Enumerator::visit(State S, int T) {
  TooBig |= S.Events.size() > MaxEvents || Seen.size() > Budget;
  if (TooBig || isHopeless(S) || !Seen.insert(S.key()).second)
    return;
  Judgement Verdict = judge(S.Events, S.Allowed);
  S.Allowed = Verdict.Allowed;
  if (S.Allowed.none())
    return;
  Found[RC11].RacyPlaces.merge(Verdict.RacyPlaces);
  if (Verdict.Causes)
    Learnt.learn(S.Events, *Verdict.Causes);
  ++S.Threads[T].Next;
  proceed(S, T);
}

/// Visits S with its newest event, a write of T, given to each subset of the
/// reads that await such a write. Those before event From are settled.
void Enumerator::supply(State S, int T, size_t From) {
  const Event &Write = S.Events.back();
  for (size_t I = From; I < S.Events.size(); ++I) {
    const Event &Read = S.Events[I];
    if (Read.Source != Awaited || Read.Thread == T ||
        Read.Place != Write.Place || Read.Value != Write.Value)
      continue;
    State Given = S;
    Given.Events[I].Source = S.Threads[T].Last;
    supply(std::move(Given), T, I + 1);
  }
  visit(std::move(S), T);
}

void Enumerator::suppose(State S, int T) {
  S.IsSupposed = true;
  S.Threads[T].Is = Thread::Running;
  S.Threads[T].Choices += '!';
  if (Seen.insert(S.key()).second)
    proceed(S, T);
}

void Enumerator::extend(const State &S) {
  int Count = static_cast<int>(S.Threads.size());
  for (int T = 0; T < Count; ++T)
    if (S.Threads[T].Is == Thread::Running && stepAlone(S, T))
      return;
  for (int T = 0; T < Count; ++T) {
    if (S.Threads[T].Is == Thread::Doubting)
      suppose(S, T);
    if (S.Threads[T].Is != Thread::Running)
      continue;
    if (nextOf(S, T).Does == Opcode::Store)
      store(S, T);
    else if (nextOf(S, T).Does != Opcode::Join)
      read(S, T);
  }
  conclude(S);
}

/// Takes a step that touches no memory, if that is T's next. It makes the same
/// event whenever it is taken, so no other thread need be tried first.
bool Enumerator::stepAlone(const State &S, int T) {
  const Instruction &I = nextOf(S, T);
  if (I.Does >= Opcode::Load ||
      (I.Does == Opcode::Join && S.Threads[I.Number].Is != Thread::Finished))
    return false;
  State Next = S;
  Thread &Self = Next.Threads[T];
  uint64_t Value = I.Value.evaluate(Self.Values).Bits;
  switch (I.Does) {
  case Opcode::Choose:
    for (int Choice = 0; Choice < I.Number; ++Choice) {
      Self.Values[I.Target] = {static_cast<uint64_t>(Choice)};
      Self.Choices = S.Threads[T].Choices + static_cast<char>(Choice);
      visit(Next, T);
    }
    return true;
  case Opcode::Fence:
    Next.append({.Is = Event::Fence, .Ordering = I.Ordering, .Thread = T});
    break;
  case Opcode::Create:
    Next.append({.Thread = I.Number, .Source = Next.append({.Thread = T})});
    Next.Threads[I.Number].Is = Thread::Running;
    Next.Threads[I.Number].Values[ArgumentRegister] = {Value};
    runLocally(Next, I.Number);
    break;
  case Opcode::Join:
    Next.append({.Thread = T, .Source = S.Threads[I.Number].Last});
    Self.Values[I.Target] = {S.valueOf(S.Threads[I.Number].Last)};
    break;
  default:
    Next.append({.Thread = T, .Value = Value});
    Self.Is = Thread::Finished;
  }
  visit(std::move(Next), T);
  return true;
}

/// Adds a write at its Rank, or at each rank if it has none.
void Enumerator::write(const State &S, Event Write) {
  int Last = Write.Rank ? Write.Rank
                        : static_cast<int>(S.writesTo(Write.Place).size());
  for (Write.Rank = std::max(Write.Rank, 1); Write.Rank <= Last; ++Write.Rank) {
    State Next = S;
    Next.insertWrite(Write);
    supply(std::move(Next), Write.Thread);
  }
}

void Enumerator::store(const State &S, int T) {
  const Instruction &I = nextOf(S, T);
  Word Place = I.Place.evaluate(S.Threads[T].Values);
  Word Value = I.Value.evaluate(S.Threads[T].Values);
  write(S, {.Is = Event::Write,
            .Ordering = I.Ordering,
            .Thread = T,
            .Place = static_cast<int>(Place.Bits),
            .Value = Value.Bits,
            .Address = Place.From,
            .Data = Value.From});
}

/// Runs a Load or an Update, with each value that it may read.
void Enumerator::read(const State &S, int T) {
  const Instruction &I = nextOf(S, T);
  Word Place = I.Place.evaluate(S.Threads[T].Values);
  bool Compares = I.Number & Instruction::Compares;
  Event Read{.Is = Event::Read,
             .Ordering = I.Ordering,
             .OtherOrdering = Compares ? I.FailureOrdering : Order::Plain,
             .InUpdate = I.Does == Opcode::Update,
             .IsCompareExchange = Compares,
             .IsLock = (I.Number & Instruction::Quiet) != 0,
             .Thread = T,
             .Instruction = S.Threads[T].Next,
             .Place = static_cast<int>(Place.Bits),
             .Address = Place.From};
  for (int Source : S.writesTo(Read.Place)) {
    Read.Source = Source;
    Read.Value = S.valueOf(Source);
    take(S, Read);
  }
  Read.Source = Awaited;
  for (uint64_t Value : Known.valuesFor(Read, liveThreads(S))) {
    Read.Value = Value;
    take(S, Read);
  }
}

/// Adds a read, and the write that follows it if it is an update that succeeds.
void Enumerator::take(const State &S, Event Read) {
  int T = Read.Thread;
  const Instruction &I = nextOf(S, T);
  bool Linked = I.Number & Instruction::Linked;
  State Next = S;
  Thread &Self = Next.Threads[T];
  Self.Values[I.Target] = {Read.Value,
                           {EventSet{1} << S.Events.size() % MaxEvents}};
  if (!Read.InUpdate) {
    int Index = Next.append(Read);
    Self.Link = Linked ? Index : Self.Link;
    visit(std::move(Next), T);
    return;
  }

  Word Condition = I.Condition.evaluate(Self.Values);
  Read.Compared = Condition.From.all();
  Dependencies Decided{.Picked = Read.Compared};
  bool Succeeds =
      Linked ? S.Events[Self.Link].Source == Read.Source : Condition.Bits != 0;
  if (Succeeds) {
    Word Value = I.Value.evaluate(Self.Values);
    Event Write = Read;
    Write.Is = Event::Write;
    Write.Source = None;
    if (Read.Source != Awaited)
      Write.Rank = Read.Source == None ? 1 : S.Events[Read.Source].Rank + 1;
    Write.Value = Value.Bits;
    Write.Data = Value.From;
    State Wrote = Next;
    Wrote.append(Read);
    Thread &Writer = Wrote.Threads[T];
    Writer.Values[WroteRegister] = {1, Decided};
    if (Write.Value != Read.Value && !(I.Number & Instruction::Quiet))
      for (Round &R : Writer.Rounds)
        R.Changed = true;
    write(Wrote, Write);
  }
  if (Succeeds ? I.Number & Instruction::Weak
               : !(I.Number & Instruction::Blocking)) {
    Read.Ordering = I.FailureOrdering;
    Read.OtherOrdering = Read.IsCompareExchange ? I.Ordering : Order::Plain;
    Read.InUpdate = !(I.Number & Instruction::Call);
    Next.append(Read);
    Self.Values[WroteRegister] = {0, Decided};
    for (Round &R : Self.Rounds)
      R.Spurious |= Succeeds || Linked;
    visit(std::move(Next), T);
  }
}

/// Whether T stays where it is for as long as nobody else moves.
bool Enumerator::isStuck(const State &S, int T) const {
  const Thread &Self = S.Threads[T];
  if (Self.Is == Thread::Running) {
    const Instruction &I = nextOf(S, T);
    if (I.Does != Opcode::Update || !(I.Number & Instruction::Blocking))
      return I.Does == Opcode::Join;
    Registers Values = Self.Values;
    Values[I.Target] = {
        S.newest(static_cast<int>(I.Place.evaluate(Values).Bits))};
    return !I.Condition.evaluate(Values).Bits;
  }
  if (Self.Is != Thread::Spinning)
    return Self.Is != Thread::Stopped && Self.Is != Thread::Doubting;

  // The next round is the same again if memory still holds what this one began
  // by reading, and already holds what it ended by writing.
  std::set<int> Read, Written;
  std::vector<Event> Own;
  std::copy_if(S.Events.begin() + Self.Rounds.back().EventsBefore,
               S.Events.end(), std::back_inserter(Own),
               [&](const Event &E) { return E.Thread == T; });
  for (const Event &E : Own) {
    if (E.Is == Event::Write)
      Written.insert(E.Place);
    else if (E.Is == Event::Read && !Written.contains(E.Place) &&
             E.Value != S.newest(E.Place))
      return false;
  }
  for (auto E = Own.rbegin(); E != Own.rend(); ++E)
    if (E->Is == Event::Write && Written.erase(E->Place) &&
        E->Value != S.newest(E->Place))
      return false;
  return !Self.Rounds.back().Spurious;
}

/// Records the execution if it has ended. Once main has finished, a thread that
/// is stuck is no deadlock.
void Enumerator::conclude(const State &S) {
  if (S.awaits())
    return;
  for (int T = 0; T < static_cast<int>(S.Threads.size()); ++T)
    if (!isStuck(S, T))
      return;
  Execution Run(S.Events);
  bool Cyclic = !(Run.Sb | Run.Spawn | Run.Rf).acyclic();
  record(S, [&](Findings &F) {
    if (S.Threads[0].Is == Thread::Finished) {
      ++F.Executions;
      F.Cyclic += Cyclic;
      F.Outcomes.insert(S.Printed);
    } else {
      F.Deadlock = true;
    }
  });
}

/// Enumerates until nothing new is learnt, and notes what the last time found.
void settle(const Code &Program, Models Wanted, size_t Budget,
            AllFindings &Found) {
  for (Foresight Known; Wanted.any();) {
    Enumerator Pass(Program, Budget, Known);
    if (!Pass.run(Wanted))
      return;
    if (Pass.learnt().offersSameAs(Known)) {
      for (size_t M = 0; M < ModelCount; ++M)
        if (Wanted[M])
          Found[M] = Pass.found(M);
      return;
    }
    Known = Pass.learnt();
  }
}

} // namespace

AllFindings enumerate(const Code &Program, Models Wanted, size_t Budget) {
  AllFindings Found;
  settle(Program, Wanted & ~Machines, Budget, Found);
  settle(Program, Wanted & Machines, Budget, Found);
  return Found;
}

} // namespace oracle
