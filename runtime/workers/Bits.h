// The compact, machine-independent encoding of tokens, checkpoints and
// messages between workers.

#ifndef FENCEPOST_WORKERS_BITS_H
#define FENCEPOST_WORKERS_BITS_H

#include "program/Facts.h"

#include <optional>
#include <string>
#include <string_view>

namespace fencepost::workers {

/// Numbers are in Elias's delta code, so zero takes one bit and one takes
/// three.
class BitWriter {
public:
  void bits(uint64_t Bits, unsigned Width);
  void flag(bool Flag) { bits(Flag, 1); }
  void number(uint64_t Number);
  void text(std::string_view Text);
  void path(const Path &Steps);
  void facts(const Facts &Known);

  /// What was written, padded with zeros to whole bytes.
  const std::string &bytes() const { return Bytes; }

private:
  std::string Bytes;
  size_t Position = 0;
};

/// Accepts any bytes. After the first fault every read gives zero or nothing,
/// so a caller need only ask complete() at the end. What it allocates is
/// bounded by a multiple of the input's size.
class BitReader {
public:
  explicit BitReader(std::string_view Bytes) : Bytes(Bytes) {}

  uint64_t bits(unsigned Width);
  uint64_t number(uint64_t Most = UINT64_MAX);
  uint32_t number32() { return static_cast<uint32_t>(number(UINT32_MAX)); }
  bool flag() { return bits(1) != 0; }
  template <typename Enum> Enum choice(Enum Last) {
    return static_cast<Enum>(number(static_cast<uint64_t>(Last)));
  }
  /// How many items follow, each of at least one bit.
  size_t count() { return number(bitsLeft()); }
  std::string text();
  Path path();
  Facts facts();

  bool failed() const { return Failed; }
  /// Whether all reads were sound and only padding is left.
  bool complete();

private:
  size_t bitsLeft() const { return 8 * Bytes.size() - Position; }
  uint64_t fail();

  std::string_view Bytes;
  size_t Position = 0;
  bool Failed = false;
};

uint64_t hashOf(std::string_view Bytes);

/// Appends a checksum of Width bytes, at most eight.
std::string withChecksum(std::string Bytes, size_t Width);
/// The bytes before the checksum, if it is right.
std::optional<std::string_view> withoutChecksum(std::string_view Bytes,
                                                size_t Width);

} // namespace fencepost::workers

#endif
