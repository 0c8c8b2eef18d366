// The axioms that arm and riscv share. They differ only in their instructions.

#include "model/OutOfOrder.h"

#include "model/Relation.h"

namespace fencepost::model {
namespace {

/// Ordered-before, with two nodes for each event: its read and its write. An
/// event that is no access has both, and they order nothing by themselves.
class OrderedBefore {
public:
  OrderedBefore(const ModelDefinition &Machine, const EventList &Events)
      : Events(Events), Edges(2 * Events.size()) {
    for (const Event &E : Events)
      Code.push_back(Machine.InstructionOf(E));
    for (size_t I = 0; I < Events.size(); ++I) {
      addCommunication(I);
      addProgramOrder(I, false);
      addProgramOrder(I, true);
    }
  }

  bool isAcyclic() const { return Edges.isAcyclic(); }

private:
  /// An event that is whole has one node.
  size_t node(size_t I, bool Write) const {
    return (2 * I) + (Write && !Code[I].IsWhole && Events[I].writes());
  }
  bool has(size_t I, bool Write) const {
    return Events[I].Kind == Action::Other ||
           (Write ? Events[I].writes() : Events[I].reads());
  }

  void addCommunication(size_t To) {
    const Event &B = Events[To];
    if (B.After != Event::None)
      Edges.add(node(B.After, true), node(To, !B.reads()));
    if (B.Source != Event::None && Events[B.Source].Thread != B.Thread)
      Edges.add(node(B.Source, true), node(To, false));
    if (B.Kind == Action::Update && !Code[To].IsWhole)
      Edges.add(node(To, false), node(To, true));
    for (size_t From = 0; From < Events.size() && B.writes(); ++From)
      if (sameCell(Events[From], B) && Events[From].Rank < B.Rank)
        Edges.add(node(From, true), node(To, true));
  }

  /// Adds the edges from one half of an event to the rest of its thread.
  void addProgramOrder(size_t From, bool Write) {
    if (!has(From, Write))
      return;
    const Instruction &Own = Code[From];
    const unsigned ToRead = Write ? WriteToRead : ReadToRead;
    const unsigned ToWrite = Write ? WriteToWrite : ReadToWrite;
    unsigned Kept = Own.After;
    if (Events[From].Kind == Action::Other || (!Write && Own.Acquires))
      Kept = FullBarrier;
    if (Write ? Own.BranchesOnWrite : Own.BranchesOnRead)
      Kept |= ToWrite;
    bool IsLastStore = Events[From].writes();

    for (size_t To = From + 1; To < Events.size(); ++To) {
      const Event &B = Events[To];
      if (B.Thread != Events[From].Thread)
        continue;
      const Instruction &Its = Code[To];
      Kept |= Its.Before;
      bool Reads = Its.ReadReleases || (Write && Own.Releases && Its.Acquires &&
                                        !Its.PassesReleases);
      bool Writes = Its.Releases || (!Write && Its.WaitsForReads);
      if (IsLastStore && sameCell(Events[From], B)) {
        Reads |= Write ? Own.Forwards == Instruction::Write
                       : Own.Forwards == Instruction::Read ||
                             (Own.Forwards == Instruction::ReadIfAcquired &&
                              Its.Acquires);
        IsLastStore = !B.writes();
      }
      for (const Dependency &Each : B.Needs) {
        if (Write || Each.On != static_cast<int>(From))
          continue;
        Reads |= !Each.Picks && (Each.For == Dependency::Address ||
                                 Each.For == Dependency::Forwarded);
        Writes |= Each.For == Dependency::Data;
        if (Each.For == Dependency::Address || Each.For == Dependency::Control)
          Kept |= ToWrite;
      }
      if (has(To, false) && (Reads || (Kept & ToRead)))
        Edges.add(node(From, Write), node(To, false));
      if (has(To, true) && (Writes || (Kept & ToWrite)))
        Edges.add(node(From, Write), node(To, true));
      Kept |= Its.After;
    }
  }

  const EventList &Events;
  std::vector<Instruction> Code;
  Relation Edges;
};

} // namespace

Instruction exclusivePairFor(Action A) {
  return {.Acquires = readAcquires(A),
          .Releases = writeReleases(A),
          .WaitsForReads = A.Computes == Variety::Bookkeeping,
          .BranchesOnRead = A.Computes != Variety::Exclusive};
}

Guarantees guaranteesOf(const Instruction &Code, Action::Form Kind) {
  return {.Releases = Code.Releases || (Code.Before & AnyToWrite) == AnyToWrite,
          .Acquires = Code.Acquires ||
                      ((Kind == Action::Load ? Code.After : Code.Before) &
                       ReadToAny) == ReadToAny};
}

bool allowedOutOfOrder(const ModelDefinition &Machine,
                       const EventList &Events) {
  return OrderedBefore(Machine, Events).isAcyclic();
}

} // namespace fencepost::model
