// Writes and reads numbers, texts, paths and facts bit by bit.

#include "workers/Bits.h"

#include <bit>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace fencepost::workers {
namespace {

/// Longer runs in a path are split, so that few bytes cannot claim much memory.
constexpr size_t LongestRun = 256;

unsigned widthOf(uint64_t Number) {
  return static_cast<unsigned>(std::bit_width(Number));
}

} // namespace

void BitWriter::bits(uint64_t Bits, unsigned Width) {
  for (unsigned I = 0; I < Width; ++I, ++Position) {
    if (Position % 8 == 0)
      Bytes.push_back(0);
    Bytes.back() =
        static_cast<char>(Bytes.back() | (Bits >> I & 1) << Position % 8);
  }
}

// Each of the two numbers, the width plus one and then the value, is written
// without its leading one.
void BitWriter::number(uint64_t Number) {
  unsigned Width = widthOf(Number);
  unsigned Zeros = widthOf(Width + 1) - 1;
  bits(0, Zeros);
  bits(1, 1);
  bits(Width + 1, Zeros);
  if (Width)
    bits(Number, Width - 1);
}

void BitWriter::text(std::string_view Text) {
  number(Text.size());
  for (char C : Text)
    bits(static_cast<uint8_t>(C), 8);
}

// Each run is its value plus one, which makes UINT32_MAX small, and its length.
void BitWriter::path(const Path &Steps) {
  number(Steps.size());
  for (size_t I = 0; I < Steps.size();) {
    size_t Run = 1;
    while (Run < LongestRun && I + Run < Steps.size() &&
           Steps[I + Run] == Steps[I])
      ++Run;
    number(static_cast<uint32_t>(Steps[I] + 1));
    number(Run - 1);
    I += Run;
  }
}

// Neighbours in the set are close, so each is written as a difference.
void BitWriter::facts(const Facts &Known) {
  number(Known.size());
  Fact Last = {};
  for (const Fact &F : Known) {
    number(F.About - Last.About);
    number(F.Subject - (F.About == Last.About ? Last.Subject : 0));
    number(F.Detail);
    Last = F;
  }
}

uint64_t BitReader::fail() {
  Failed = true;
  Position = 8 * Bytes.size();
  return 0;
}

uint64_t BitReader::bits(unsigned Width) {
  if (Width > bitsLeft())
    return fail();
  uint64_t Bits = 0;
  for (unsigned I = 0; I < Width; ++I, ++Position) {
    uint64_t Byte = static_cast<uint8_t>(Bytes[Position / 8]);
    Bits |= (Byte >> Position % 8 & 1) << I;
  }
  return Bits;
}

uint64_t BitReader::number(uint64_t Most) {
  unsigned Zeros = 0;
  while (!flag())
    if (++Zeros == widthOf(64 + 1))
      return fail();
  auto Width = static_cast<unsigned>((1U << Zeros | bits(Zeros)) - 1);
  if (Width > 64)
    return fail();
  uint64_t Number = Width ? uint64_t{1} << (Width - 1) | bits(Width - 1) : 0;
  return Failed || Number > Most ? fail() : Number;
}

std::string BitReader::text() {
  std::string Text(number(bitsLeft() / 8), '\0');
  for (char &C : Text)
    C = static_cast<char>(bits(8));
  return Text;
}

Path BitReader::path() {
  Path Steps;
  uint64_t Size = number();
  while (Steps.size() < Size && !Failed) {
    uint32_t Step = number32() - 1;
    size_t Run = number(std::min(LongestRun, Size - Steps.size()) - 1) + 1;
    Steps.insert(Steps.end(), Run, Step);
  }
  return Steps;
}

Facts BitReader::facts() {
  Facts Known;
  Fact Last = {};
  for (size_t Left = count(); Left && !Failed; --Left) {
    Fact F;
    F.About =
        static_cast<Fact::Topic>(Last.About + number(UINT8_MAX - Last.About));
    F.Subject = number() + (F.About == Last.About ? Last.Subject : 0);
    F.Detail = number();
    Known.insert(F);
    Last = F;
  }
  return Known;
}

bool BitReader::complete() {
  return !Failed && bitsLeft() < 8 &&
         bits(static_cast<unsigned>(bitsLeft())) == 0;
}

uint64_t hashOf(std::string_view Bytes) {
  return XXH64(Bytes.data(), Bytes.size(), 0);
}

namespace {

std::string checksumOf(std::string_view Bytes, size_t Width) {
  BitWriter Sum;
  Sum.bits(hashOf(Bytes), static_cast<unsigned>(8 * Width));
  return Sum.bytes();
}

} // namespace

std::string withChecksum(std::string Bytes, size_t Width) {
  Bytes += checksumOf(Bytes, Width);
  return Bytes;
}

std::optional<std::string_view> withoutChecksum(std::string_view Bytes,
                                                size_t Width) {
  if (Bytes.size() < Width)
    return std::nullopt;
  std::string_view Body = Bytes.substr(0, Bytes.size() - Width);
  if (Bytes.substr(Body.size()) != checksumOf(Body, Width))
    return std::nullopt;
  return Body;
}

} // namespace fencepost::workers
