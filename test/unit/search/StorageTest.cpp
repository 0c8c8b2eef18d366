// The trail, the interner and the set of states.

#include "states/StateSet.h"

#include <gtest/gtest.h>

namespace fencepost::states {
namespace {

TEST(Trail, UndoesToEachMark) {
  Trail Undo;
  Undo.create();
  uint64_t Word = 1;
  std::string Block = "as it was";
  Undo.set(Word, uint64_t{2});
  Trail::Mark Middle = Undo.mark();
  Undo.saveBlock(Block.data(), Block.size());
  Block[0] = 'X';
  Undo.set(Word, uint64_t{3});
  Undo.undo(Middle);
  EXPECT_EQ(Word, 2U);
  EXPECT_EQ(Block, "as it was");
  Undo.undo({});
  EXPECT_EQ(Word, 1U);
}

TEST(Trail, AnInsertedEntryIsUndoneLast) {
  Trail Undo;
  Undo.create();
  uint64_t Word = 5; // Written behind the trail's back; it was 4.
  Undo.set(Word, uint64_t{6});
  Undo.insert({}, std::array{Trail::Entry{&Word, 4}});
  Undo.undo({});
  EXPECT_EQ(Word, 4U);
}

TEST(Interner, NumbersEqualSequencesAlike) {
  Interner Numbers;
  for (int Pass = 0; Pass < 2; ++Pass)
    for (uint64_t I = 0; I < 500; ++I)
      ASSERT_EQ(Numbers.intern(std::vector<uint64_t>(I % 5 + 1, I / 5)), I + 1);
  EXPECT_EQ(Numbers.intern({}), 0U);
  EXPECT_TRUE(std::ranges::equal(Numbers[8], std::array{1, 1, 1}));
}

TEST(StateSet, KeepsItsNumbersAsStatesWiden) {
  StateSet Set;
  auto Insert = [&Set](uint32_t N, unsigned Width) {
    State S{{N % 7, N / 7}};
    return raw(Set.insert(S, Width, Set.prefetch(S, Width)));
  };
  for (uint32_t N = 0; N < 5000; ++N)
    ASSERT_EQ(Insert(N, 2), N);
  EXPECT_EQ(Insert(7 << 16, 2), 5000U);
  for (uint32_t N = 0; N < 5000; ++N)
    ASSERT_EQ(Insert(N, 5), N);

  State Found{{9, 9, 9}};
  Set.get(StateId{5000}, Found, 5);
  EXPECT_EQ(Found.Parts, (State{{0, 1 << 16}}.Parts));
}

} // namespace
} // namespace fencepost::states
