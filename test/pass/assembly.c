// The sites that inline assembly becomes.
// REQUIRES: x86-64
// RUN: %instrument %s | %describe | FileCheck %s

int Cell;

// CHECK-LABEL: @nothing(
// CHECK-NOT: {{asm|__fencepost}}
// CHECK: ret void
void nothing(void) {
  __asm__ volatile("" : "+m"(Cell) : : "memory");
  __asm__ volatile("rep; nop; pause; prefetchw (%0)" : : "r"(&Cell));
}

// CHECK-LABEL: @fences(
void fences(void) {
  // CHECK: <fence seq_cst assembly,
  // CHECK: <fence acquire assembly,
  // CHECK: <fence release assembly,
  __asm__ volatile("mfence; lfence; sfence");
  // CHECK: <fence seq_cst assembly, live 0, assembly.c:[[@LINE+1]]:3
  __asm__ volatile("lock; addl $0,-4(%%rsp)" : : : "cc");
}

// CHECK-LABEL: @accesses(
void accesses(int Value) {
  // CHECK: <load 2 acquire assembly,
  __asm__ volatile("movw %1, %w0" : "+r"(Value) : "m"(Cell));
  // CHECK: <store 4 release assembly,
  __asm__ volatile("mov %1, %0" : "=m"(Cell) : "r"(Value));
  // CHECK: <update xchg 4 seq_cst assembly,
  __asm__ volatile("xchg %0, %1" : "+r"(Value), "+m"(Cell));
  // CHECK: <update sub 4 seq_cst assembly,
  __asm__ volatile("lock decl %0" : "+m"(Cell));
  // CHECK: <load 4 acquire assembly,
  // CHECK: <store 4 release assembly,
  __asm__ volatile("decl %0" : "+m"(Cell));
}

// CHECK-LABEL: @pure(
// CHECK: asm "bsrl $1, $0"
int pure(int Value) {
  __asm__("bsrl %1, %0" : "=r"(Value) : "r"(Value));
  return Value;
}

// CHECK-LABEL: @refused(
long refused(long Value) {
  // CHECK: <refusal "the inline assembly 'syscall'", {{.*}} assembly.c:[[@LINE+1]]:3
  __asm__ volatile("nop; syscall");
  // CHECK: <refusal "the instruction shll with these operands",
  __asm__ volatile("shll $1, %0" : "+m"(Cell));
  // CHECK: <refusal "the instruction movq with these operands",
  __asm__ volatile("movq %%rsp, %0" : "=r"(Value));
  // CHECK: <refusal "the inline assembly 'movq %fs:0, %0'",
  __asm__ volatile("movq %%fs:0, %0" : "=r"(Value));
  // CHECK: <refusal "inline assembly that jumps out (asm goto)",
  __asm__ goto("jmp %l0" : : : : done);
  Value++;
done:
  return Value;
}
