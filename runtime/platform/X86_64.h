// The constants and inline assembly of x86-64. Include Platform.h instead.

#ifndef FENCEPOST_PLATFORM_X86_64_H
#define FENCEPOST_PLATFORM_X86_64_H

#include "support/Ids.h"

#include <elf.h>
#include <sys/syscall.h>

namespace fencepost::platform {

inline constexpr size_t PageBytes = 4096;
inline constexpr size_t CacheLineBytes = 64;
inline constexpr unsigned AddressBits = 48;
inline constexpr Address EndOfUserSpace{uintptr_t{1} << 56};
inline constexpr unsigned IgnoredAddressBits = 0;
inline constexpr bool IsAArch64 = false;
inline constexpr Address ArenaStart{0x100000000000};
inline constexpr Value FreeSpinLock = 1;
inline constexpr unsigned CallSlot = R_X86_64_JUMP_SLOT;
inline constexpr unsigned ThreadLocalDescriptor = R_X86_64_TLSDESC;

constexpr size_t kernelPageBytes() { return PageBytes; }

[[gnu::always_inline]] inline void trapToDebugger() {
  __asm__ volatile("int3");
}

inline void exitWithoutLibrary(int Status) {
  __asm__ volatile("syscall" : : "a"(SYS_exit_group), "D"(Status));
}

[[gnu::always_inline]] inline void endUnwindingHere() {
  __asm__ volatile(".cfi_undefined rip");
}

} // namespace fencepost::platform

// %r11 holds the Trampoline, and then the address to jump to.
#define FENCEPOST_TRAMPOLINES                                                  \
  ".pushsection .text\n"                                                       \
  "followTrampoline:\n"                                                        \
  ".cfi_startproc\n"                                                           \
  ".irp Register, rax, rdi, rsi, rdx, rcx, r8, r9\n"                           \
  "push %\\Register\n"                                                         \
  ".cfi_adjust_cfa_offset 8\n"                                                 \
  ".endr\n"                                                                    \
  "mov %r11, %rdi\n"                                                           \
  "call resolveTrampoline\n"                                                   \
  "mov %rax, %r11\n"                                                           \
  ".irp Register, r9, r8, rcx, rdx, rsi, rdi, rax\n"                           \
  "pop %\\Register\n"                                                          \
  ".cfi_adjust_cfa_offset -8\n"                                                \
  ".endr\n"                                                                    \
  "jmp *%r11\n"                                                                \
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
  ".type \\Name, @function\n"                                                  \
  "\\Name:\n"                                                                  \
  "lea .Ltrampoline\\Name(%rip), %r11\n"                                       \
  "jmp followTrampoline\n"                                                     \
  ".size \\Name, . - \\Name\n"                                                 \
  ".popsection\n"                                                              \
  ".endm\n"

#endif
