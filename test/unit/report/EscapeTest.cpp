// The user's text stays text.

#include "report/Escape.h"

#include <gtest/gtest.h>

namespace fencepost::report {
namespace {

TEST(Escape, KeepsUtf8AndReadsOtherBytesAsLatin1) {
  EXPECT_EQ(toUtf8("é 鍵 🔒"), "é 鍵 🔒");
  EXPECT_EQ(toUtf8("caf\xe9!"), "café!");
  EXPECT_EQ(toUtf8("\xc3"), "Ã");
}

TEST(Escape, RejectsOverlongFormsSurrogatesAndTooLargeCodes) {
  EXPECT_EQ(toUtf8("\xc0\xbc"), "À¼");
  EXPECT_EQ(toUtf8("\xed\xb0\xb0"), "í°°");
  EXPECT_EQ(toUtf8("\xf4\xb0\xb0\xb0"), "ô°°°");
  EXPECT_EQ(toUtf8("\xf8\xb0\xb0\xb0"), "ø°°°");
}

TEST(Escape, SpellsOutWhatControlsATerminal) {
  EXPECT_EQ(printable("\x1b[2J\r\n\t\x7f"), "\\x1b[2J\\x0d\\n\\t\\x7f");
  EXPECT_EQ(printable(std::string_view("a\0b", 3)), "a\\x00b");
  EXPECT_EQ(printable("\x9b \xc2\x9b"), "\\x9b \\x9b");
  EXPECT_EQ(printable("\xe2\x80\xae"), "\\u202e");
}

TEST(Escape, ShortensByColumnsAndNeverWithinACharacter) {
  EXPECT_EQ(displayWidth("é鍵a"), 4U);
  EXPECT_EQ(shorten("鍵鍵鍵", 6), "鍵鍵鍵");
  EXPECT_EQ(shorten("鍵鍵鍵鍵", 6), "鍵...");
  EXPECT_EQ(shortenInside("object.inner.member", 12), "obj...member");
}

TEST(Escape, QuotesForEachFormat) {
  EXPECT_EQ(escapeHtml("<a b='&'>\""), "&lt;a b=&#39;&amp;&#39;&gt;&quot;");
  EXPECT_EQ(escapeDot("\"\\N&lt;\n"), "\\\"\\\\N&amp;lt;\\\\n");
  EXPECT_EQ(escapeUriPath("a b/#?%:\xe9.c"), "a%20b/%23%3F%25%3A%E9.c");
}

} // namespace
} // namespace fencepost::report
