// Runs one execution twice, to catch a program whose behaviour depends on state
// that backtracking does not restore.

#include "graph/Execution.h"

namespace fencepost::graph {
namespace {

constexpr unsigned MostSteps = 10000;

/// All that the threads ask for, and what they write in between.
std::vector<uint64_t> observe(const Settings &How, const Facts &Known) {
  Execution &X = Execution::instance();

  std::vector<uint64_t> Seen;
  Progress Result = X.begin(How, Known, false, false);
  for (unsigned Steps = 0; Steps < MostSteps && Result <= Progress::Waited &&
                           X.pick() != LaneId::None;
       ++Steps) {
    LaneId L = X.pick();
    const Thread &T = X.thread(L);
    Seen.insert(Seen.end(), {raw(T.Id), raw(T.Next.Kind), raw(T.Next.Cell),
                             T.Next.A, T.Next.B, T.Changes});
    auto Choices = X.listOnce(L);
    if (!Choices)
      break;
    Result = Choices->empty() ? X.wait(L) : X.take(L, Choices->front());
  }
  X.end();
  return Seen;
}

} // namespace

bool repeatsItself(Model M, const Facts &Known) {
  Settings How{.MemoryModel = M, .Symmetry = false, .Outcomes = true};
  std::vector<uint64_t> First = observe(How, Known);
  return First == observe(How, Known);
}

} // namespace fencepost::graph
