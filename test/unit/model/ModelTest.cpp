// Tests the table of models, the order among them, and their guarantees.

#include "model/Model.h"

#include <gtest/gtest.h>

namespace fencepost {
namespace {

TEST(Models, AreFoundByTheirNames) {
  EXPECT_EQ(allModels().size(), raw(LastModel) + 1U);
  for (Model M : allModels())
    EXPECT_EQ(modelNamed(nameOf(M)), M);
  EXPECT_FALSE(modelNamed("TSO"));
  EXPECT_EQ(namesOf(std::array{Model::SC, Model::RC11}), "sc,rc11");
}

TEST(Models, AreListedAfterAllThatTheyInclude) {
  const std::vector<Model> All = allModels();
  for (size_t I = 0; I < All.size(); ++I) {
    EXPECT_TRUE(includes(All[I], All[I]));
    EXPECT_TRUE(includes(All[I], strongestModel()));
    for (size_t Later = I + 1; Later < All.size(); ++Later)
      EXPECT_FALSE(includes(All[I], All[Later]));
  }
}

TEST(Models, IncludeTransitively) {
  EXPECT_TRUE(includes(Model::RC11, Model::PSO));
  EXPECT_TRUE(includes(Model::PSO, Model::TSO));
  EXPECT_TRUE(includes(Model::RC11, Model::TSO));
  EXPECT_EQ(weakestOf(std::array{Model::SC, Model::PSO, Model::TSO}),
            std::vector{Model::PSO});
}

TEST(Models, OnlyTheLanguageMakesRacesErrors) {
  for (Model M : allModels())
    EXPECT_EQ(racesAreErrors(M), M == languageModel());
}

/// A letter for each guarantee: Buffered, Releases, Acquires.
std::string lettersOf(Model M, Action A) {
  const Guarantees G = definitionOf(M).GuaranteesOf(A);
  return std::string(G.Buffered ? "B" : "") + (G.Releases ? "R" : "") +
         (G.Acquires ? "A" : "");
}

TEST(Guarantees, OfEachModel) {
  const auto Row = [](Action A) {
    return lettersOf(Model::SC, A) + "|" + lettersOf(Model::TSO, A) + "|" +
           lettersOf(Model::PSO, A) + "|" + lettersOf(Model::RC11, A);
  };
  EXPECT_EQ(Row({Action::Store, Order::Plain}), "RA|BRA|BA|");
  EXPECT_EQ(Row({Action::Store, Order::Release}), "RA|BRA|BRA|R");
  EXPECT_EQ(Row({Action::Store, Order::SeqCst, true}), "RA|RA|RA|RA");
  EXPECT_EQ(Row({Action::Update, Order::Relaxed, true}), "RA|RA|RA|");
  EXPECT_EQ(Row({Action::Load, Order::Relaxed}), "RA|RA|A|");
  EXPECT_EQ(Row({Action::Fence, Order::Acquire}), "RA|RA|A|A");
  EXPECT_EQ(Row({Action::Fence, Order::Release}), "RA|RA|RA|R");
}

} // namespace
} // namespace fencepost
