// Tests edits, and the diffs that are made of them.

#include "repair/Text.h"
#include "repair/Diff.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <sstream>

using namespace fencepost::repair;

namespace {

const SourceFile Any;

Edit edit(unsigned Begin, unsigned End, std::string Text, int Rank = 0) {
  return {&Any, Begin, End, Rank, std::move(Text)};
}

std::string diff(std::string_view Text, const Edits &All) {
  return unifiedDiff("a.c", Text, editsOf(Any, All));
}

/// Reads a diff as strictly as patch would with no fuzz.
std::string applyDiff(const std::string &Old, const std::string &Diff) {
  std::vector<std::string> Lines;
  std::istringstream In(Diff);
  for (std::string Line; std::getline(In, Line);) {
    if (Line.starts_with('\\'))
      Lines.back().pop_back();
    else
      Lines.push_back(Line + '\n');
  }
  std::string New;
  size_t Done = 0;
  long OldLeft = 0;
  long NewLeft = 0;
  auto LinesIn = [](std::string_view Text) {
    return std::ranges::count(Text, '\n');
  };
  for (size_t I = 2; I < Lines.size(); ++I) {
    const std::string &Line = Lines[I];
    if (OldLeft == 0 && NewLeft == 0) {
      std::string Head = Line;
      std::ranges::replace_if(
          Head, [](char C) { return C < '0' || C > '9'; }, ' ');
      long OldStart = 0;
      long NewStart = 0;
      std::istringstream(Head) >> OldStart >> OldLeft >> NewStart >> NewLeft;
      while (LinesIn(Old.substr(0, Done)) < OldStart - 1)
        New += Old[Done++];
      EXPECT_EQ(LinesIn(New) + (NewLeft == 0 ? 0 : 1), NewStart);
      continue;
    }
    if (Line[0] != '+') {
      EXPECT_EQ(Old.substr(Done, Line.size() - 1), Line.substr(1));
      Done += Line.size() - 1;
      --OldLeft;
    }
    if (Line[0] != '-') {
      New += Line.substr(1);
      --NewLeft;
    }
  }
  EXPECT_TRUE(OldLeft == 0 && NewLeft == 0);
  return New + Old.substr(Done);
}

TEST(Edits, GoByOffsetThenRankAndCountOnce) {
  SourceFile Other;
  Edits All = {edit(2, 2, "}", 1), edit(2, 2, "f;"), edit(2, 2, "}", 1),
               edit(0, 1, "b"),    edit(0, 0, "{"),  {&Other, 0, 1, 0, "?"}};
  EXPECT_EQ(applyEdits("a;", editsOf(Any, All)), "{b;f;}");
}

TEST(Edits, MustNotOverlap) {
  EXPECT_THROW(applyEdits("abc", {edit(0, 2, "x"), edit(1, 3, "y")}),
               std::logic_error);
}

TEST(Edits, MapOffsetsBack) {
  // "abcdef" becomes "aXXbcYf".
  Edits Sorted = {edit(1, 1, "XX"), edit(3, 5, "Y")};
  std::vector<unsigned> Before(7);
  for (unsigned Offset = 0; Offset < Before.size(); ++Offset)
    Before[Offset] = offsetBeforeEdits(Offset, Sorted);
  EXPECT_EQ(Before, (std::vector<unsigned>{0, 1, 1, 1, 2, 3, 5}));
}

TEST(Lines, EndInThreeWays) {
  std::string_view Text = "a\r\n\tb\rc\nd";
  EXPECT_EQ(offsetOf(Text, 2, 2), 4U);
  EXPECT_EQ(offsetOf(Text, 4, 1), 8U);
  EXPECT_EQ(offsetOf(Text, 1, 4), std::nullopt);
  EXPECT_EQ(offsetOf(Text, 5, 1), std::nullopt);
  EXPECT_EQ(offsetOf(Text, 1, 0), std::nullopt);
  EXPECT_EQ(lineOf(Text, 6), 3U);
  EXPECT_EQ(indentAt(Text, 4), "\t");
  EXPECT_EQ(lineEndNear(Text, 0), "\r\n");
  EXPECT_EQ(lineEndNear(Text, 6), "\r");
  EXPECT_EQ(lineEndNear(Text, 8), "\n");
  EXPECT_EQ(lineEndNear("x", 0), "\n");
}

TEST(Diff, ShowsANewLineAsNoMoreThanThat) {
  EXPECT_EQ(
      diff("1\n2\n3\n4\n5\n6\n7\n8\n", {edit(8, 8, "new\n")}),
      "--- a.c\n+++ a.c\n@@ -2,6 +2,7 @@\n 2\n 3\n 4\n+new\n 5\n 6\n 7\n");
}

TEST(Diff, IsEmptyWithoutAChange) {
  EXPECT_EQ(diff("a\n", {edit(0, 1, "a")}), "");
}

TEST(Diff, KeepsCarriageReturnsAndAMissingNewline) {
  EXPECT_EQ(diff("a\r\nb", {edit(3, 4, "c")}),
            "--- a.c\n+++ a.c\n@@ -1,2 +1,2 @@\n a\r\n"
            "-b\n\\ No newline at end of file\n"
            "+c\n\\ No newline at end of file\n");
}

TEST(Diff, NamesFilesAsPatchReadsThem) {
  auto Header = [](std::string_view Name) {
    std::string Text = unifiedDiff(Name, "a\n", {edit(0, 1, "b")});
    return Text.substr(0, Text.find('\n'));
  };
  EXPECT_EQ(Header("my lock.c"), "--- my lock.c\t");
  EXPECT_EQ(Header("a\"b\\c\n.c"), R"(--- "a\"b\\c\012.c")");
}

TEST(Diff, DoesWhatTheEditsDo) {
  std::mt19937 Random(1);
  auto Text = [&](size_t Most) {
    std::string Made(Random() % Most, ' ');
    for (char &C : Made)
      C = "ab\n\n\r"[Random() % 5];
    return Made;
  };
  for (int Round = 0; Round < 2000; ++Round) {
    std::string Old = Text(90);
    Edits All;
    for (unsigned At = Random() % 30; At <= Old.size(); At += 4 + Random() % 40)
      All.push_back(edit(
          At, std::min<unsigned>(At + (Random() % 4), Old.size()), Text(5)));
    ASSERT_EQ(applyDiff(Old, diff(Old, All)), applyEdits(Old, All)) << Round;
  }
}

} // namespace
