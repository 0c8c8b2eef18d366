// Tests what fix and relax take each order to cost on each machine.

#include "repair/Prices.h"

#include <gtest/gtest.h>

namespace fencepost::repair {
namespace {

TEST(Prices, AreTheWeightsUnderTheDefaultModels) {
  const Prices Price(defaultModels());
  for (Strength S : strongerThan(SiteKind::CompareExchange, {}))
    EXPECT_EQ(Price.of(SiteKind::CompareExchange, S), weightOf(S));
  EXPECT_FALSE(Price.isSecondChoice(SiteKind::Load));
}

TEST(Prices, AReleaseFenceIsDearOnlyOnArm) {
  const auto OfFence = [](Model Machine, Order O) {
    return Prices(std::array{Machine}).of(SiteKind::Fence, {O});
  };
  EXPECT_LT(OfFence(Model::Arm, Order::Acquire),
            OfFence(Model::Arm, Order::Release));
  EXPECT_EQ(OfFence(Model::Riscv, Order::Acquire),
            OfFence(Model::Riscv, Order::Release));
}

TEST(Prices, GrowStrictlyWithTheOrder) {
  const Prices Price(allModels());
  for (SiteKind Kind : {SiteKind::Load, SiteKind::Store, SiteKind::Update,
                        SiteKind::CompareExchange, SiteKind::Fence})
    for (Strength Weak : strongerThan(Kind, {}))
      for (Strength Strong : strongerThan(Kind, Weak))
        EXPECT_TRUE(Strong == Weak ||
                    Price.of(Kind, Weak) < Price.of(Kind, Strong));
}

} // namespace
} // namespace fencepost::repair
