// Letters between a process and its child.

#include "workers/Child.h"

#include <gtest/gtest.h>
#include <unistd.h>

namespace fencepost::workers {
namespace {

TEST(Channel, BothEndsMaySendMoreThanTheSocketHolds) {
  const std::string Big(4 << 20, 'x');
  auto Exchange = [&](Channel &Link) {
    Link.send({3, Big});
    Letter Got = Link.receive().value_or(Letter{});
    return Got.Rank == 3 && Got.Body == Big ? 0 : 1;
  };
  std::unique_ptr<Child> Other = Child::start(Exchange);
  ASSERT_TRUE(Other);
  EXPECT_EQ(Exchange(Other->Link), 0);
  EXPECT_EQ(Other->join(), "exited with status 0");
}

TEST(Channel, HalfALetterIsNoLetter) {
  std::unique_ptr<Child> Other = Child::start([](Channel &Link) {
    Link.send({.Body = "whole"});
    std::array<uint64_t, 3> Start = {0, 100, 0};
    return write(Link.descriptor(), Start.data(), sizeof Start) > 0 ? 7 : 1;
  });
  ASSERT_TRUE(Other);
  EXPECT_EQ(Other->Link.receive().value_or(Letter{}).Body, "whole");
  EXPECT_FALSE(Other->Link.receive());
  Other->Link.send({.Body = "to nobody"});
  EXPECT_EQ(Other->join(), "exited with status 7");
}

} // namespace
} // namespace fencepost::workers
