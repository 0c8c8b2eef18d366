// The constants and inline assembly of AArch64. Include Platform.h instead.

#ifndef FENCEPOST_PLATFORM_AARCH64_H
#define FENCEPOST_PLATFORM_AARCH64_H

#include "support/Ids.h"

#include <elf.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace fencepost::platform {

inline constexpr size_t PageBytes = 4096;
inline constexpr size_t CacheLineBytes = 64;
inline constexpr unsigned AddressBits = 48;
inline constexpr Address EndOfUserSpace{uintptr_t{1} << AddressBits};
inline constexpr unsigned IgnoredAddressBits = 8;
inline constexpr bool IsAArch64 = true;
/// Low enough for a kernel with 39 bits of address space.
inline constexpr Address ArenaStart{0x1000000000};
inline constexpr Value FreeSpinLock = 0;
inline constexpr unsigned CallSlot = R_AARCH64_JUMP_SLOT;
inline constexpr unsigned ThreadLocalDescriptor = R_AARCH64_TLSDESC;

inline size_t kernelPageBytes() { return getpagesize(); }

[[gnu::always_inline]] inline void trapToDebugger() {
  __asm__ volatile("brk #0");
}

inline void exitWithoutLibrary(int Status) {
  __asm__ volatile("mov w0, %w0; mov x8, %1; svc #0"
                   :
                   : "r"(Status), "i"(SYS_exit_group)
                   : "x0", "x8");
}

[[gnu::always_inline]] inline void endUnwindingHere() {
  __asm__ volatile(".cfi_undefined x30");
}

} // namespace fencepost::platform

// x16 holds the Trampoline, and then the address to jump to. x8 may hold the
// address of a result.
#define FENCEPOST_TRAMPOLINES                                                  \
  ".pushsection .text\n"                                                       \
  ".balign 4\n"                                                                \
  "followTrampoline:\n"                                                        \
  ".cfi_startproc\n"                                                           \
  "stp x8, x30, [sp, #-80]!\n"                                                 \
  ".cfi_adjust_cfa_offset 80\n"                                                \
  ".cfi_rel_offset x30, 8\n"                                                   \
  "stp x0, x1, [sp, #16]\n"                                                    \
  "stp x2, x3, [sp, #32]\n"                                                    \
  "stp x4, x5, [sp, #48]\n"                                                    \
  "stp x6, x7, [sp, #64]\n"                                                    \
  "mov x0, x16\n"                                                              \
  "bl resolveTrampoline\n"                                                     \
  "mov x16, x0\n"                                                              \
  "ldp x0, x1, [sp, #16]\n"                                                    \
  "ldp x2, x3, [sp, #32]\n"                                                    \
  "ldp x4, x5, [sp, #48]\n"                                                    \
  "ldp x6, x7, [sp, #64]\n"                                                    \
  "ldp x8, x30, [sp], #80\n"                                                   \
  ".cfi_adjust_cfa_offset -80\n"                                               \
  ".cfi_restore x30\n"                                                         \
  "br x16\n"                                                                   \
  ".cfi_endproc\n"                                                             \
  ".popsection\n"                                                              \
  ".macro trampoline Name\n"                                                   \
  ".pushsection .rodata\n"                                                     \
  ".Lname\\Name: .asciz \"\\Name\"\n"                                          \
  ".popsection\n"                                                              \
  ".pushsection .data\n"                                                       \
  ".balign 8\n"                                                                \
  ".Ltrampoline\\Name: .quad .Lname\\Name, 0\n"                                \
  ".popsection\n"                                                              \
  ".pushsection .text\n"                                                       \
  ".globl \\Name\n"                                                            \
  ".type \\Name, %function\n"                                                  \
  "\\Name:\n"                                                                  \
  "adrp x16, .Ltrampoline\\Name\n"                                             \
  "add x16, x16, :lo12:.Ltrampoline\\Name\n"                                   \
  "b followTrampoline\n"                                                       \
  ".size \\Name, . - \\Name\n"                                                 \
  ".popsection\n"                                                              \
  ".endm\n"

#endif
