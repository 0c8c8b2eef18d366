// A statement that breaks its constraints is refused, with its line and a cure.
// Its mended twin verifies, and holds natively.
// RUN: %fencepost-cc %s -o %t.wrong
// RUN: for case in $(seq 29); do \
// RUN:   %exits 2 %fencepost run --model=tso %t.wrong -- $case 2>&1 || exit 1; \
// RUN: done > %t.log
// RUN: FileCheck %s < %t.log
// RUN: %fencepost check --model=tso %s -- -DMENDED
// RUN: %clang -O2 -DMENDED %s -o %t && %t

#include <assert.h>
#include <stdlib.h>

static int Word;

static int value(int Number) { return Number; }

static void changedInput(void) {
  int Old = 0;
#ifdef MENDED
  __asm__ volatile("lock cmpxchgl %2, %0" : "+m"(Word), "+a"(Old) : "r"(1));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that changes its input %2 in %rax (make it an output, "+")
  __asm__ volatile("lock cmpxchgl %1, %0" : "+m"(Word) : "r"(1), "a"(Old));
#endif
  assert(Word == 5);
}

static void halfRestoredInput(void) {
  long Step = value(1);
#ifdef MENDED
  __asm__ volatile("negq %1; lock addl %k1, %0; negq %1"
                   : "+m"(Word)
                   : "r"(Step));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that changes its input %1
  __asm__ volatile("negl %k1; lock addl %k1, %0; negl %k1"
                   : "+m"(Word)
                   : "r"(Step));
#endif
  assert(Word == 4);
}

static void changedInputNatively(void) {
  int Out, In = 2;
#ifdef MENDED
  __asm__ volatile("shll $1, %1; movl %1, %0" : "=r"(Out), "+r"(In));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that changes its input %1
  __asm__ volatile("shll $1, %1; movl %1, %0" : "=r"(Out) : "r"(In));
#endif
  assert(Out == 4);
}

static void writtenMemoryInput(void) {
#ifdef MENDED
  __asm__ volatile("lock incl %0" : : "m"(Word) : "memory");
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that writes its input %0 (make it an output, "+m")
  __asm__ volatile("lock incl %0" : : "m"(Word));
#endif
  assert(Word == 6);
}

static void readMemoryOutput(void) {
#ifdef MENDED
  __asm__ volatile("lock incl %0" : "=m"(Word) : "m"(Word));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that reads its output %0 before writing it (write "+" for "=")
  __asm__ volatile("lock incl %0" : "=m"(Word));
#endif
  assert(Word == 6);
}

static void hiddenStore(void) {
#ifdef MENDED
  __asm__ volatile("movl $1, (%1)" : "=m"(Word) : "r"(&Word));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that writes memory that no operand covers (add a "memory" clobber)
  __asm__ volatile("movl $1, (%0)" : : "r"(&Word));
#endif
  assert(Word == 1);
}

static void wideLoad(void) {
  int Out;
#ifdef MENDED
  __asm__ volatile("movl %1, %0" : "=r"(Out) : "m"(Word));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that reads memory that no operand covers
  __asm__ volatile("movl %1, %0" : "=r"(Out) : "m"(*(char *)&Word));
#endif
  assert(Out == 5);
}

static void earlyOutput(void) {
  int Sum;
#ifdef MENDED
  __asm__ volatile("movl %1, %0; addl %2, %0" : "=&r"(Sum) : "r"(1), "r"(2));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that writes %0 before its last use of %2, which may be in that register (make the output an early clobber, "=&")
  __asm__ volatile("movl %1, %0; addl %2, %0" : "=r"(Sum) : "r"(1), "r"(2));
#endif
  assert(Sum == 3);
}

static void earlyOutputAndAddress(void) {
  int Old, *At = &Word;
#ifdef MENDED
  __asm__ volatile("movl $1, %0; xchgl %0, %1" : "=&r"(Old), "+m"(*At));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that writes %0 before its last use of %1
  __asm__ volatile("movl $1, %0; xchgl %0, %1" : "=r"(Old), "+m"(*At));
#endif
  assert(Old == 5);
}

static void earlyOutputNatively(void) {
  int Low = 3, High;
#ifdef MENDED
  __asm__ volatile("mull %2; addl %2, %0" : "+&a"(Low), "=&d"(High) : "r"(2));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that writes %1 in %rdx before its last use of %2
  __asm__ volatile("mull %2; addl %2, %0" : "+&a"(Low), "=d"(High) : "r"(2));
#endif
  assert(Low == 8 && High == 0);
}

static void equalInputs(void) {
  int Sum = value(2), Step = Sum;
#ifdef MENDED
  __asm__ volatile("incl %0; addl %1, %0" : "+&r"(Sum) : "r"(Step));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that writes %0 before its last use of %1, which may be in that register when both start equal
  __asm__ volatile("incl %0; addl %1, %0" : "+r"(Sum) : "r"(Step));
#endif
  assert(Sum == 5);
}

static void flagFromOutside(void) {
  char Zero;
#ifdef MENDED
  __asm__ volatile("cmpl $5, %1; sete %0" : "=q"(Zero) : "m"(Word));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that reads the zero flag without setting it (set and test a flag in one statement)
  __asm__ volatile("sete %0" : "=q"(Zero));
#endif
  assert(Zero);
}

static void flagLeftAlone(void) {
  _Bool Carry;
#ifdef MENDED
  __asm__ volatile("lock addl $1, %0" : "+m"(Word), "=@ccc"(Carry));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that reads the carry flag without setting it
  __asm__ volatile("lock incl %0" : "+m"(Word), "=@ccc"(Carry));
#endif
  assert(!Carry);
}

static void undefinedFlag(void) {
  _Bool Set;
#ifdef MENDED
  __asm__ volatile("btl $2, %1" : "=@ccc"(Set) : "m"(Word));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that reads the sign flag, which btl leaves undefined
  __asm__ volatile("btl $2, %1" : "=@ccs"(Set) : "m"(Word));
#endif
  assert(Set);
}

static void flagNatively(void) {
  int Sum = 1;
#ifdef MENDED
  __asm__ volatile("addl $-1, %0; adcl $0, %0" : "+r"(Sum));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that reads the carry flag without setting it
  __asm__ volatile("adcl $0, %0" : "+r"(Sum));
#endif
  assert(Sum == 1);
}

static void unsetClobber(void) {
#ifdef MENDED
  __asm__ volatile("movl $5, %%eax; lock cmpxchgl %1, %0"
                   : "+m"(Word)
                   : "r"(1)
                   : "eax");
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that reads %rax without setting it (pass it as an input)
  __asm__ volatile("lock cmpxchgl %1, %0" : "+m"(Word) : "r"(1) : "eax");
#endif
  assert(Word == 1);
}

static void unsetDividend(void) {
  int Low = 7, Rest = 0;
#ifdef MENDED
  __asm__ volatile("divl %2" : "+a"(Low), "+d"(Rest) : "r"(2));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that reads its output %1 in %rdx before writing it
  __asm__ volatile("divl %2" : "+a"(Low), "=d"(Rest) : "r"(2));
#endif
  assert(Low == 3 && Rest == 1);
}

static void readOutput(void) {
  int Old = 1;
#ifdef MENDED
  __asm__ volatile("xchgl %0, %1" : "+r"(Old), "+m"(Word));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that reads its output %0 before writing it
  __asm__ volatile("xchgl %0, %1" : "=r"(Old), "+m"(Word));
#endif
  assert(Old == 5 && Word == 1);
}

static void outputOnOnePath(void) {
  int Out = 0;
#ifdef MENDED
  __asm__ volatile("cmpl $0, %1; je 1f; movl $1, %0; 1:"
                   : "+r"(Out)
                   : "m"(Word));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that may leave its output %0 unset
  __asm__ volatile("cmpl $0, %1; je 1f; movl $1, %0; 1:"
                   : "=r"(Out)
                   : "m"(Word));
#endif
  assert(Out == 1);
}

static void partOfOutput(void) {
  int Out;
#ifdef MENDED
  __asm__ volatile("cmpl $5, %1; sete %b0; andl $1, %0"
                   : "=q"(Out)
                   : "m"(Word));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that may leave part of its output %0 unset
  __asm__ volatile("cmpl $5, %1; sete %b0" : "=q"(Out) : "m"(Word));
#endif
  assert(Out == 1);
}

static void unnamedRegister(void) {
#ifdef MENDED
  __asm__ volatile("movl $1, %%ecx; xchgl %%ecx, %0" : "+m"(Word) : : "ecx");
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that writes %rcx, which it does not name (add it to the clobbers)
  __asm__ volatile("movl $1, %%ecx; xchgl %%ecx, %0" : "+m"(Word));
#endif
  assert(Word == 1);
}

static void unnamedRegisterNatively(void) {
  int Low = 3;
#ifdef MENDED
  __asm__ volatile("mull %1" : "+a"(Low) : "r"(2) : "edx");
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that writes %rdx, which it does not name
  __asm__ volatile("mull %1" : "+a"(Low) : "r"(2));
#endif
  assert(Low == 6);
}

static void narrowInput(void) {
  long Sum = 0;
#ifdef MENDED
  __asm__ volatile("addq %q1, %0" : "+r"(Sum) : "r"((long)~0U));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that uses more bytes of %1 than the 4 of its input (cast the input to a wider type)
  __asm__ volatile("addq %q1, %0" : "+r"(Sum) : "r"(~0U));
#endif
  assert(Sum == ~0U);
}

static void halfOfEitherPlace(void) {
  long Out = -1;
#ifdef MENDED
  __asm__ volatile("movl $1, %k0" : "+r"(Out));
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that writes half of %0, which clears the rest only if it is in a register
  __asm__ volatile("movl $1, %k0" : "+rm"(Out));
#endif
  assert(Out == 1);
}

static void wideImmediate(void) {
  long Sum = 0;
#ifdef MENDED
  __asm__ volatile("addq %1, %0" : "+r"(Sum) : "er"(1L << 31));
#else
  // CHECK: constraints.c:[[@LINE+1]]: the instruction addq with these operands
  __asm__ volatile("addq %1, %0" : "+r"(Sum) : "ir"(1L << 31));
#endif
  assert(Sum == 1L << 31);
}

static void wrongRegisterSize(void) {
#ifdef MENDED
  __asm__ volatile("movl %k1, %0" : "=m"(Word) : "r"(1L));
#else
  // CHECK: constraints.c:[[@LINE+1]]: the instruction movl with these operands
  __asm__ volatile("movl %1, %0" : "=m"(Word) : "r"(1L));
#endif
  assert(Word == 1);
}

static void bitInEitherPlace(void) {
  int Bits[2] = {0, 0};
#ifdef MENDED
  __asm__ volatile("lock btsl %1, %0" : "+m"(Bits) : "Ir"(value(33)));
#else
  // CHECK: constraints.c:[[@LINE+1]]: a bit number beyond the word that may be an immediate or a register
  __asm__ volatile("lock btsl %1, %0" : "+m"(Bits) : "ir"(value(33)));
#endif
  assert(Bits[0] == 0 && Bits[1] == 2);
}

static void bitOfEitherPlace(void) {
  int Bits = 0;
#ifdef MENDED
  __asm__ volatile("btsl %1, %0" : "+r"(Bits) : "r"(33));
#else
  // CHECK: constraints.c:[[@LINE+1]]: a bit number beyond an operand that may be a register or memory
  __asm__ volatile("btsl %1, %0" : "+rm"(Bits) : "r"(33));
#endif
  assert(Bits == 2);
}

static void deletable(void) {
  int Old;
#ifdef MENDED
  __asm__ volatile("xchgl %0, %1" : "=r"(Old) : "m"(Word), "0"(1) : "memory");
#else
  // CHECK: constraints.c:[[@LINE+1]]: inline assembly that writes memory, but may be deleted since no output is used (make it volatile)
  __asm__("xchgl %0, %1" : "=r"(Old) : "m"(Word), "0"(1) : "memory");
#endif
  assert(Word == 1);
}

static void (*const Cases[])(void) = {changedInput,
                                      halfRestoredInput,
                                      changedInputNatively,
                                      writtenMemoryInput,
                                      readMemoryOutput,
                                      hiddenStore,
                                      wideLoad,
                                      earlyOutput,
                                      earlyOutputAndAddress,
                                      earlyOutputNatively,
                                      equalInputs,
                                      flagFromOutside,
                                      flagLeftAlone,
                                      undefinedFlag,
                                      flagNatively,
                                      unsetClobber,
                                      unsetDividend,
                                      readOutput,
                                      outputOnOnePath,
                                      partOfOutput,
                                      unnamedRegister,
                                      unnamedRegisterNatively,
                                      narrowInput,
                                      halfOfEitherPlace,
                                      wideImmediate,
                                      wrongRegisterSize,
                                      bitInEitherPlace,
                                      bitOfEitherPlace,
                                      deletable};

int main(int Count, char **Words) {
  for (int K = 0; K < sizeof Cases / sizeof *Cases; K++)
    if (Count == 1 || atoi(Words[1]) == K + 1) {
      Word = 5;
      Cases[K]();
    }
  return 0;
}
