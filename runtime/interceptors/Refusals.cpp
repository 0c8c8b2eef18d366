// Refuses the functions of Refused.def when the program reaches them, and
// passes on the runtime's own calls.

#include "interceptors/Interceptor.h"

namespace fencepost {
namespace {

struct RefusedFunction {
  const char *Name;
  void *Real;
};

[[gnu::used]] void *
resolve(RefusedFunction *Function) __asm__("resolveRefused");
void *resolve(RefusedFunction *Function) {
  if (inProgram())
    refuse("a call to %s", Function->Name);
  if (!Function->Real)
    Function->Real = requireSymbol(Function->Name);
  return Function->Real;
}

} // namespace

// The real function is reached by a jump, with the stack and the integer
// argument registers as they were. That serves any signature in the list, and
// vfork, which cannot return through a wrapper. %r11 holds the RefusedFunction.
__asm__(R"(
  .pushsection .text
dispatchRefused:
  .cfi_startproc
  .irp Register, rax, rdi, rsi, rdx, rcx, r8, r9
  push %\Register
  .cfi_adjust_cfa_offset 8
  .endr
  mov %r11, %rdi
  call resolveRefused
  mov %rax, %r11
  .irp Register, r9, r8, rcx, rdx, rsi, rdi, rax
  pop %\Register
  .cfi_adjust_cfa_offset -8
  .endr
  jmp *%r11
  .cfi_endproc
  .popsection

  .macro refused Name
  .pushsection .rodata
.Lname\Name: .asciz "\Name"
  .popsection
  .pushsection .data
  .balign 8
.Lfunction\Name: .quad .Lname\Name, 0
  .popsection
  .pushsection .text
  .globl \Name
  .type \Name, @function
\Name:
  lea .Lfunction\Name(%rip), %r11
  jmp dispatchRefused
  .size \Name, . - \Name
  .popsection
  .endm
)"
#define FENCEPOST_REFUSED(Name) "refused " #Name "\n"
#include "interceptors/Refused.def"
);

} // namespace fencepost
