// Keeps a thread's first read that nothing has yet ordered before its writes,
// and the cell of all such reads if they have only one.

#include "program/CarryOver.h"

#include "program/Assumptions.h"
#include "program/Running.h"
#include "program/Tables.h"

namespace fencepost {

void watchCarryOver(Action Made) {
  if (knowsAbout(Fact::Passed))
    return;
  Instruction Code = definitionOf(*Running.Mode.StandsFor).InstructionOf(Made);
  const Site *At = __fencepost_frame ? __fencepost_frame->At : nullptr;
  Thread &Self = *Running.Self;
  const Operation &Op = Self.Next;
  bool Writes = Made.Kind == Action::Store || Made.Kind == Action::Update;
  // A store-conditional reads only for the search's sake.
  bool Reads = (Made.Kind == Action::Load || Made.Kind == Action::Update) &&
               !(Op.Flags & Operation::Conditional);
  bool IsSameCell = (Reads || Writes) && Op.Cell == Self.LooseCell;

  // A read of the same cell takes the same write, a later one, or what the
  // thread's own update has written. If it acquires, that is as good.
  if ((Code.Before & ReadToWrite) || (IsSameCell && Reads && Code.Acquires))
    Self.LooseRead = nullptr;
  if (Self.LooseRead && Writes && !IsSameCell && !Code.Releases &&
      !Code.WaitsForReads)
    learnAndRestart({Fact::Passed,
                     static_cast<uint64_t>(indexOfSite(Self.LooseRead)),
                     static_cast<uint64_t>(indexOfSite(At))});
  bool IsLoose = Reads && !Code.Acquires && !Code.BranchesOnRead &&
                 !(At->Flags & Site::Branches);
  if (IsLoose && !Self.LooseRead) {
    Self.LooseRead = At;
    Self.LooseCell = Op.Cell;
  } else if (IsSameCell ? !Reads : IsLoose) {
    Self.LooseCell = Address::Null;
  }
  if (Code.After & ReadToWrite)
    Self.LooseRead = nullptr;
}

void denyCarryOver(const Site &S) {
  if (!knowsAbout(Fact::Passed))
    learnAndRestart(
        {Fact::Passed, static_cast<uint64_t>(indexOfSite(&S)), NoCounterpart});
}

void watchFalseAssumption() {
  if (const Site *Read = Running.Self->LooseRead;
      Read && !knowsAbout(Fact::Passed))
    learnAndRestart({Fact::Passed, static_cast<uint64_t>(indexOfSite(Read)),
                     AfterAssumption});
}

} // namespace fencepost
