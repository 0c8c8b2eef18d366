// An execution is complete when the process has ended, and the threads that it
// leaves behind have done all that they can.

#include "states/Endings.h"

#include "states/Components.h"

namespace fencepost::states {
namespace {

/// Calls Visit(state) for one state of each way to end.
template <typename F> void forEachEnding(Space &In, F Visit) {
  Components Parts(In);
  Parts.forEach(
      [&](StateId Id) {
        return !(In.flagsOf(Id) & Dropped) &&
               ((In.flagsOf(Id) & Exited) || In.edgesOf(Id).empty());
      },
      [](const Edge &E) { return !(E.Flags & Spurious); },
      [&](std::span<const StateId> Members) {
        for (StateId Id : Members)
          for (const Edge &E : In.edgesOf(Id))
            if (!(E.Flags & Spurious) &&
                Parts.componentOf(E.To) != Parts.componentOf(Id))
              return;
        Visit(In.stateOf(Members.front()));
      });
}

} // namespace

std::set<std::string> collectOutcomes(Space &In) {
  Program &Subject = In.Rules.program();
  std::set<std::string> Outcomes;
  forEachEnding(In, [&](const State &S) {
    Outcomes.insert(
        Subject.outputText(In.Rules.read(S.memory(), Subject.outputCell(), 8)));
  });
  return Outcomes;
}

std::optional<Location> findThreadLeftStuck(Space &In) {
  std::set<LocalStateId> Met;
  Remarks Seen;
  forEachEnding(In, [&](const State &S) {
    for (unsigned Slot = 1; Slot < In.Rules.width(); ++Slot)
      if (In.Rules.isRunning(S, Slot) &&
          In.Rules.local(S, Slot).Next.Kind != OpKind::Join &&
          Met.insert(In.Rules.processor(S, Slot).At).second)
        Seen.noteStuck(In.Rules.locationOf(S, Slot));
  });
  return Seen.StuckAt;
}

} // namespace fencepost::states
