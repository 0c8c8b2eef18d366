// Decodes and steps the AArch64 instruction that a signal has stopped at. The
// encodings are those of the Arm Architecture Reference Manual, chapter C4.
//
// A process cannot set the processor's single-step bit. So the instruction is
// copied to a page of its own, and runs there with a breakpoint behind it.

#include "platform/Platform.h"
#include "support/Reserved.h"

#include <algorithm>
#include <csignal>
#include <optional>
#include <ucontext.h>

namespace fencepost::platform {
namespace {

using Encoding = uint32_t;

constexpr Encoding Breakpoint = 0xd4200000;
/// `udf #0xd1`, which lib/platform/aarch64/Target.cpp emits for a zero divisor.
constexpr Encoding DivisionFault = 0xd1;

constexpr unsigned field(Encoding Code, unsigned High, unsigned Low) {
  return Code >> Low & ((2U << (High - Low)) - 1);
}
constexpr bool bit(Encoding Code, unsigned Number) {
  return Code >> Number & 1;
}

struct MemoryAccess {
  size_t Bytes;
  bool Writes;
};

/// Exclusive and ordered accesses, and compare-and-swap. A load-exclusive
/// counts as the write that follows it.
MemoryAccess decodeSynchronising(Encoding Code) {
  bool IsOrdered = bit(Code, 23), Loads = bit(Code, 22);
  if (bit(Code, 21) && !IsOrdered)
    return {size_t{8} << bit(Code, 30), true};
  return {size_t{1} << field(Code, 31, 30),
          !Loads || !IsOrdered || bit(Code, 21)};
}

MemoryAccess decodeOneRegister(Encoding Code) {
  size_t Bytes = size_t{1} << field(Code, 31, 30);
  if (bit(Code, 26))
    return {bit(Code, 23) ? 16 : Bytes, !bit(Code, 22)};
  constexpr unsigned Ldapr = 0b1100;
  if (!bit(Code, 24) && bit(Code, 21) && field(Code, 11, 10) == 0)
    return {Bytes, field(Code, 15, 12) != Ldapr};
  return {Bytes, field(Code, 23, 22) == 0};
}

/// ld1 to ld4, and st1 to st4.
MemoryAccess decodeStructures(Encoding Code) {
  constexpr std::array<uint8_t, 16> Registers{4, 4, 4, 4, 3, 4, 3, 1,
                                              2, 4, 2, 4, 4, 4, 4, 4};
  size_t OfRegister = size_t{8} << bit(Code, 30);
  return {bit(Code, 24) ? 32 : Registers[field(Code, 15, 12)] * OfRegister,
          !bit(Code, 22)};
}

MemoryAccess decode(Encoding Code) {
  constexpr size_t LongestVector = 256;
  if (field(Code, 28, 25) == 0b0010) // SVE.
    return {LongestVector, field(Code, 31, 29) == 0b111};
  if (!bit(Code, 27) || bit(Code, 25)) // dc zva.
    return {CacheLineBytes, true};
  switch (field(Code, 29, 28)) {
  case 0:
    return bit(Code, 26) ? decodeStructures(Code) : decodeSynchronising(Code);
  case 1: // ldapur and stlur, or a literal.
    if (bit(Code, 24))
      return {size_t{1} << field(Code, 31, 30), field(Code, 23, 22) == 0};
    return {16, false};
  case 2: // A pair.
    return {size_t{8} << field(Code, 31, bit(Code, 26) ? 30 : 31),
            !bit(Code, 22)};
  default:
    return decodeOneRegister(Code);
  }
}

bool isExclusive(Encoding Code, bool Loads) {
  return field(Code, 29, 23) == 0b0010000 && bit(Code, 22) == Loads &&
         (bit(Code, 31) || !bit(Code, 21));
}

/// The width of a conditional branch's distance, which starts at bit 5.
std::optional<unsigned> distanceBitsOf(Encoding Code) {
  if (field(Code, 31, 24) == 0b01010100 || field(Code, 30, 25) == 0b011010)
    return 19;
  if (field(Code, 30, 25) == 0b011011)
    return 14;
  return std::nullopt;
}

/// Whether Code computes in registers, and does so alike at any address.
bool onlyComputes(Encoding Code) {
  return field(Code, 27, 25) == 0b101 ||
         (field(Code, 28, 26) == 0b100 && field(Code, 25, 24) != 0);
}

constexpr size_t LongestStep = 16;

/// How many instructions make one step. A trap between a load-exclusive and its
/// store would make the store fail every time, so they are one.
size_t lengthOfStep(const Encoding *Code) {
  for (size_t I = 1; isExclusive(*Code, true) && I < LongestStep; ++I) {
    if (isExclusive(Code[I], false))
      return I + 1;
    if (!onlyComputes(Code[I]) && !distanceBitsOf(Code[I]))
      break;
  }
  return 1;
}

/// The copy of a step, and then a breakpoint for each way out of it.
class Detour {
public:
  Address enter(Address From);
  /// The instruction that one in the copy stands for. Any other is itself.
  Address originOf(Address At) const {
    size_t Index = (At - addressOf(Copy)) / sizeof(Encoding);
    return Copy && Index < Origins.size() ? Origins[Index] : At;
  }

private:
  Encoding *Copy = nullptr;
  std::array<Address, 2 * LongestStep> Origins{};
} TheDetour;

Address Detour::enter(Address From) {
  if (!Copy) {
    // The library's mmap is modelled while the program runs.
    alignas(65536) static std::array<Encoding, 16384> Pages;
    Copy = Pages.data();
    if (mprotect(Copy, kernelPageBytes(), PROT_READ | PROT_WRITE | PROT_EXEC))
      internalError("cannot make a page executable, to trace a library");
  }
  const auto *Code = pointerTo<const Encoding>(From);
  size_t Length = lengthOfStep(Code), End = Length;
  auto AddExit = [&](const Encoding *To) {
    Origins[End] = addressOf(To);
    Copy[End] = Breakpoint;
    return End++;
  };
  AddExit(Code + Length);
  for (size_t I = 0; I < Length; ++I) {
    Origins[I] = addressOf(Code + I);
    Copy[I] = Code[I];
    if (std::optional<unsigned> Bits = distanceBitsOf(Code[I])) {
      int Distance =
          static_cast<int32_t>(Code[I] << (27 - *Bits)) >> (32 - *Bits);
      Copy[I] &= ~(((1U << *Bits) - 1) << 5);
      Copy[I] |= (AddExit(Code + I + Distance) - I) << 5;
    }
  }
  __builtin___clear_cache(reinterpret_cast<char *>(Copy),
                          reinterpret_cast<char *>(Copy + End));
  return addressOf(Copy);
}

auto &programCounterOf(void *Context) {
  return static_cast<ucontext_t *>(Context)->uc_mcontext.pc;
}

Encoding encodingAt(void *Context) {
  return *pointerTo<const Encoding>(instructionOf(Context));
}

} // namespace

Address instructionOf(void *Context) {
  return TheDetour.originOf(static_cast<Address>(programCounterOf(Context)));
}

bool isDivisionFault(int Signal, void *Context) {
  return Signal == SIGILL && encodingAt(Context) == DivisionFault;
}

bool faultWasWrite(void *Context) { return decode(encodingAt(Context)).Writes; }

size_t widthOfAccess(void *Context) {
  return decode(encodingAt(Context)).Bytes;
}

void stopAfterInstruction(void *Context, bool Stop) {
  Address At = instructionOf(Context);
  programCounterOf(Context) = raw(Stop ? TheDetour.enter(At) : At);
}

} // namespace fencepost::platform
