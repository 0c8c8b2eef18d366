// Tests each model's axioms on the weak outcomes of the classic litmus tests.

#include "model/Event.h"

#include <gtest/gtest.h>

namespace fencepost::model {
namespace {

using enum Order;

constexpr Address X{8};
constexpr Address Y{16};

/// Lists events. A load reads the initial value unless it names a source, and
/// writes are coherent in the order they are added unless they say otherwise.
class Litmus {
public:
  Litmus &store(unsigned Thread, Address Cell, Order O = Relaxed) {
    return add({Action::Store, O, drainsAsStoreOrFence(O)}, Thread, Cell);
  }
  Litmus &load(unsigned Thread, Address Cell, Order O = Relaxed,
               int Source = Event::None) {
    return add({Action::Load, O}, Thread, Cell, Source);
  }
  Litmus &update(unsigned Thread, Address Cell, Order O, int Source) {
    return add({Action::Update, O, true}, Thread, Cell, Source);
  }
  Litmus &fence(unsigned Thread, Order O) {
    return add({Action::Fence, O, drainsAsStoreOrFence(O)}, Thread);
  }
  /// One of the two events of a race.
  Litmus &racing(unsigned Thread) {
    add({}, Thread).Events.back().Unordered = true;
    return *this;
  }
  /// Makes the last event, a store, the first write to its cell.
  Litmus &firstInCoherence() {
    placeInCoherence(Events.back(), 0, Events);
    return *this;
  }

  bool allowedBy(Model M) const { return definitionOf(M).Allows(Events); }

  /// The default models that allow the events. Checks that all models respect
  /// `includes`.
  std::string models() const {
    std::vector<Model> Allowing = allModels();
    std::erase_if(Allowing, [&](Model M) { return !allowedBy(M); });
    for (Model Strong : Allowing)
      for (Model Weak : allModels())
        EXPECT_TRUE(!includes(Weak, Strong) || allowedBy(Weak));
    std::erase_if(Allowing, runsOutOfOrder);
    return namesOf(Allowing);
  }

private:
  Litmus &add(Action Does, unsigned Thread, Address Cell = Address::Null,
              int Source = Event::None) {
    Event E{Does, Thread, Cell};
    E.Source = Source;
    placeInCoherence(E, Events.size() + 1, Events);
    Events.push_back(E);
    return *this;
  }

  EventList Events;
};

TEST(Axioms, EveryModelAllowsAnInterleaving) {
  Litmus Run;
  Run.store(1, X, SeqCst).load(2, X, SeqCst, 0).store(2, Y).load(1, Y);
  EXPECT_EQ(Run.models(), namesOf(defaultModels()));
}

TEST(Axioms, StoreBufferingNeedsSeqCstOnBothSides) {
  const auto Models = [](Order Store, Order Load, Order Left, Order Right) {
    Litmus Run;
    Run.store(1, X, Store).fence(1, Left).load(1, Y, Load);
    Run.store(2, Y, Store).fence(2, Right).load(2, X, Load);
    return Run.models();
  };
  EXPECT_EQ(Models(Release, Acquire, Relaxed, Relaxed), "tso,pso,rc11");
  EXPECT_EQ(Models(Relaxed, Relaxed, SeqCst, AcqRel), "tso,pso,rc11");
  EXPECT_EQ(Models(Relaxed, Relaxed, SeqCst, SeqCst), "");
  EXPECT_EQ(Models(SeqCst, Relaxed, Relaxed, Relaxed), "rc11");
  EXPECT_EQ(Models(SeqCst, SeqCst, Relaxed, Relaxed), "");
}

TEST(Axioms, SeqCstAccessesPairWithASeqCstFence) {
  Litmus Run;
  Run.store(1, X, SeqCst).load(1, Y, SeqCst);
  Run.store(2, Y).fence(2, SeqCst).load(2, X);
  EXPECT_EQ(Run.models(), "");
}

TEST(Axioms, AThreadReadsItsOwnStoreEarly) {
  Litmus Run;
  Run.store(1, X).load(1, X, Acquire, 0).load(1, Y);
  Run.store(2, Y).load(2, Y, Acquire, 3).load(2, X);
  EXPECT_EQ(Run.models(), "tso,pso,rc11");
}

TEST(Axioms, MessagePassingNeedsLessOnHardware) {
  const auto Models = [](Order Before, Order Store, Order Load, Order After) {
    Litmus Run;
    Run.store(1, X, Release).fence(1, Before).store(1, Y, Store);
    Run.load(2, Y, Load, 2).fence(2, After).load(2, X, Acquire);
    return Run.models();
  };
  EXPECT_EQ(Models(Acquire, Relaxed, Acquire, Acquire), "pso,rc11");
  EXPECT_EQ(Models(Release, Relaxed, Relaxed, Relaxed), "rc11");
  EXPECT_EQ(Models(Relaxed, Release, Relaxed, Relaxed), "rc11");
  EXPECT_EQ(Models(Release, Relaxed, Acquire, Relaxed), "");
  EXPECT_EQ(Models(Release, Relaxed, Relaxed, Acquire), "");
  EXPECT_EQ(Models(Relaxed, Release, Acquire, Relaxed), "");
  EXPECT_EQ(Models(Relaxed, Release, Relaxed, Acquire), "");
}

TEST(Axioms, TwoPlusTwoWrites) {
  const auto Models = [](Order O) {
    Litmus Run;
    Run.store(1, X, O).store(1, Y, O).firstInCoherence();
    Run.store(2, Y, O).store(2, X, O).firstInCoherence();
    return Run.models();
  };
  EXPECT_EQ(Models(Relaxed), "pso,rc11");
  EXPECT_EQ(Models(Release), "rc11");
  EXPECT_EQ(Models(SeqCst), "");
}

TEST(Axioms, IndependentReadsOfIndependentWrites) {
  const auto Models = [](Order Load) {
    Litmus Run;
    Run.store(1, X, SeqCst).store(2, Y, SeqCst);
    Run.load(3, X, Load, 0).load(3, Y, Load);
    Run.load(4, Y, Load, 1).load(4, X, Load);
    return Run.models();
  };
  EXPECT_EQ(Models(Acquire), "rc11");
  EXPECT_EQ(Models(SeqCst), "");
}

TEST(Axioms, NoReaderGoesBackInCoherenceOrder) {
  EXPECT_EQ(Litmus().store(1, X).load(2, X, Relaxed, 0).load(2, X).models(),
            "");
}

TEST(Axioms, AReleaseSequenceOrdersARace) {
  const auto Models = [](Order Store, Order Update, Order Load) {
    Litmus Run;
    Run.racing(1).store(1, Y, Store).update(2, Y, Update, 1);
    Run.load(3, Y, Load, 2).racing(3);
    return Run.models();
  };
  EXPECT_EQ(Models(Relaxed, SeqCst, Acquire), "pso,rc11");
  EXPECT_EQ(Models(Release, Relaxed, Relaxed), "rc11");
  EXPECT_EQ(Models(Release, Relaxed, Acquire), "");
}

} // namespace
} // namespace fencepost::model
