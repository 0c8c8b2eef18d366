// An execution is complete when the process has ended, and the threads that it
// leaves behind have done all that they can.

#include "states/Endings.h"

#include "states/Components.h"

namespace fencepost::states {
namespace {

/// Calls Visit(number, state) for one state of each way to end.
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
        Visit(Members.front(), In.stateOf(Members.front()));
      });
}

} // namespace

Outcomes collectOutcomes(Space &In) {
  constexpr size_t MostStates = 8;
  Program &Subject = In.Rules.program();
  Outcomes Found;
  forEachEnding(In, [&](StateId Id, const State &S) {
    std::vector<StateId> &States = Found[Subject.outputText(
        In.Rules.read(In.Rules.memoryOf(S), Subject.outputCell(), 8))];
    if (States.size() < MostStates)
      States.push_back(Id);
  });
  return Found;
}

std::optional<Location> findThreadLeftStuck(Space &In) {
  std::set<LocalStateId> Met;
  Remarks Seen;
  forEachEnding(In, [&](StateId, const State &S) {
    for (unsigned Slot = 1; Slot < In.Rules.width(); ++Slot)
      if (In.Rules.isRunning(S, Slot) &&
          In.Rules.local(S, Slot).Next.Kind != OpKind::Join &&
          Met.insert(In.Rules.processor(S, Slot).At).second)
        Seen.noteStuck(In.Rules.locationOf(S, Slot));
  });
  return Seen.StuckAt;
}

} // namespace fencepost::states
