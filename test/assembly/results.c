// Each modelled instruction gives the results and flags of the processor.
// RUN: %clang %s -o %t
// RUN: %fencepost check %s -- -DEXPECTED=$(%t)

#include "../pass/Inputs/Checksum.h"

#define FLAGS "=@ccc"(C), "=@ccz"(Z), "=@ccs"(S), "=@cco"(O)

// Runs TEXT with memory %0, register %1 and the accumulator %2.
#define WITH_FLAGS(TYPE, TEXT)                                                 \
  do {                                                                         \
    TYPE Cell = A, Register = B, Accumulator = A + (B & 1);                    \
    _Bool C, Z, S, O;                                                          \
    __asm__ volatile("cmp %1, %2;" TEXT                                        \
                     : "+m"(Cell), "+q"(Register), "+a"(Accumulator), FLAGS);  \
    note(Cell), note(Register), note(Accumulator);                             \
    note(C | Z << 1 | S << 2 | O << 3);                                        \
  } while (0)

#define ARITHMETIC(TYPE, LOCK, SIZE)                                           \
  WITH_FLAGS(TYPE, LOCK "add" SIZE " %1, %0");                                 \
  WITH_FLAGS(TYPE, LOCK "sub" SIZE " %1, %0");                                 \
  WITH_FLAGS(TYPE, LOCK "and" SIZE " %1, %0");                                 \
  WITH_FLAGS(TYPE, LOCK "or" SIZE " $-3, %0");                                 \
  WITH_FLAGS(TYPE, LOCK "xor %1, %0");                                         \
  WITH_FLAGS(TYPE, LOCK "inc" SIZE " %0");                                     \
  WITH_FLAGS(TYPE, LOCK "dec" SIZE " %0");                                     \
  WITH_FLAGS(TYPE, LOCK "neg" SIZE " %0");                                     \
  WITH_FLAGS(TYPE, LOCK "not" SIZE " %0");                                     \
  WITH_FLAGS(TYPE, LOCK "xadd %1, %0");                                        \
  WITH_FLAGS(TYPE, LOCK "xchg %0, %1");                                        \
  WITH_FLAGS(TYPE, LOCK "cmpxchg %1, %0")

static void arithmetic(uint64_t A, uint64_t B) {
  ARITHMETIC(uint8_t, "lock; ", "b");
  ARITHMETIC(uint16_t, "", "w");
  ARITHMETIC(uint32_t, "lock ", "l");
  ARITHMETIC(uint64_t, "lock\n\t", "q");
  WITH_FLAGS(uint32_t, "test %1, %0");
  WITH_FLAGS(uint32_t, "sbb %1, %1");
  WITH_FLAGS(uint64_t, "movb %0, %b1; movw %w1, %w2");
  WITH_FLAGS(uint64_t, "movl %0, %k1; movsbq %0, %2");
  WITH_FLAGS(uint64_t, "movzwl %w1, %%eax; xchg %1, %2");
}

#define CONDITION(NAME)                                                        \
  do {                                                                         \
    uint8_t Holds;                                                             \
    __asm__("cmpb %b2, %b1; set" NAME " %0" : "=qm"(Holds) : "q"(A), "q"(B));  \
    note(Holds);                                                               \
  } while (0)

static void conditions(uint64_t A, uint64_t B) {
  CONDITION("a");
  CONDITION("ae");
  CONDITION("be");
  CONDITION("g");
  CONDITION("ge");
  CONDITION("l");
  CONDITION("nle");
  CONDITION("ns");
}

#define BIT(TEXT)                                                              \
  do {                                                                         \
    uint32_t Words[4] = {A, ~A, B, ~B};                                        \
    _Bool Was;                                                                 \
    __asm__ volatile(TEXT                                                      \
                     : "+m"(Words[2]), "=@ccc"(Was)                            \
                     : "r"((int)(B % 128) - 64)                                \
                     : "memory");                                              \
    note(Was), note(Words[0] + Words[1]), note(Words[2] + Words[3]);           \
  } while (0)

static void bits(uint64_t A, uint64_t B) {
  BIT("btl %2, %0");
  BIT("lock btsl %2, %0");
  BIT("lock btr %2, %0");
  BIT("btcl %2, %0");
  BIT("lock btcl $37, %0");
}

static void pairs(uint64_t A, uint64_t B) {
  _Alignas(16) uint64_t Cells[4] = {A, B, A, A};
  uint64_t Low = A, High = B & ~1;
  _Bool Done;
  __asm__ volatile("lock cmpxchg16b (%3); setz %0; movq %1, 8(%3,%4,8)"
                   : "=&q"(Done), "+&a"(Low), "+&d"(High)
                   : "r"(Cells), "r"(2L), "b"(~A), "c"(~B)
                   : "memory");
  note(Done), note(Low), note(High), note(Cells[1]), note(Cells[3]);
}

static void others(uint64_t A, uint64_t B) {
  uint32_t Rounds = A % 3 + 1;
  __asm__("1: addq $7, %0; decl %1; jnz 1b; jmp 1f; notq %0; 1:"
          : "+r"(B), "+r"(Rounds));
  __asm__("bswap %0; rolq $3, %0" : "+r"(B));
  __asm__("" : "+r,m"(B));
  note(B);
}

int main(void) {
  static const uint64_t Values[][2] = {
      {0, 0},  {1, -1},         {0x7f, 1},   {0x80, 0x80},
      {-1, 2}, {0x7fffffff, 3}, {0x8000, 1}, {1UL << 63, 0x123456789abcdef0}};
  for (int K = 0; K < 8; K++) {
    arithmetic(Values[K][0], Values[K][1]);
    conditions(Values[K][0], Values[K][1]);
    bits(Values[K][0], Values[K][1]);
    pairs(Values[K][0], Values[K][1]);
    others(Values[K][0], Values[K][1]);
  }
  return conclude();
}
