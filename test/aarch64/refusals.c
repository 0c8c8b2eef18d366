// What is not modelled, or breaks its constraints, becomes a refusal that names
// it. The pass alone decides that, so nothing is run here.
// RUN: %fencepost-cc %aarch64 -w -S -emit-llvm %s -o - | grep '^@.* c"' > %t
// RUN: FileCheck %s < %t
// RUN: %fencepost-cc %aarch64 -w -S -emit-llvm %s -o - -DSOUND \
// RUN:   | not grep 'call.*fencepost_refuse'
// RUN: %exits 2 %fencepost check %s -- %aarch64 -w 2>&1 \
// RUN:   | FileCheck %s --check-prefix=REACHED

#include <arm_acle.h>

#define ASM __asm__ volatile

int Word;
long Long;

#ifndef SOUND
int main(void) {
  // REACHED: refusals.c:[[@LINE+1]]: the inline assembly 'svc #0' is not modelled
  ASM("svc #0");
}

void unknown(int *Cell, long A) {
  // CHECK-DAG: the inline assembly 'dmb nsh'
  ASM("dmb nsh" :: : "memory");
  // CHECK-DAG: the inline assembly 'mrs %0, tpidr_el0'
  ASM("mrs %0, tpidr_el0" : "=r"(A));
  // CHECK-DAG: the inline assembly 'ldxp %0, %0, [%1]'
  ASM("ldxp %0, %0, [%1]" : "=&r"(A) : "r"(Cell) : "memory");
  // CHECK-DAG: the inline assembly 'ldr %w0, [%1], #4'
  ASM("ldr %w0, [%1], #4" : "=r"(Word), "+r"(Cell) : : "memory");
  // CHECK-DAG: the inline assembly 'stxr %w0, %w0, [%1]'
  ASM("stxr %w0, %w0, [%1]" : "+&r"(Word) : "r"(Cell) : "memory");
  // CHECK-DAG: the inline assembly 'b elsewhere'
  ASM("b elsewhere");
  // CHECK-DAG: the inline assembly 'b .+8'
  ASM("b\t.+8; .align 4; nop");
  // CHECK-DAG: __builtin_thread_pointer
  Long = (long)__builtin_thread_pointer();
  // CHECK-DAG: the inline assembly '.inst 0xd503201f'
  ASM(".inst 0xd503201f");
  // CHECK-DAG: the hint 3 (wfi)
  __wfi();
  // CHECK-DAG: a barrier with the option 7 (nsh)
  __dmb(7);
  // CHECK-DAG: a read of the register midr_el1
  Long = __arm_rsr64("midr_el1");
}

void broken(int *Cell, int In, char Byte) {
  int Out, Status;
  // CHECK-DAG: changes its input %0
  ASM("add %w0, %w0, #1" : : "r"(In));
  // CHECK-DAG: writes x9, which it does not name
  ASM("mov x9, #1");
  // CHECK-DAG: reads its output %0 before writing it
  ASM("add %w0, %w0, #1" : "=r"(Word));
  // CHECK-DAG: writes %0 before its last use of %2
  ASM("ldr %w0, [%1]; add %w0, %w0, %w2" : "=r"(Word) : "r"(Cell),
      "r"(In) : "memory");
  // CHECK-DAG: writes %1 before its last use of %3
  ASM("ldxr %w0, %2; stxr %w1, %w3, %2" : "=&r"(Out), "=r"(Status),
      "+Q"(*Cell) : "r"(In));
  // CHECK-DAG: when both start equal
  ASM("add %w0, %w0, #1; add %w0, %w0, %w1" : "+r"(Out) : "r"(In));
  // CHECK-DAG: uses more bytes of %1 than the 1 of its input
  ASM("cmp %w1, #1; cset %w0, eq" : "=r"(Word) : "r"(Byte) : "cc");
  // CHECK-DAG: may leave part of its output %0 unset
  ASM("mov %0, %1" : "=r"(Long) : "r"(In));
  // CHECK-DAG: may leave its output %0 unset
  ASM("cbz %w1, 1f; mov %w0, #1; 1:" : "=r"(Word) : "r"(In));
  // CHECK-DAG: reads the flags without setting them
  ASM("cset %w0, eq" : "=r"(Word));
  // CHECK-DAG: changes the flags (add a
  ASM("cmp %w1, #1; cset %w0, eq" : "=r"(Word) : "r"(In));
  // CHECK-DAG: writes memory that no operand covers
  ASM("str wzr, %0" : : "Q"(*Cell));
  // CHECK-DAG: reads memory that no operand covers (its operand is smaller
  ASM("ldr %0, %1" : "=r"(Long) : "Q"(*Cell));
  // CHECK-DAG: may be deleted since no output is used
  __asm__("swp %w1, %w0, [%2]" : "=r"(Status) : "r"(In), "r"(Cell) : "memory");
}
#else
void sound(int *Cell, int In, char Byte, double Real) {
  ASM("" : "+r,m"(In));
  ASM("" : "+w"(Real) : "g"(Byte) : "memory");
  ASM("ldr %w0, [%1]" : "=r"(Word) : "r"(Cell), "m"(*Cell));
  ASM("ldar %w0, %a1 // a comment" : "=r"(Word) : "r"(Cell) : "memory");
  ASM("STLR %w1, %0" : "=Q"(*Cell) : "rZ"(0));
  ASM("add %w0, %w1, #1; strb %w0, %2" : "=&r"(Byte) : "r"(Byte),
      "Q"(*Cell) : "memory");
  ASM("and %w0, %w1, #0xff" : "=r"(Word) : "r"(Byte));
  ASM("cmp %w1, %w2" : "=@cclo"(Word) : "r"(In), "Ir"(5));
  ASM("prfm pstl1strm, %0; sevl; wfe; sev; yield; isb" : : "Q"(*Cell));
  ASM("mrs %0, cntvct_el0" : "=r"(Long));
  ASM("mrs %0, CNTFRQ_EL0" : "=r"(Long));
  register long Fixed __asm__("x1") = In;
  ASM("add x1, x1, #1" : "+r"(Fixed));
  __dmb(11), __dsb(15), __isb(15), __yield(), __wfe(), __sev(), __sevl();
  __pldx(1, 0, 0, Cell);
  Long = Fixed + __arm_rsr64("cntvct_el0");
}
#endif
