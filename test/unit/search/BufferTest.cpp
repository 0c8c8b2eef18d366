// The rules of a store buffer.

#include "states/Buffer.h"

#include <gtest/gtest.h>

namespace fencepost::states {
namespace {

constexpr Address X{0x1000}, Y{0x1008}, Z{0x1010};

std::string flushable(const Buffer &B, Buffering M) {
  std::string Each;
  for (size_t I = 0; I < B.view().size(); ++I)
    Each += canFlush(B.view(), I, M) ? 'y' : 'n';
  return Each;
}

TEST(Buffer, OnlyPsoLetsStoresPass) {
  Buffer B;
  B.add({X, 1, 4});
  B.add({Y, 1, 4});
  B.add({X + 2, 1, 1});
  B.add({Z, 1, 4, /*Release=*/true});
  B.add({Z + 4, 1, 4});
  EXPECT_EQ(flushable(B, Buffering::InOrder), "ynnnn");
  EXPECT_EQ(flushable(B, Buffering::ByCell), "yynny");
}

TEST(Buffer, AFenceOutlivesTheStoreBeforeIt) {
  Buffer B;
  B.add({X, 1, 4});
  B.add({Y, 1, 4});
  B.addFence();
  B.add({Z, 1, 4});
  B.flush(1);
  EXPECT_EQ(flushable(B, Buffering::ByCell), "yn");
}

TEST(Buffer, ForwardsByteByByte) {
  Buffer B;
  B.add({X, 0x2211, 2});
  B.add({X + 1, 0x4433, 2});
  EXPECT_EQ(forward(B.view(), X, 4, 0xddccbbaa), 0xdd443311U);
  EXPECT_EQ(forward(B.view(), X + 2, 1, 0xcc), 0x44U);
  EXPECT_EQ(forward(B.view(), Y, 4, 7), 7U);
}

TEST(Buffer, PlainWritesStayUntilSomethingMustFollowThem) {
  Buffer B;
  B.addPlain(X, 0x0f);
  B.add({Y, 1, 4});
  B.add({Z, 1, 4, /*Release=*/true});
  B.flush(1);
  ASSERT_EQ(B.view().size(), 2U);
  EXPECT_EQ(B.view()[0].bytesOf(X), 0x0f);
  B.flush(1);
  EXPECT_TRUE(B.view().empty());
}

} // namespace
} // namespace fencepost::states
