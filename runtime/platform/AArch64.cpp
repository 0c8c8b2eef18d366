// The runtime's functions for AArch64 and its procedure call standard, AAPCS64.

#include "platform/Fiber.h"
#include "platform/Platform.h"

#include <cstdarg>
#include <cstdio>
#include <cstring>

namespace fencepost::platform {
namespace {

/// What jumpToFiber leaves at the stack pointer: all that a callee preserves.
struct SavedRegisters {
  std::array<uint64_t, 10> X19ToX28;
  uint64_t FramePointer;
  void (*Link)(Transfer);
  std::array<uint64_t, 8> D8ToD15;
  uint64_t FloatControl;
  uint64_t Padding;
};
static_assert(sizeof(SavedRegisters) == 176);

} // namespace

// It ends in `br x16`, which may enter a function as well as return to one.
// Writing FPCR is slow, so that is done only if it changes.
__asm__(".pushsection .text\n"
        ".balign 16\n"
        ".globl jumpToFiber\n"
        ".hidden jumpToFiber\n"
        ".type jumpToFiber, %function\n"
        "jumpToFiber:\n"
        "stp x19, x20, [sp, #-176]!\n"
        "stp x21, x22, [sp, #16]\n"
        "stp x23, x24, [sp, #32]\n"
        "stp x25, x26, [sp, #48]\n"
        "stp x27, x28, [sp, #64]\n"
        "stp x29, x30, [sp, #80]\n"
        "stp d8, d9, [sp, #96]\n"
        "stp d10, d11, [sp, #112]\n"
        "stp d12, d13, [sp, #128]\n"
        "stp d14, d15, [sp, #144]\n"
        "mrs x1, fpcr\n"
        "stp x1, xzr, [sp, #160]\n"
        "mov x2, sp\n"
        "mov sp, x0\n"
        "mov x0, x2\n"
        "ldr x2, [sp, #160]\n"
        "cmp x1, x2\n"
        "b.eq 1f\n"
        "msr fpcr, x2\n"
        "1:\n"
        "ldp x21, x22, [sp, #16]\n"
        "ldp x23, x24, [sp, #32]\n"
        "ldp x25, x26, [sp, #48]\n"
        "ldp x27, x28, [sp, #64]\n"
        "ldp x29, x16, [sp, #80]\n"
        "ldp d8, d9, [sp, #96]\n"
        "ldp d10, d11, [sp, #112]\n"
        "ldp d12, d13, [sp, #128]\n"
        "ldp d14, d15, [sp, #144]\n"
        "ldp x19, x20, [sp], #176\n"
        "mov x30, xzr\n"
        "br x16\n"
        ".size jumpToFiber, . - jumpToFiber\n"
        ".popsection\n");

Context makeFiber(void *StackTop, size_t, void (*Entry)(Transfer)) {
  auto *Saved =
      pointerTo<SavedRegisters>(Address{raw(addressOf(StackTop)) & ~15UL}) - 1;
  *Saved = {.Link = Entry};
  __asm__("mrs %0, fpcr" : "=r"(Saved->FloatControl));
  return Saved;
}

int formatFromMemory(std::span<char> Text, const char *Format,
                     void *Arguments) {
  // A va_list whose offsets are not negative takes everything from memory.
  struct {
    void *InMemory;
    void *IntegersEnd;
    void *FloatsEnd;
    int IntegerOffset;
    int FloatOffset;
  } Layout = {Arguments, nullptr, nullptr, 0, 0};
  va_list List;
  static_assert(sizeof(List) == sizeof(Layout));
  std::memcpy(&List, &Layout, sizeof(List));
  // NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized)
  return vsnprintf(Text.data(), Text.size(), Format, List);
}

// Armv8.0 makes no misaligned access atomic, and faults on all but ldr and str.
Misalignment misalignmentOf(Address, size_t, bool IsUpdate) {
  return IsUpdate ? Misalignment::Faults : Misalignment::Tears;
}

// The pass refuses each register that describes the processor, so a program has
// no way to ask.
bool identifiesProcessor(unsigned) { return false; }
std::array<uint32_t, 4> describeProcessor(unsigned, unsigned, unsigned,
                                          unsigned) {
  return {};
}

} // namespace fencepost::platform
