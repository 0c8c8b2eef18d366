// Keeps a thread's first read that nothing has yet ordered before its writes.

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
  const Site *&Loose = Running.Self->LooseRead;
  if (Code.Before & ReadToWrite)
    Loose = nullptr;
  if (Loose && (Made.Kind == Action::Store || Made.Kind == Action::Update) &&
      !Code.Releases && !Code.WaitsForReads)
    learnAndRestart({Fact::Passed, static_cast<uint64_t>(indexOfSite(Loose)),
                     static_cast<uint64_t>(indexOfSite(At))});
  if (!Loose && (Made.Kind == Action::Load || Made.Kind == Action::Update) &&
      !Code.Acquires && !Code.BranchesOnRead && !(At->Flags & Site::Branches))
    Loose = At;
  if (Code.After & ReadToWrite)
    Loose = nullptr;
}

} // namespace fencepost
