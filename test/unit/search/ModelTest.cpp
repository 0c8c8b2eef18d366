// The memory models' rules, on graphs built by hand.

#include "graph/Consistency.h"

#include <gtest/gtest.h>

namespace fencepost::graph {
namespace {

constexpr Order Rlx = Order::Relaxed, Acq = Order::Acquire,
                Rel = Order::Release, Sc = Order::SeqCst;

/// Four threads and two cells. Each store goes last unless it is told where.
class Litmus {
public:
  explicit Litmus(Model M) : Rules(consistencyOf(M, G)) {
    G.reset(Rules->synchronisesAlways());
    for (Value Child = 1; Child <= 4; ++Child) {
      G.draft() = {.Val = Child,
                   .Thread = ThreadIndex{0},
                   .Kind = EventKind::Create,
                   .Buffering = Drain::Full};
      add();
    }
    G.addInitial(X, 0);
    G.addInitial(Y, 0);
    FirstX = X.Newest;
    FirstY = Y.Newest;
  }

  EventId store(uint8_t Thread, Cell &C, Order O,
                EventId After = EventId::None) {
    return access(Thread, After == EventId::None ? C.Newest : After, O,
                  O == Sc ? Drain::Full : Drain::Store, false, true);
  }
  EventId load(uint8_t Thread, EventId From, Order O) {
    return access(Thread, From, O, Drain::Load, true, false);
  }
  EventId update(uint8_t Thread, EventId From, Order O) {
    return access(Thread, From, O, Drain::Full, true, true);
  }
  void fence(uint8_t Thread, Order O) {
    G.draft() = {.Thread = ThreadIndex{Thread},
                 .Kind = EventKind::Fence,
                 .Ordering = O,
                 .Buffering = O == Sc ? Drain::Full : Drain::Inert};
    add();
  }

  Graph G;
  Cell X, Y;
  EventId FirstX, FirstY;
  bool Allowed = true;

private:
  EventId access(uint8_t Thread, EventId Source, Order O, Drain Buffering,
                 bool Reads, bool Writes) {
    ThreadIndex L{Thread};
    EventId Visible = G.oldestVisible(L, *G[Source].Where);
    while (Visible != Source && Visible != EventId::None)
      Visible = G[Visible].After;
    Allowed &= Visible == Source;
    Rules->beginOperation();
    auto Outlook = G[Source].After == EventId::None
                       ? Consistency::Outlook::Allowed
                       : Rules->judgeOlder({L, Source, Buffering, O});
    G.draft() = {.Where = G[Source].Where,
                 .Source = Source,
                 .Thread = L,
                 .Kind = EventKind::Access,
                 .Ordering = O,
                 .Buffering = Buffering,
                 .Reads = Reads,
                 .Writes = Writes};
    EventId Id = add();
    Allowed &= Outlook == Consistency::Outlook::Undecided
                   ? Rules->allowsNewest()
                   : Outlook == Consistency::Outlook::Allowed;
    return Id;
  }
  EventId add() {
    EventId Id = G.add();
    Rules->synchronise(Id);
    return Id;
  }

  std::unique_ptr<Consistency> Rules;
};

/// The models that allow an execution, by their initials.
template <typename F> std::string allowing(F Build) {
  std::string Initials;
  for (Model M : allModels()) {
    Litmus L(M);
    Build(L);
    if (L.Allowed)
      Initials += nameOf(M)[0];
  }
  return Initials;
}

TEST(Models, StoreBuffering) {
  auto With = [](Order Store, Order Fence, Order Load) {
    return allowing([=](Litmus &L) {
      L.store(1, L.X, Store);
      L.fence(1, Fence);
      L.load(1, L.FirstY, Load);
      L.store(2, L.Y, Store);
      L.fence(2, Fence);
      L.load(2, L.FirstX, Load);
    });
  };
  EXPECT_EQ(With(Rel, Order::AcqRel, Acq), "tpr");
  EXPECT_EQ(With(Sc, Rlx, Acq), "r");
  EXPECT_EQ(With(Sc, Rlx, Sc), "");
  EXPECT_EQ(With(Rlx, Sc, Rlx), "");
}

TEST(Models, MessagePassing) {
  auto With = [](Order Before, Order Store, Order Load, Order After) {
    return allowing([=](Litmus &L) {
      L.store(1, L.X, Rlx);
      L.fence(1, Before);
      L.load(2, L.store(1, L.Y, Store), Load);
      L.fence(2, After);
      L.load(2, L.FirstX, Rlx);
    });
  };
  EXPECT_EQ(With(Rlx, Rlx, Acq, Rlx), "pr");
  EXPECT_EQ(With(Rlx, Rel, Rlx, Rlx), "r");
  EXPECT_EQ(With(Rlx, Rel, Acq, Rlx), "");
  EXPECT_EQ(With(Rel, Rlx, Rlx, Acq), "");
}

TEST(Models, OnlyUpdatesContinueAReleaseSequence) {
  auto With = [](bool ByUpdate) {
    return allowing([=](Litmus &L) {
      L.store(1, L.X, Rlx);
      EventId Head = L.store(1, L.Y, Rel);
      L.load(2, ByUpdate ? L.update(3, Head, Rlx) : L.store(1, L.Y, Rlx), Acq);
      L.load(2, L.FirstX, Rlx);
    });
  };
  EXPECT_EQ(With(true), "");
  EXPECT_EQ(With(false), "r");
}

TEST(Models, IndependentReadsOfIndependentWrites) {
  auto With = [](Order Access, Order Fence) {
    return allowing([=](Litmus &L) {
      L.load(3, L.store(1, L.X, Access), Access);
      L.fence(3, Fence);
      L.load(3, L.FirstY, Access);
      L.load(4, L.store(2, L.Y, Access), Access);
      L.fence(4, Fence);
      L.load(4, L.FirstX, Access);
    });
  };
  EXPECT_EQ(With(Rlx, Order::AcqRel), "r");
  EXPECT_EQ(With(Rlx, Sc), "");
  EXPECT_EQ(With(Sc, Rlx), "");
}

TEST(Models, TwoPlusTwoWrites) {
  auto With = [](Order Store) {
    return allowing([=](Litmus &L) {
      L.store(1, L.X, Store);
      L.store(1, L.Y, Store);
      L.store(2, L.Y, Store);
      L.store(2, L.X, Store, L.FirstX);
    });
  };
  EXPECT_EQ(With(Rlx), "pr");
  EXPECT_EQ(With(Rel), "r");
  EXPECT_EQ(With(Sc), "");
}

TEST(Models, AThreadReadsItsOwnBufferedStore) {
  EXPECT_EQ(allowing([](Litmus &L) {
              L.load(1, L.store(1, L.X, Rlx), Rlx);
              L.load(1, L.FirstY, Rlx);
              L.load(2, L.store(2, L.Y, Rlx), Rlx);
              L.load(2, L.FirstX, Rlx);
            }),
            "tpr");
}

TEST(Models, ReadsDoNotGoBackInTime) {
  EXPECT_EQ(allowing([](Litmus &L) {
              L.load(2, L.store(1, L.X, Rlx), Rlx);
              L.load(2, L.FirstX, Rlx);
            }),
            "");
}

TEST(Graph, TruncationRestoresCoherenceOrder) {
  Litmus L(Model::RC11);
  EventId First = L.store(1, L.X, Rlx);
  EventId Inserted = L.store(2, L.X, Rlx, L.FirstX);
  L.load(3, Inserted, Rlx);
  EXPECT_EQ(L.G[First].Before, Inserted);
  L.G.truncate(Inserted);
  EXPECT_EQ(L.G[First].Before, L.FirstX);
  EXPECT_EQ(L.G[L.FirstX].After, First);
  EXPECT_EQ(L.X.Latest, First);
  EXPECT_EQ(L.G.length(ThreadIndex{3}), 0);
}

} // namespace
} // namespace fencepost::graph
