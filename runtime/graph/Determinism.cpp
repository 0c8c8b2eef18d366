// Runs one execution twice, and compares what the threads ask for.

#include "graph/Determinism.h"

#include "graph/Builder.h"

namespace fencepost::graph {
namespace {

constexpr unsigned MostSteps = 10000;

/// All that the threads ask for, and what they write in between.
std::vector<uint64_t> observe(Builder &B, const Settings &How,
                              const Facts &Known) {
  std::vector<uint64_t> Seen;
  auto Note = [&](ThreadIndex T) {
    const SuspendedThread &Its = B.X.thread(T);
    const Operation &Op = Its.Next;
    Seen.insert(Seen.end(), {raw(Its.Id), raw(Op.Kind), raw(Op.Cell), Op.A,
                             Op.B, B.X.Subject.plainWritesOf(Its)});
  };
  StepResult Result = B.begin(How, Known, Purpose::Exhaust, nullptr);
  for (unsigned Steps = 0; Steps < MostSteps && Result <= StepResult::Waited &&
                           B.pick() != ThreadIndex::None;
       ++Steps) {
    ThreadIndex T = B.pick();
    Note(T);
    auto Choices = B.Options.listOnce(T);
    if (!Choices)
      break;
    Result = Choices->empty() ? B.wait(T) : B.take(T, Choices->front());
  }
  // The exit of a main thread that is alone is no step.
  if (B.X.Ready.Exited)
    Note(ThreadIndex{0});
  B.end();
  return Seen;
}

} // namespace

bool repeatsItself(Program &Subject, Model M, const Facts &Known) {
  Settings How{.MemoryModel = M, .Symmetry = false, .Outcomes = true};
  Builder B(Subject);
  std::vector<uint64_t> First = observe(B, How, Known);
  return First == observe(B, How, Known);
}

} // namespace fencepost::graph
