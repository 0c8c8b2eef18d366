// Spells a token's bits and their checksum, six bits to a character.

#include "workers/Token.h"

#include "workers/Bits.h"

namespace fencepost {
namespace {

using workers::BitReader;
using workers::BitWriter;

constexpr std::string_view Prefix = "fp1-";
constexpr std::string_view Alphabet =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
constexpr size_t TokenChecksumBytes = 4;

std::string spell(const std::string &Bytes) {
  std::string Padded = Bytes + '\0';
  BitReader In(Padded);
  std::string Text((8 * Bytes.size() + 5) / 6, '\0');
  for (char &C : Text)
    C = Alphabet[In.bits(6)];
  return Text;
}

/// Requires that Text is all from the Alphabet.
std::string unspell(std::string_view Text) {
  BitWriter Out;
  for (char C : Text)
    Out.bits(Alphabet.find(C), 6);
  return Out.bytes().substr(0, 6 * Text.size() / 8);
}

bool hasAnyVersion(std::string_view Text) {
  size_t End = Text.find_first_not_of("0123456789", 2);
  return Text.starts_with("fp") && End > 2 && End < Text.size() &&
         Text[End] == '-';
}

} // namespace

std::string workers::sealToken(const std::string &Content) {
  return std::string(Prefix) + spell(withChecksum(Content, TokenChecksumBytes));
}

std::string encodeToken(const Token &T) {
  BitWriter Out;
  Out.bits(T.Binary, 64);
  Out.number(raw(T.MemoryModel));
  Out.number(raw(T.Search));
  Out.number(T.Flags);
  Out.number(T.LoopBound);
  Out.facts(T.Known);
  Out.path(T.Steps);
  if (T.IsCurrent) {
    // Tells it from the zeros that fill the last byte.
    Out.flag(true);
    Out.number(T.ExitStatus ? *T.ExitStatus + 1 : 0);
    Out.number(T.Overrides.size());
    for (const auto &[SiteIndex, Ordering, FailureOrdering] : T.Overrides) {
      Out.number(SiteIndex);
      Out.number(raw(Ordering));
      Out.number(raw(FailureOrdering));
    }
  }
  return workers::sealToken(Out.bytes());
}

std::optional<Token> decodeToken(std::string_view Text, std::string &Error) {
  auto Reject = [&](const std::string &Cause) {
    Error = "the replay token " + Cause;
    return std::nullopt;
  };
  if (!Text.starts_with(Prefix))
    return Reject(hasAnyVersion(Text)
                      ? "is from another version of Fencepost"
                      : "is damaged: it should start with 'fp1-'");
  if (size_t Bad = Text.find_first_not_of(Alphabet); Bad < Text.size())
    return Reject("is damaged: character " + std::to_string(Bad + 1) +
                  " cannot be part of a token");

  Text.remove_prefix(Prefix.size());
  std::string Bytes = unspell(Text);
  auto Body = workers::withoutChecksum(Bytes, TokenChecksumBytes);
  if (!Body || spell(Bytes) != Text)
    return Reject("is damaged: its checksum is wrong; was it copied whole?");

  BitReader In(*Body);
  Token T{.Binary = In.bits(64),
          .MemoryModel = In.choice(LastModel),
          .Search = In.choice(Engine::Probes),
          .Flags = In.number32(),
          .LoopBound = In.number32(),
          .Known = In.facts(),
          .Steps = In.path()};
  T.IsCurrent = !BitReader(In).complete();
  if (T.IsCurrent) {
    if (!In.flag())
      return Reject("is damaged: its content is malformed");
    if (uint64_t Status = In.number(UINT8_MAX + 1))
      T.ExitStatus = Status - 1;
    for (size_t Left = In.count(); Left && !In.failed(); --Left)
      T.Overrides.push_back(
          {In.number32(), In.choice(Order::SeqCst), In.choice(Order::SeqCst)});
  }
  if (!In.complete())
    return Reject("is damaged: its content is malformed");
  return T;
}

} // namespace fencepost
