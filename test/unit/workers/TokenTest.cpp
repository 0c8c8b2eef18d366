// Replay tokens: what they keep, how long they are, and what is refused.

#include "workers/Token.h"

#include <gtest/gtest.h>

namespace fencepost {
namespace {

Token sample() {
  return {.Binary = 0x0123456789abcdef,
          .MemoryModel = Model::TSO,
          .Search = Engine::Graph,
          .Flags = 1,
          .Known = {{Fact::Racy, 64, 15}, {Fact::Polled, 8, 0}},
          .Steps = {0, 0, 0, 1, UINT32_MAX, 0, 2, 0, 0, 1}};
}

std::string errorOf(const std::string &Text) {
  std::string Error;
  return decodeToken(Text, Error) ? "accepted" : Error;
}

TEST(Token, KeepsEveryField) {
  Token Extreme = {UINT64_MAX, Model::RC11, Engine::States, UINT32_MAX,
                   UINT32_MAX};
  Extreme.Known = {{Fact::Racy, UINT64_MAX, 0},
                   {Fact::Polled, 0, UINT64_MAX},
                   {Fact::Polled, 0x7fff12345678, 3}};
  Extreme.ExitStatus = UINT8_MAX;
  Extreme.Overrides = {{0, Order::Plain, Order::Plain},
                       {UINT32_MAX, Order::SeqCst, Order::Acquire}};
  for (uint32_t Step : {0U, UINT32_MAX, UINT32_MAX - 1, 1U << 31})
    Extreme.Steps.insert(Extreme.Steps.end(), 255 + Step % 4, Step);
  for (const Token &T : {Token{}, sample(), Extreme}) {
    std::string Error;
    EXPECT_EQ(decodeToken(encodeToken(T), Error), T) << Error;
  }
}

// Tokens are kept in bug reports, so a change here needs a new version.
TEST(Token, TheSpellingOfVersionOneIsFixed) {
  const std::string Released = "fp1-v38qJeWRjEgkaRAwuYITysreJLAxYosc";
  Token First = sample();
  First.IsCurrent = false;
  std::string Error;
  EXPECT_EQ(decodeToken(Released, Error), First) << Error;
  EXPECT_EQ(encodeToken(First), Released);
}

TEST(Token, RunsAreShort) {
  Token Long = sample();
  Long.Steps.assign(1000, 0);
  EXPECT_LT(encodeToken(Long).size(), 50U);
}

TEST(Token, AnyChangedOrLostCharacterIsNoticed) {
  std::string Sound = encodeToken(sample());
  for (size_t I = 0; I < Sound.size(); ++I) {
    EXPECT_NE(errorOf(Sound.substr(0, I)), "accepted");
    std::string Changed = Sound;
    for (Changed[I] = ' '; Changed[I] <= '~'; ++Changed[I])
      EXPECT_EQ(errorOf(Changed) == "accepted", Changed == Sound) << Changed;
  }
  EXPECT_NE(errorOf(Sound + "A"), "accepted");
}

TEST(Token, TheErrorNamesTheCause) {
  EXPECT_EQ(errorOf("hello"),
            "the replay token is damaged: it should start with 'fp1-'");
  EXPECT_EQ(errorOf("fp12-AAAA"),
            "the replay token is from another version of Fencepost");
  EXPECT_EQ(errorOf("fp1-AA AA"), "the replay token is damaged: character 7 "
                                  "cannot be part of a token");
  EXPECT_EQ(errorOf("fp1-AAAAAAAA"),
            "the replay token is damaged: its checksum "
            "is wrong; was it copied whole?");
}

} // namespace
} // namespace fencepost
