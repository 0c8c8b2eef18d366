// Tests composition and the check for cycles, across a word of the bit matrix.

#include "model/Relation.h"

#include <gtest/gtest.h>

namespace fencepost::model {
namespace {

TEST(Relation, ComposesInOrder) {
  Relation First(70);
  Relation Second(70);
  First.add(1, 65);
  Second.add(65, 3);
  EXPECT_TRUE(First.then(Second).has(1, 3));
  EXPECT_FALSE(First.then(Second).has(1, 65));
  EXPECT_FALSE(Second.then(First).has(1, 3));
}

TEST(Relation, FindsALongCycleInEitherDirection) {
  for (bool Up : {true, false}) {
    Relation Chain = Relation::where(70, [&](size_t From, size_t To) {
      return Up ? From + 1 == To : To + 1 == From;
    });
    EXPECT_TRUE(Chain.isAcyclic());
    Chain.add(Up ? 69 : 0, Up ? 0 : 69);
    EXPECT_FALSE(Chain.isAcyclic());
  }
}

} // namespace
} // namespace fencepost::model
