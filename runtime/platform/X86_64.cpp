// The runtime's functions for x86-64 and its System V calling convention.
//
// Instructions are decoded just enough to bound the size of their memory
// operand (Intel's Software Developer's Manual, volume 2, chapter 2 and
// appendix A).

#include "platform/Platform.h"

#include <algorithm>
#include <bit>
#include <cpuid.h>
#include <csignal>
#include <cstdarg>
#include <cstdio>
#include <cstring>
#include <ucontext.h>

namespace fencepost::platform {
namespace {

greg_t &registerOf(void *Context, int Number) {
  return static_cast<ucontext_t *>(Context)->uc_mcontext.gregs[Number];
}

bool isAmong(uint8_t Byte, std::initializer_list<uint8_t> List) {
  return std::ranges::find(List, Byte) != List.end();
}

struct Prefixes {
  size_t Operand = 4;
  /// Of an SSE instruction, if a prefix makes it one of a single number.
  size_t Scalar = 16;
};

size_t widthOfOneByteOpcode(uint8_t Opcode, Prefixes Seen) {
  // These come in pairs, of which the first is for bytes.
  bool Paired = Opcode < 0x40 || (Opcode >= 0x80 && Opcode <= 0x8b) ||
                (Opcode >= 0xa0 && Opcode <= 0xaf) ||
                isAmong(Opcode | 1, {0xc1, 0xc7, 0xd1, 0xd3, 0xf7}) ||
                Opcode == 0xfe;
  if (Paired)
    return Opcode & 1 ? Seen.Operand : 1;
  if (Opcode == 0x63) // movslq
    return 4;
  return Opcode >= 0xd8 && Opcode <= 0xdf ? 16 : 8; // The former are x87's.
}

size_t widthOfTwoByteOpcode(uint8_t Opcode, Prefixes Seen) {
  // Extending moves, and cmpxchg and xadd of a byte.
  if (isAmong(Opcode, {0xb6, 0xbe, 0xb0, 0xc0}) || (Opcode & 0xf0) == 0x90)
    return 1;
  if (isAmong(Opcode, {0xb7, 0xbf}))
    return 2;
  if (isAmong(Opcode, {0xaf, 0xb1, 0xc1}) || (Opcode & 0xf0) == 0x40)
    return Seen.Operand;
  if (isAmong(Opcode, {0x10, 0x11}) || (Opcode & 0xf0) == 0x50)
    return Opcode == 0x5b ? 16 : Seen.Scalar;
  return isAmong(Opcode, {0x6e, 0x7e, 0xd6}) ? 8 : 16; // movd and movq.
}

} // namespace

int formatFromMemory(std::span<char> Text, const char *Format,
                     void *Arguments) {
  // A va_list whose registers are used up takes everything from memory.
  struct {
    unsigned IntegerOffset;
    unsigned FloatOffset;
    void *InMemory;
    void *Registers;
  } Layout = {48, 176, Arguments, nullptr};
  va_list List;
  static_assert(sizeof(List) == sizeof(Layout));
  std::memcpy(List, &Layout, sizeof(List));
  // NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized)
  return vsnprintf(Text.data(), Text.size(), Format, List);
}

// A locked instruction is atomic wherever its cell lies, except cmpxchg16b.
Misalignment misalignmentOf(Address Cell, size_t Size, bool IsUpdate) {
  if (IsUpdate)
    return Size <= 8 ? Misalignment::Harmless : Misalignment::Faults;
  return Size <= 8 && raw(Cell) % CacheLineBytes + Size <= CacheLineBytes
             ? Misalignment::Harmless
             : Misalignment::Tears;
}

bool identifiesProcessor(unsigned Leaf) { return Leaf == 1 || Leaf == 0xb; }

// The features are those of x86-64-v2, which lib/platform/x86_64/Target.cpp
// lists for __builtin_cpu_supports, and a steady time-stamp counter of 1 GHz.
std::array<uint32_t, 4> describeProcessor(unsigned Leaf, unsigned Subleaf,
                                          unsigned Processor, unsigned Count) {
  constexpr uint32_t Extended = 0x80000000;
  constexpr uint32_t Family6 = 0x600, Counter = 1 << 4, Flush = 1 << 19,
                     ManyProcessors = 1 << 28, Rdtscp = 1 << 27,
                     SteadyCounter = 1 << 8;
  switch (Leaf) {
  case 0:
    return {0x16, signature_INTEL_ebx, signature_INTEL_ecx,
            signature_INTEL_edx};
  case 1:
    return {Family6,
            Processor << 24 | Count << 16 | uint32_t{CacheLineBytes / 8} << 8,
            bit_SSE3 | bit_SSSE3 | bit_CMPXCHG16B | bit_SSE4_1 | bit_SSE4_2 |
                bit_POPCNT,
            Counter | bit_CMPXCHG8B | bit_CMOV | Flush | bit_MMX | bit_FXSAVE |
                bit_SSE | bit_SSE2 | ManyProcessors};
  case 0xb: // The topology: one thread in each core, and all cores in a
            // package.
    if (Subleaf == 0)
      return {0, 1, 0x100, Processor};
    if (Subleaf == 1)
      return {static_cast<uint32_t>(std::bit_width(Count - 1)), Count, 0x201,
              Processor};
    return {0, 0, Subleaf & 0xff, Processor};
  case 0x15: // The counter's rate, as a ratio to a crystal's, in Hz.
    return {1, 1, 1'000'000'000, 0};
  case 0x16: // The processor's rates, in MHz.
    return {1000, 1000, 100, 0};
  case Extended:
    return {Extended + 7, 0, 0, 0};
  case Extended + 1:
    return {0, 0, bit_LAHF_LM, Rdtscp | bit_LM};
  case Extended + 6:
    return {0, 0, CacheLineBytes, 0};
  case Extended + 7:
    return {0, 0, 0, SteadyCounter};
  default:
    return {};
  }
}

Address instructionOf(void *Context) {
  return static_cast<Address>(registerOf(Context, REG_RIP));
}

bool isDivisionFault(int Signal, void *) { return Signal == SIGFPE; }

bool faultWasWrite(void *Context) {
  constexpr greg_t WriteBit = 2;
  return registerOf(Context, REG_ERR) & WriteBit;
}

size_t widthOfAccess(void *Context) {
  const auto *Code = pointerTo<const uint8_t>(instructionOf(Context));
  Prefixes Seen;
  for (;; ++Code) {
    if (*Code == 0x66)
      Seen.Operand = 2;
    else if (*Code == 0xf2 || *Code == 0xf3)
      Seen.Scalar = *Code == 0xf2 ? 8 : 4;
    else if ((*Code & 0xf8) == 0x48)
      Seen.Operand = 8;
    else if ((*Code & 0xf0) != 0x40 &&
             !isAmong(*Code, {0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65, 0x67, 0xf0}))
      break;
  }
  switch (*Code) {
  case 0x0f:
    return widthOfTwoByteOpcode(Code[1], Seen);
  case 0xc5: // VEX, in two bytes and in three.
    return Code[1] & 4 ? 32 : 16;
  case 0xc4:
    return Code[2] & 4 ? 32 : 16;
  case 0x62: // EVEX.
    return size_t{16} << (Code[3] >> 5 & 3);
  default:
    return widthOfOneByteOpcode(*Code, Seen);
  }
}

void stopAfterInstruction(void *Context, bool Stop) {
  constexpr greg_t TrapFlag = 0x100;
  greg_t &Flags = registerOf(Context, REG_EFL);
  Flags = Stop ? Flags | TrapFlag : Flags & ~TrapFlag;
}

} // namespace fencepost::platform
