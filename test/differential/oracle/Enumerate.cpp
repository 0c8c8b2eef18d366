// Every model here allows each prefix of a graph that it allows. So it is
// enough to extend every allowed graph by every thread's next event, in every
// way, and to remember the graphs already met.

#include "Enumerate.h"

#include <algorithm>
#include <string>
#include <unordered_set>

namespace oracle {
namespace {

/// The current round of a loop.
struct Round {
  size_t Start = 0; ///< Its first instruction.
  Registers Values; ///< As they were there.
  size_t EventsBefore = 0;
  uint64_t IdleBefore = 0; ///< How many earlier rounds changed nothing.
  bool Changed = false;
  bool Spurious = false;
};

struct Thread {
  enum Status : uint8_t {
    Unborn,
    Running,
    Finished,
    Spinning, ///< Its last round changed nothing, so it does no more.
    Stopped   ///< By an assumption or an assertion.
  };

  Status Is = Unborn;
  size_t Next = 0;
  Registers Values;
  std::string Choices;
  int Last = None;           ///< Its latest event.
  int Link = None;           ///< Its latest load-linked.
  std::vector<Round> Rounds; ///< Of the loops that it is in, outermost first.
};

struct State {
  Graph Events;
  std::vector<Thread> Threads;
  Models Allowed;
  Outcome Printed;

  int append(Event E) {
    Events.push_back(E);
    return Threads[E.Thread].Last = static_cast<int>(Events.size()) - 1;
  }

  void insertWrite(const Event &Write) {
    for (Event &E : Events)
      if (E.Is == Event::Write && E.Place == Write.Place &&
          E.Rank >= Write.Rank)
        ++E.Rank;
    append(Write);
  }

  /// None, for the initial value, and then the writes in coherence order.
  std::vector<int> writesTo(int Place) const {
    std::vector<int> Writes{None};
    for (int I = 0; I < static_cast<int>(Events.size()); ++I)
      if (Events[I].Is == Event::Write && Events[I].Place == Place) {
        Writes.resize(std::max<size_t>(Writes.size(), Events[I].Rank + 1));
        Writes[Events[I].Rank] = I;
      }
    return Writes;
  }

  uint64_t valueOf(int Write) const {
    return Write == None ? 0 : Events[Write].Value;
  }
  uint64_t newest(int Place) const { return valueOf(writesTo(Place).back()); }

  /// Equal for two states just if their graphs and choices are, in whatever
  /// order the events were added.
  std::string key() const {
    std::vector<std::string> Parts(Threads.size());
    for (const Event &E : Events) {
      int Rank = E.Source == None ? E.Rank : Events[E.Source].Rank;
      Parts[E.Thread] += static_cast<char>(E.Is * MaxEvents + Rank);
      Parts[E.Thread] += E.InUpdate ? 'u' : '-';
    }
    std::string Key;
    for (size_t T = 0; T < Threads.size(); ++T)
      Key += Parts[T] + '\xfe' + Threads[T].Choices + '\xff';
    return Key;
  }
};

class Enumerator {
public:
  Enumerator(const Code &Program, size_t Budget)
      : Program(Program), Budget(Budget) {}

  std::optional<AllFindings> run() {
    State Start{{}, std::vector<Thread>(Program.Threads.size()), ~Models()};
    for (Thread &T : Start.Threads)
      T.Values.resize(Program.RegisterCount);
    Start.Threads[0].Is = Thread::Running;
    runLocally(Start, 0);
    extend(Start);
    return TooBig ? std::nullopt : std::optional(Found);
  }

private:
  const Instruction &nextOf(const State &S, int T) const {
    return Program.Threads[T].at(S.Threads[T].Next);
  }

  template <typename Action> void record(const State &S, Action Note) {
    for (size_t M = 0; M < ModelCount; ++M)
      if (S.Allowed[M])
        Note(Found[M]);
  }

  void runLocally(State &S, int T);
  void visit(State S, int T);
  void extend(const State &S);
  bool stepAlone(const State &S, int T);
  void store(const State &S, int T);
  void read(const State &S, int T);
  bool isStuck(const State &S, int T) const;
  void conclude(const State &S);

  const Code &Program;
  size_t Budget;
  bool TooBig = false;
  std::unordered_set<std::string> Seen;
  AllFindings Found;
};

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
    bool Holds = I.Condition.evaluate(Self.Values);
    uint64_t Value = I.Value.evaluate(Self.Values);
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
      repeatRound(Self, Value, S.Events.size());
      break;
    case Opcode::Leave:
      Self.Rounds.pop_back();
      break;
    case Opcode::Print:
      S.Printed.emplace(I.Target, Self.Values[I.Target]);
      break;
    default:
      if (!Holds)
        Self.Is = Thread::Stopped;
      if (!Holds && I.Does == Opcode::Assert)
        record(S, [&](Findings &F) { F.FailedAssertions.insert(I.Number); });
    }
  }
}

/// S is an allowed state to which thread T has just added its next instruction.
void Enumerator::visit(State S, int T) {
  TooBig |= S.Events.size() > MaxEvents || Seen.size() > Budget;
  if (TooBig || !Seen.insert(S.key()).second)
    return;
  Judgement Verdict = judge(S.Events, S.Allowed);
  S.Allowed = Verdict.Allowed;
  if (S.Allowed.none())
    return;
  Found[RC11].RacyPlaces.merge(Verdict.RacyPlaces);
  ++S.Threads[T].Next;
  runLocally(S, T);
  extend(S);
}

void Enumerator::extend(const State &S) {
  int Count = static_cast<int>(S.Threads.size());
  for (int T = 0; T < Count; ++T)
    if (S.Threads[T].Is == Thread::Running && stepAlone(S, T))
      return;
  for (int T = 0; T < Count; ++T) {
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
  uint64_t Value = I.Value.evaluate(Self.Values);
  switch (I.Does) {
  case Opcode::Choose:
    for (int Choice = 0; Choice < I.Number; ++Choice) {
      Self.Values[I.Target] = Choice;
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
    Next.Threads[I.Number].Values[ArgumentRegister] = Value;
    runLocally(Next, I.Number);
    break;
  case Opcode::Join:
    Next.append({.Thread = T, .Source = S.Threads[I.Number].Last});
    Self.Values[I.Target] = S.valueOf(S.Threads[I.Number].Last);
    break;
  default:
    Next.append({.Thread = T, .Value = Value});
    Self.Is = Thread::Finished;
  }
  visit(std::move(Next), T);
  return true;
}

void Enumerator::store(const State &S, int T) {
  const Instruction &I = nextOf(S, T);
  const Registers &Values = S.Threads[T].Values;
  Event Write{.Is = Event::Write,
              .Ordering = I.Ordering,
              .Thread = T,
              .Place = static_cast<int>(I.Place.evaluate(Values)),
              .Value = I.Value.evaluate(Values)};
  int Ranks = static_cast<int>(S.writesTo(Write.Place).size());
  for (Write.Rank = 1; Write.Rank <= Ranks; ++Write.Rank) {
    State Next = S;
    Next.insertWrite(Write);
    visit(std::move(Next), T);
  }
}

/// Runs a Load or an Update.
void Enumerator::read(const State &S, int T) {
  const Instruction &I = nextOf(S, T);
  bool IsUpdate = I.Does == Opcode::Update;
  bool Linked = I.Number & Instruction::Linked;
  int Place = static_cast<int>(I.Place.evaluate(S.Threads[T].Values));
  for (int Source : S.writesTo(Place)) {
    State Next = S;
    Thread &Self = Next.Threads[T];
    Event Read{.Is = Event::Read,
               .Ordering = I.Ordering,
               .InUpdate = IsUpdate,
               .Thread = T,
               .Place = Place,
               .Source = Source,
               .Value = S.valueOf(Source)};
    Self.Values[I.Target] = Read.Value;
    if (!IsUpdate) {
      int Index = Next.append(Read);
      Self.Link = Linked ? Index : Self.Link;
      visit(std::move(Next), T);
      continue;
    }

    bool Succeeds = Linked ? S.Events[Self.Link].Source == Source
                           : I.Condition.evaluate(Self.Values);
    if (Succeeds) {
      Event Write = Read;
      Write.Is = Event::Write;
      Write.Source = None;
      Write.Rank = Source == None ? 1 : S.Events[Source].Rank + 1;
      Write.Value = I.Value.evaluate(Self.Values);
      State Wrote = Next;
      Wrote.append(Read);
      Wrote.insertWrite(Write);
      Wrote.Threads[T].Values[WroteRegister] = 1;
      if (Write.Value != Read.Value && !(I.Number & Instruction::Quiet))
        for (Round &R : Wrote.Threads[T].Rounds)
          R.Changed = true;
      visit(std::move(Wrote), T);
    }
    if (Succeeds ? I.Number & Instruction::Weak
                 : !(I.Number & Instruction::Blocking)) {
      Read.Ordering = I.FailureOrdering;
      Read.InUpdate = !(I.Number & Instruction::Call);
      Next.append(Read);
      Self.Values[WroteRegister] = 0;
      for (Round &R : Self.Rounds)
        R.Spurious |= Succeeds || Linked;
      visit(std::move(Next), T);
    }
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
    Values[I.Target] = S.newest(static_cast<int>(I.Place.evaluate(Values)));
    return !I.Condition.evaluate(Values);
  }
  if (Self.Is != Thread::Spinning)
    return Self.Is != Thread::Stopped;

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
  for (int T = 0; T < static_cast<int>(S.Threads.size()); ++T)
    if (!isStuck(S, T))
      return;
  record(S, [&](Findings &F) {
    if (S.Threads[0].Is == Thread::Finished) {
      ++F.Executions;
      F.Outcomes.insert(S.Printed);
    } else {
      F.Deadlock = true;
    }
  });
}

} // namespace

std::optional<AllFindings> enumerate(const Code &Program, size_t Budget) {
  return Enumerator(Program, Budget).run();
}

} // namespace oracle
