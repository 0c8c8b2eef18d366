// Draws the states of a small program, as a textbook would.
//
// A search without reductions finds the facts and a counterexample. The states
// are then listed again, outwards from that counterexample and past any
// failure. Moves that a textbook does not draw, such as the creation of a
// thread, are made at once, as part of the move before them.

#include "states/Diagram.h"

#include "program/Memory.h"
#include "states/BufferMachine.h"
#include "states/Search.h"
#include "support/Interrupt.h"
#include "trace/Names.h"

#include <algorithm>

namespace fencepost::states {
namespace {

constexpr size_t MostStatesListed = 4000;
constexpr size_t MostVariables = 10;

/// A state, or the point at which the execution stopped.
struct Point {
  State Is;
  std::optional<Halt> Stop;
  unsigned StoppedSlot = 0;
};

/// Puts operations into words.
struct Captions {
  std::string assignment(Address Cell, unsigned Size, Value V) const {
    return Subject.nameOf(Cell, Size) + " = " + Records.format(V, Cell, Size);
  }
  std::string nextAction(const SuspendedThread &) const;

  Program &Subject;
  Recorder &Records;
};

std::string Captions::nextAction(const SuspendedThread &T) const {
  const Operation &Op = T.Next;
  if (Op.Kind <= OpKind::Update && Records.callOf(T))
    return Records.callOf(T) + ("(" + Subject.nameOf(Op.Cell, 0) + ")");
  switch (Op.Kind) {
  case OpKind::Load:
    return "load " + Subject.nameOf(Op.Cell, Op.Size);
  case OpKind::Store:
    return "store " + assignment(Op.Cell, Op.Size, Op.A);
  case OpKind::Update:
    return "update " + Subject.nameOf(Op.Cell, Op.Size);
  case OpKind::Fence:
    return "fence";
  case OpKind::Create:
    return "create thread " + std::to_string(Op.A);
  case OpKind::Join:
    return "join thread " + std::to_string(Op.A);
  case OpKind::Finish:
  case OpKind::Exit:
    return "finish";
  case OpKind::Choose:
    return "choose";
  case OpKind::Noncritical:
    return "non-critical";
  case OpKind::AtomicBegin:
  case OpKind::AtomicEnd:
    return "atomic step";
  case OpKind::Enter:
  case OpKind::Leave:
    return {};
  default:
    return "stopped";
  }
}

class Surveyor {
public:
  Surveyor(Program &Subject, Recorder &Records, Model M)
      : Subject(Subject), Records(Records),
        Rules(Subject,
              {.MemoryModel = M, .Starvation = true, .PartialOrder = false}),
        Drawn{.MemoryModel = M} {}

  /// Gives nothing if it has learnt a fact, which voids the counterexample.
  std::optional<StateDiagram> run(Facts &Known,
                                  const std::optional<Counterexample> &Run) && {
    Rules.enter(Known);
    // Only a recording knows the names of locals and heap objects.
    Records.start();
    Point Start;
    if (!Rules.start(Start.Is))
      stop(Start, 1);
    numberOf(Start);
    if (Run)
      follow(Start, *Run);
    const size_t Most = Points.size() + MostStatesListed;
    for (unsigned Id = 0; Id < Points.size() && !Learnt; ++Id) {
      if (Points.size() < Most)
        expand(Id);
      else
        Drawn.Nodes[Id].Continues = !Points[Id].Stop;
    }
    describe();
    Records.finishWithDivergence();
    if (Learnt)
      Known = Subject.Known.all();
    Rules.leave();
    return Learnt ? std::nullopt : std::optional(std::move(Drawn));
  }

private:
  using Link = std::tuple<unsigned, unsigned, unsigned>; ///< From, to, slot.

  void stop(Point &P, unsigned Slot) {
    P.Stop = Rules.stop();
    P.StoppedSlot = Slot;
    Learnt |= Rules.stop().Why == Halt::Learnt;
  }

  uint8_t apply(Point &P, const Move &M) {
    uint8_t Flags = 0;
    if (!Rules.apply(P.Is, M, Flags))
      stop(P, M.Slot);
    return Flags;
  }

  bool isMainAlone(const State &S) const {
    for (unsigned Slot = 2; Slot < Rules.width(); ++Slot)
      if (Rules.isRunning(S, Slot))
        return false;
    return true;
  }

  bool isSilent(const State &S, const Move &M,
                const std::vector<Move> &All) const {
    if (M.Flush != Move::NoFlush)
      return isMainAlone(S);
    const auto IsOwn = [&](const Move &Other) {
      return Other.Slot == M.Slot && Other.Flush == Move::NoFlush;
    };
    const LocalState &L = Rules.local(S, M.Slot);
    const OpKind Kind = L.Next.Kind;
    return std::ranges::count_if(All, IsOwn) == 1 &&
           (Kind == OpKind::Create || Kind == OpKind::Join ||
            Kind == OpKind::Finish || Kind == OpKind::Exit || L.InBlock ||
            arena::isRecord(L.Next.Cell) || isMainAlone(S));
  }

  /// Makes the silent moves, until they end or go round.
  void settle(Point &P) {
    constexpr size_t MostMoves = 1000;
    std::set<decltype(P.Is.Parts)> Seen;
    std::vector<Move> Moves;
    while (!P.Stop && Seen.size() < MostMoves) {
      Rules.listMoves(P.Is, Moves);
      const auto Silent = std::ranges::find_if(
          Moves, [&](const Move &M) { return isSilent(P.Is, M, Moves); });
      if (Silent == Moves.end() || !Seen.insert(P.Is.Parts).second)
        return;
      apply(P, *Silent);
    }
  }

  unsigned numberOf(Point P) {
    settle(P);
    const auto [Entry, IsNew] =
        Numbers.try_emplace({P.Is.Parts, P.StoppedSlot}, Points.size());
    if (IsNew) {
      Points.push_back(std::move(P));
      Drawn.Nodes.emplace_back();
    }
    return Entry->second;
  }

  void walk(Point &P, const Path &Choices, std::set<Link> &Links) {
    std::vector<Move> Moves;
    for (const uint32_t Choice : Choices) {
      if (P.Stop)
        return;
      Rules.listMoves(P.Is, Moves);
      if (Choice >= Moves.size())
        return;
      const bool Silent = isSilent(P.Is, Moves[Choice], Moves);
      const unsigned From = numberOf(P);
      apply(P, Moves[Choice]);
      if (!Silent)
        Links.emplace(From, numberOf(P), Moves[Choice].Slot);
    }
  }

  void follow(Point P, const Counterexample &Run) {
    walk(P, Run.WayIn, WayIn);
    walk(P, Run.Cycle, Cycle);
    const unsigned Last = numberOf(P);
    std::string &Failure = Drawn.Nodes[Last].Failure;
    if (Run.Is == Counterexample::Starvation)
      Failure = "thread " + std::to_string(raw(Run.Starving)) + " starves";
    else if (Run.Is != Counterexample::Failure)
      Failure = Run.Is == Counterexample::Deadlock ? "deadlock" : "livelock";
  }

  std::string captionOf(const State &S, const Move &M) const {
    if (M.Flush != Move::NoFlush) {
      const BufferedStore &Store = Rules.buffer(S, M.Slot)[M.Flush];
      return "flush " + Subject.nameOf(Store.Cell, Store.Size);
    }
    if (M.Does.Spurious)
      return "spurious";
    return Rules.local(S, M.Slot).Next.Kind == OpKind::Choose
               ? "chooses " + std::to_string(M.Reply.Old)
               : "";
  }

  void expand(unsigned Id) {
    if (Points[Id].Stop)
      return;
    const State S = Points[Id].Is;
    std::vector<Move> Moves;
    const uint8_t Flags = Rules.listMoves(S, Moves);
    bool GoesOn = Flags & (Exited | Dropped | BufferFull);
    for (const Move &M : Moves) {
      const Operation Op = Rules.local(S, M.Slot).Next;
      if (M.Reply.Wrote && !Records.callOf(Rules.restore(S, M.Slot)))
        Cells.emplace(Op.Cell, Op.Size);
      Point Next{S};
      const bool Progresses = apply(Next, M) & (Enters | Rests);
      const unsigned To = numberOf(Next);
      GoesOn |= !M.Does.Spurious && (To != Id || Progresses);
      const Link Made{Id, To, M.Slot};
      Drawn.Arcs.push_back({Id, To, raw(Rules.threadIn(M.Slot)),
                            captionOf(S, M), WayIn.contains(Made),
                            Cycle.contains(Made)});
    }
    StateDiagram::Node &N = Drawn.Nodes[Id];
    N.Continues = Flags & BufferFull;
    for (unsigned Slot = 1; Slot < Rules.width() && !GoesOn; ++Slot)
      if (Rules.isRunning(S, Slot) && N.Failure.empty())
        N.Failure = "deadlock";
  }

  StateDiagram::Place placeOf(const Point &P, unsigned Slot) {
    const LocalStateId At = Rules.processor(P.Is, Slot).At;
    const auto [Known, IsNew] = Places.try_emplace(At);
    if (IsNew && Rules.isRunning(P.Is, Slot)) {
      const SuspendedThread &T = Rules.restore(P.Is, Slot);
      Known->second = {Subject.locationOf(T), Text.nextAction(T),
                       T.Stage == Phase::Critical};
    } else if (IsNew) {
      Known->second.Action =
          At == LocalStateId::Absent ? "not started" : "finished";
    }
    StateDiagram::Place Place = Known->second;
    if (P.Stop && Slot == P.StoppedSlot) {
      const bool Enters = P.Stop->Why == Halt::Failure &&
                          P.Stop->Kind == FailureKind::MutualExclusion;
      Place = {P.Stop->Where, Enters ? "" : "stops", Enters};
    }
    for (const BufferedStore &Store : Rules.buffer(P.Is, Slot))
      if (!Store.Plain)
        Place.Buffer.push_back(
            Text.assignment(Store.Cell, Store.Size, Store.Val));
    return Place;
  }

  /// Leaves out a main thread that only starts the others and waits for them.
  std::vector<unsigned> chooseSlots() {
    std::map<unsigned, unsigned> ByThread;
    for (unsigned Slot = 1; Slot < Rules.width(); ++Slot) {
      const unsigned Thread = raw(Rules.threadIn(Slot));
      if (Thread != 0 || Rules.width() == 2 ||
          std::ranges::count(Drawn.Arcs, Thread, &StateDiagram::Arc::Thread))
        ByThread[Thread] = Slot;
    }
    std::vector<unsigned> Slots;
    for (const auto &[Thread, Slot] : ByThread) {
      Drawn.Threads.push_back(Thread);
      Slots.push_back(Slot);
    }
    return Slots;
  }

  void describe() {
    const std::vector<unsigned> Slots = chooseSlots();
    for (size_t Id = 0; Id < Points.size(); ++Id) {
      const Point &P = Points[Id];
      StateDiagram::Node &N = Drawn.Nodes[Id];
      for (const unsigned Slot : Slots)
        N.Places.push_back(placeOf(P, Slot));
      if (P.Stop && P.Stop->Why == Halt::Failure)
        N.Failure = nameOf(P.Stop->Kind);
      else if (P.Stop)
        N.Continues = true;
    }
    std::multimap<std::string, std::pair<Address, unsigned>> ByName;
    for (const auto &[Cell, Size] : Cells)
      if (ByName.size() < MostVariables)
        ByName.emplace(Subject.nameOf(Cell, Size), std::pair(Cell, Size));
    for (const auto &[Name, Extent] : ByName) {
      const auto [Cell, Size] = Extent;
      Drawn.Variables.push_back(Name);
      for (size_t Id = 0; Id < Points.size(); ++Id)
        Drawn.Nodes[Id].Values.push_back(Records.format(
            Rules.read(Points[Id].Is.memory(), Cell, Size), Cell, Size));
    }
  }

  Program &Subject;
  Recorder &Records;
  Captions Text{Subject, Records};
  BufferMachine Rules;
  StateDiagram Drawn;
  std::vector<Point> Points; ///< By node.
  std::map<std::pair<decltype(State::Parts), unsigned>, unsigned> Numbers;
  std::set<Link> WayIn;
  std::set<Link> Cycle;
  std::set<std::pair<Address, unsigned>>
      Cells; ///< That the user's code writes.
  std::map<LocalStateId, StateDiagram::Place> Places;
  bool Learnt = false;
};

} // namespace

std::optional<StateDiagram> drawDiagram(Program &Subject, Recorder &Records,
                                        const DiagramSettings &Wanted) {
  // Without a counterexample to reach, the search is only for the facts.
  const Limits Most{Wanted.Fails ? 1000000 : MostStatesListed,
                    Wanted.MostBytes};
  const Settings How{.MemoryModel = Wanted.MemoryModel,
                     .Starvation = Wanted.Starvation,
                     .PartialOrder = false};
  for (Facts Known; !interrupted();) {
    Search Pilot(Subject, How, Most, Known);
    constexpr uint64_t MostWork = 20000000;
    const bool Over = Pilot.advance(MostWork);
    if (Over && Pilot.result().Answer == Verdict::Refused)
      break;
    Known = Pilot.facts();
    if (auto Drawn = Surveyor(Subject, Records, How.MemoryModel)
                         .run(Known, decode(Pilot.failing())))
      return Drawn;
  }
  return std::nullopt;
}

} // namespace fencepost::states
