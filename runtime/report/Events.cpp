// Puts a trace to a model that runs steps out of order, to learn which of them
// it keeps in order.

#include "report/Events.h"

namespace fencepost::report {
namespace {

bool covers(const Step &Write, const Step &Read) {
  return Write.Cell <= Read.Cell &&
         Read.Cell + Read.Size <= Write.Cell + Write.Size;
}

} // namespace

Action actionOnMachine(const Step &S) {
  switch (S.Kind) {
  case StepKind::Load:
  case StepKind::Store:
  case StepKind::Update:
  case StepKind::Fence:
  case StepKind::Create:
  case StepKind::Join:
  case StepKind::Finish:
  case StepKind::AtomicBegin:
  case StepKind::AtomicEnd:
    return actionOf(S);
  case StepKind::Free:
    return {Action::Store};
  default:
    return {Action::Fence, Order::Relaxed};
  }
}

model::OrderedBefore keptOrderOf(const Result &R) {
  model::EventList Events;
  Events.reserve(R.Failing.Steps.size());
  std::map<unsigned, int> Creation;
  std::map<unsigned, int> Last;
  for (const Step &S : R.Failing.Steps) {
    const int I = static_cast<int>(Events.size());
    model::Event &E =
        Events.emplace_back(model::Event{actionOnMachine(S), S.Thread});
    E.Needs = S.Needs;
    // A thread's own store holds back only the bytes that are read from it.
    if (isRead(S) && S.Source != Step::None && S.OtherSources.empty() &&
        covers(R.Failing.Steps[S.Source], S))
      E.Source = S.Source;
    // If a thread starts with a join, its next step follows its creation.
    if (S.Kind == StepKind::Join && Last.contains(S.OtherThread))
      E.After = Last[S.OtherThread];
    else if (auto Start = Creation.extract(S.Thread))
      E.After = Start.mapped();
    if (S.Kind == StepKind::Create)
      Creation[S.OtherThread] = I;
    if (!E.isFence())
      Last[S.Thread] = I;
  }
  return {definitionOf(R.MemoryModel), Events};
}

model::OrderedBefore orderedBeforeOf(const FailureGraph &Graph) {
  std::vector<int> BlockStart(Graph.size(), Step::None);
  for (const std::vector<int> &Thread : Graph.threads()) {
    int Begin = Step::None;
    for (const int I : Thread) {
      if (Graph[I].Kind == StepKind::AtomicBegin && Begin == Step::None)
        Begin = I;
      if (Graph[I].Kind == StepKind::AtomicEnd)
        Begin = Step::None;
      BlockStart[I] = Begin;
    }
  }

  model::OrderedBefore Before = keptOrderOf(Graph.result());
  for (const int I : Graph.steps()) {
    for (const auto [From, To, Kind] : Graph.edgesFrom(I)) {
      const bool External = Graph[From].Thread != Graph[To].Thread;
      if (!External &&
          (Kind == Relation::ProgramOrder || Kind == Relation::ReadsFrom))
        continue;
      const bool Overwrites =
          Kind == Relation::Coherence || Kind == Relation::FromRead;
      Before.add(Before.nodeOf(From, true),
                 External && BlockStart[To] != Step::None
                     ? Before.nodeOf(BlockStart[To], false)
                     : Before.nodeOf(To, Overwrites));
    }
  }
  return Before;
}

} // namespace fencepost::report
