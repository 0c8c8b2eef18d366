// Tests the axioms of arm and riscv: which pairs of one thread they keep in
// order, and which executions they therefore allow.

#include "model/OutOfOrder.h"

#include <gtest/gtest.h>

namespace fencepost::model {
namespace {

using enum Order;

Event loadOf(Order O = Relaxed, std::vector<Dependency> Needs = {}) {
  Event E{{Action::Load, O}};
  E.Needs = std::move(Needs);
  return E;
}
Event storeOf(Order O = Relaxed, std::vector<Dependency> Needs = {}) {
  Event E = loadOf(O, std::move(Needs));
  E.Kind = Action::Store;
  return E;
}
Event fenceOf(Order O) { return {{Action::Fence, O}}; }
Event updateOf(Order O, Variety Computes = Variety::Exchange) {
  return {{Action::Update, O, false, Computes}};
}
Event reading(Event Load, int Source) {
  Load.Source = Source;
  return Load;
}

/// The machines on which Holds is true.
template <typename Predicate> std::string machinesWhere(Predicate Holds) {
  std::vector<Model> Machines{Model::Arm, Model::Riscv};
  std::erase_if(Machines, [&](Model M) { return !Holds(definitionOf(M)); });
  return namesOf(Machines);
}

/// The machines that keep one thread's first event before its last. Of an
/// update the write is meant, unless FromRead.
std::string keptBy(const EventList &Thread, bool FromRead = false) {
  return machinesWhere([&](const ModelDefinition &Machine) {
    const OrderedBefore Graph(Machine, Thread);
    return Graph.leads(Graph.nodeOf(0, !FromRead),
                       Graph.nodeOf(static_cast<int>(Thread.size()) - 1, true));
  });
}

/// Each event is given a thread, a cell and, as a write, a coherence rank.
std::string allowing(EventList Events,
                     const std::vector<std::array<unsigned, 3>> &Places) {
  for (const bool Writes : {true, false}) {
    for (size_t I = 0; I < Events.size(); ++I) {
      Events[I].Thread = Places[I][0];
      Events[I].Cell = Address{uintptr_t{8} * Places[I][1]};
      if (Events[I].writes() == Writes)
        placeInCoherence(Events[I], Places[I][2], Events);
    }
  }
  return machinesWhere(
      [&](const ModelDefinition &Machine) { return Machine.Allows(Events); });
}

constexpr const char *Both = "arm,riscv";

TEST(OutOfOrder, Fences) {
  EXPECT_EQ(keptBy({loadOf(), fenceOf(Relaxed), storeOf()}), "");
  EXPECT_EQ(keptBy({loadOf(), fenceOf(Acquire), loadOf()}), Both);
  EXPECT_EQ(keptBy({storeOf(), fenceOf(Acquire), storeOf()}), "");
  EXPECT_EQ(keptBy({storeOf(), fenceOf(Release), storeOf()}), Both);
  EXPECT_EQ(keptBy({loadOf(), fenceOf(Release), loadOf()}), "arm");
  EXPECT_EQ(keptBy({storeOf(), fenceOf(AcqRel), loadOf()}), "arm");
  EXPECT_EQ(keptBy({storeOf(), fenceOf(SeqCst), loadOf()}), Both);
}

TEST(OutOfOrder, ReleasesAndAcquires) {
  EXPECT_EQ(keptBy({loadOf(Acquire), loadOf()}), Both);
  EXPECT_EQ(keptBy({loadOf(), loadOf(Acquire)}), "");
  EXPECT_EQ(keptBy({loadOf(), storeOf(Release)}), Both);
  EXPECT_EQ(keptBy({storeOf(Release), storeOf()}), "");
  EXPECT_EQ(keptBy({storeOf(Release), loadOf(Acquire)}), "");
  EXPECT_EQ(keptBy({storeOf(Release), loadOf(SeqCst)}), Both);
  EXPECT_EQ(keptBy({storeOf(SeqCst), loadOf()}), "riscv");
  EXPECT_EQ(keptBy({storeOf(), storeOf(Release), storeOf()}), "riscv");
}

TEST(OutOfOrder, Dependencies) {
  using enum Dependency::Use;
  const Dependency OnAddress{0, Dependency::Address};
  EXPECT_EQ(keptBy({loadOf(), loadOf(Relaxed, {OnAddress})}), Both);
  EXPECT_EQ(keptBy({loadOf(), loadOf(Relaxed, {OnAddress}), loadOf()}), "");
  EXPECT_EQ(keptBy({loadOf(), loadOf(Relaxed, {OnAddress}), storeOf()}), Both);
  EXPECT_EQ(keptBy({loadOf(), loadOf(Relaxed, {{0, OnAddress.For, true}})}),
            "");
  EXPECT_EQ(keptBy({loadOf(), storeOf(Relaxed, {{0, Data}})}), Both);
  EXPECT_EQ(keptBy({loadOf(), storeOf(Relaxed, {{0, Data}}), storeOf()}), "");
  EXPECT_EQ(keptBy({loadOf(), loadOf(Relaxed, {{0, Control}})}), "");
  EXPECT_EQ(keptBy({loadOf(), loadOf(Relaxed, {{0, Control}}), storeOf()}),
            Both);
  EXPECT_EQ(keptBy({loadOf(), loadOf(Relaxed, {{0, Forwarded}})}), Both);
}

TEST(OutOfOrder, ADependencyPassesThroughTheThreadsOwnStore) {
  const auto Kept = [](Dependency Need) {
    return keptBy({loadOf(), storeOf(Relaxed, {Need}), reading(loadOf(), 1)});
  };
  EXPECT_EQ(Kept({0, Dependency::Data}), Both);
  EXPECT_EQ(Kept({0, Dependency::Data, true}), "");
  EXPECT_EQ(Kept({0, Dependency::Control}), "");
}

TEST(OutOfOrder, OnlyAStepThatDrainsIsABarrier) {
  EXPECT_EQ(keptBy({storeOf(), {{Action::Other, Plain, true}}, loadOf()}),
            Both);
  EXPECT_EQ(keptBy({storeOf(), {}, loadOf()}), "");
}

TEST(OutOfOrder, Updates) {
  EXPECT_EQ(keptBy({updateOf(SeqCst), loadOf()}), "riscv");
  EXPECT_EQ(keptBy({updateOf(SeqCst), loadOf()}, true), Both);
  EXPECT_EQ(keptBy({storeOf(), updateOf(SeqCst), loadOf()}), "riscv");
  EXPECT_EQ(keptBy({updateOf(Relaxed), reading(loadOf(), 0)}), "riscv");
  EXPECT_EQ(keptBy({updateOf(Relaxed), reading(loadOf(), 0)}, true), "riscv");
  EXPECT_EQ(keptBy({updateOf(Relaxed), reading(loadOf(Acquire), 0)}, true),
            Both);
  EXPECT_EQ(keptBy({updateOf(Relaxed, Variety::CompareExchange), storeOf()}),
            "riscv");
}

TEST(OutOfOrder, LoadBufferingButNoValueOutOfThinAir) {
  const auto Allowing = [](const std::vector<Dependency> &Needs) {
    return allowing({reading(loadOf(), 3), storeOf(Relaxed, Needs),
                     reading(loadOf(Acquire), 1), storeOf()},
                    {{1, 1}, {1, 2}, {2, 2}, {2, 1}});
  };
  EXPECT_EQ(Allowing({}), Both);
  EXPECT_EQ(Allowing({{0, Dependency::Data}}), "");
}

TEST(OutOfOrder, AWriteReachesAllOtherThreadsAtOnce) {
  const auto Allowing = [](Order First) {
    return allowing({storeOf(), storeOf(), reading(loadOf(First), 0), loadOf(),
                     reading(loadOf(Acquire), 1), loadOf()},
                    {{1, 1}, {2, 2}, {3, 1}, {3, 2}, {4, 2}, {4, 1}});
  };
  EXPECT_EQ(Allowing(Relaxed), Both);
  EXPECT_EQ(Allowing(Acquire), "");
}

TEST(OutOfOrder, NoThreadGoesBackInCoherenceOrder) {
  EXPECT_EQ(allowing({storeOf(), reading(loadOf(), 0), loadOf()},
                     {{1, 1}, {2, 1}, {2, 1}}),
            "");
  EXPECT_EQ(allowing({storeOf(), loadOf()}, {{1, 1}, {1, 1}}), "");
}

TEST(OutOfOrder, UnorderedEventsMustHaveNoPathBetweenThem) {
  const auto Allowing = [](Order Store) {
    EventList Events{loadOf(), storeOf(Store), reading(loadOf(), 1),
                     storeOf(Plain, {{2, Dependency::Control}})};
    Events.front().Unordered = Events.back().Unordered = true;
    return allowing(Events, {{1, 0}, {1, 1}, {2, 1}, {2, 0}});
  };
  EXPECT_EQ(Allowing(Relaxed), Both);
  EXPECT_EQ(Allowing(Release), "");
}

} // namespace
} // namespace fencepost::model
