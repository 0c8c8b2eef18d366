// Checks that the rows of a scenario leave program order only where a machine
// that runs steps out of order may, and that they say where they do.

#include "report/OrderJudge.h"

#include "report/Events.h"
#include "report/Wording.h"

#include <algorithm>

namespace fencepost::report {

std::optional<std::string> objectionToOrder(const Scenario &Story,
                                            const Result &Violation) {
  const model::OrderedBefore Kept = keptOrderOf(Violation);
  // By node: the last row among the steps that the machine keeps before it.
  std::vector<int> Latest(Kept.size(), Step::None);
  for (const int Node : Kept.sorted()) {
    const int I = Kept.eventOf(Node);
    const int Own =
        I == Step::None ? I : Story.rowOf(I, Node == Kept.nodeOf(I, true));
    if (Own != Step::None && Own < Latest[Node])
      return stepName(Own) + " must follow " + stepName(Latest[Node]);
    for (const int Next : Kept.successors(Node))
      Latest[Next] = std::max({Latest[Next], Latest[Node], Own});
  }

  const std::vector<Step> &Steps = Violation.Failing.Steps;
  std::map<unsigned, int> LastAccess; // By thread: the last row so far.
  for (int I = 0; I < std::ssize(Steps); ++I) {
    const int Own = Story.RowOf[I];
    int &Last =
        LastAccess.try_emplace(Steps[I].Thread, Step::None).first->second;
    if (Own != Step::None && Own < Last && Story.Rows[Own].Passes == Step::None)
      return stepName(Own) + " passes " + stepName(Last) +
             ", and does not say so";
    if (isAccess(Steps[I]))
      Last = std::max(Last, Story.rowOf(I, true));
  }
  return std::nullopt;
}

} // namespace fencepost::report
