// Writes failing executions step by step.

#ifndef FENCEPOST_TEST_UNIT_REPORT_TRACEBUILDER_H
#define FENCEPOST_TEST_UNIT_REPORT_TRACEBUILDER_H

#include "report/Scenario.h"

#include <map>

namespace fencepost::report {

/// Each step has a line of its own, its index plus one, and each function
/// returns that index. Variables start at zero, and writes to one are coherent
/// in the order they are added.
class TraceBuilder {
public:
  static constexpr int Initial = Step::None;

  TraceBuilder(Model M, FailureKind Kind) {
    Built.MemoryModel = M;
    Built.Answer = Verdict::Violation;
    Built.Kind = Kind;
  }

  int add(unsigned Thread, StepKind Kind, Order O = Order::Plain) {
    const int Index = static_cast<int>(Built.Failing.Steps.size());
    Step &S = Built.Failing.Steps.emplace_back();
    S.Thread = Thread;
    S.Kind = Kind;
    S.Ordering = O;
    S.Drains = Kind == StepKind::Update || Kind == StepKind::Create ||
               Kind == StepKind::Join || Kind == StepKind::Finish ||
               Kind == StepKind::AtomicBegin || Kind == StepKind::AtomicEnd ||
               (Kind != StepKind::Load && drainsAsStoreOrFence(O));
    orderSteps(Built.Failing, Built.MemoryModel);
    S.Where = {.File = "lock.c", .Line = static_cast<unsigned>(Index + 1)};
    return Index;
  }

  int store(unsigned Thread, const std::string &Name, int Content,
            Order O = Order::Relaxed) {
    return write(access(Thread, StepKind::Store, Name, O), Content);
  }

  int load(unsigned Thread, const std::string &Name, int Source,
           Order O = Order::Relaxed) {
    return read(access(Thread, StepKind::Load, Name, O), Source);
  }

  int update(unsigned Thread, const std::string &Name, int Source, int Content,
             Order O = Order::Relaxed) {
    return write(read(access(Thread, StepKind::Update, Name, O), Source),
                 Content);
  }

  int fence(unsigned Thread, Order O) {
    return add(Thread, StepKind::Fence, O);
  }

  /// Kind is Create or Join.
  int relate(unsigned Thread, StepKind Kind, unsigned Other) {
    const int Index = add(Thread, Kind);
    (*this)[Index].OtherThread = Other;
    return Index;
  }

  int flush(int Store) {
    const int Index = add((*this)[Store].Thread, StepKind::Flush);
    (*this)[Index].Source = Store;
    return Index;
  }

  Step &operator[](int Index) { return Built.Failing.Steps[Index]; }

  Scenario blame(std::vector<int> Culprits,
                 std::optional<bool> FailsUnderSc = std::nullopt) {
    Built.Failing.Culprits = std::move(Culprits);
    orderSteps(Built.Failing, Built.MemoryModel);
    return explain(Built, FailsUnderSc);
  }

  /// Each row as "thread text (note)", one on a line.
  std::string rows(const Scenario &Story) {
    std::string Text;
    for (const Row &R : Story.Rows)
      Text += std::to_string((*this)[R.StepIndex].Thread) + " " + R.Text +
              (R.Note.empty() ? "" : " (" + R.Note + ")") + "\n";
    return Text;
  }

  Result Built;

private:
  int access(unsigned Thread, StepKind Kind, const std::string &Name, Order O) {
    const int Index = add(Thread, Kind, O);
    Step &S = (*this)[Index];
    S.Cell =
        Cells.try_emplace(Name, Address{8 * (Cells.size() + 1)}).first->second;
    S.Size = 4;
    S.Variable = Name;
    S.Initial = "0";
    S.Scheduled = O != Order::Plain;
    return Index;
  }

  int read(int Index, int Source) {
    (*this)[Index].Source = Source;
    (*this)[Index].Read = Source == Initial ? "0" : (*this)[Source].Written;
    return Index;
  }

  int write(int Index, int Content) {
    (*this)[Index].Written = std::to_string(Content);
    (*this)[Index].Coherence = Index + 1;
    return Index;
  }

  std::map<std::string, Address> Cells;
};

inline constexpr int Initial = TraceBuilder::Initial;

} // namespace fencepost::report

#endif
