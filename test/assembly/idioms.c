// Constraints that look loose but are harmless, of kinds that libraries rely on.
// RUN: %fencepost check --model=tso %s
// RUN: %fencepost check --model=tso %s -- -O2
// RUN: %clang -O2 %s -o %t && %t

#include <assert.h>
#include <stdint.h>

// The "memory" clobber tells the compiler what the operands do not.
static void looseMemory(int *At) {
  int Old = 0;
  __asm__ volatile("lock cmpxchg %3, %1"
                   : "=a"(Old), "=m"(*At)
                   : "a"(Old), "r"(1)
                   : "memory");
  char Done;
  __asm__ volatile("lock cmpxchgl %3, %1; sete %0"
                   : "=a"(Done)
                   : "m"(*At), "a"(1), "r"(2)
                   : "memory");
  __asm__ volatile("lock incl %0; lock orl $0, (%%rsp)"
                   : "+m"(*(char *)At)
                   :
                   : "memory");
  assert(Old == 0 && Done && *At == 3);
}

// An output that the program never reads need not be written.
static void scratchOnOnePath(int *At) {
  int Seen, Scratch;
  __asm__("movl %0, %1; 1: testl %1, %1; jz 2f; movl %1, %2; incl %2\n"
          "lock cmpxchgl %2, %0; jnz 1b; 2:"
          : "=m"(*At), "=&a"(Seen), "=&r"(Scratch)
          : "m"(*At));
  assert(Seen == 3 && *At == 4);
}

// No compiler can know that a volatile word equals the mask.
static void retryWithEqualInput(volatile int *At, int Mask) {
  int Old = *At, New;
  __asm__ volatile("1: movl %3, %2; xorl %0, %2; lock cmpxchgl %2, %1; jnz 1b"
                   : "+a"(Old), "+m"(*At), "=&r"(New)
                   : "r"(Mask));
  assert(Old == Mask && *At == 0);
}

// Nor need the bytes of an output that the program drops.
static void lowByteOnly(int *At) {
  int Zero;
  __asm__("cmpl $0, %1; setz %b0" : "=q"(Zero) : "m"(*At));
  assert((char)Zero == 1);
}

// A global's address takes no register.
static void globalAfterOutput(void) {
  static int Word = 7;
  int Old;
  __asm__ volatile("movl $1, %0; xchgl %0, %1" : "=r"(Old), "+m"(Word));
  assert(Old == 7);
}

// To exchange any value for itself is to load.
static void wideLoad(void) {
  static _Alignas(16) uint64_t Pair[2] = {1, 2};
  uint64_t Low, High;
  __asm__ volatile("movq %%rbx, %%rax; movq %%rcx, %%rdx; lock cmpxchg16b %2"
                   : "=&a"(Low), "=&d"(High)
                   : "m"(Pair)
                   : "memory");
  assert(Low == 1 && High == 2);
  __int128 Both = 0;
  __asm__ volatile("lock cmpxchg16b %1"
                   : "+A"(Both), "+m"(Pair)
                   : "b"(0L), "c"(0L));
  assert(Both == ((__int128)2 << 64 | 1));
}

static void immediates(void) {
  long Wide = 0;
  __asm__("addq %1, %0" : "+m"(Wide) : "ir"(0x80000000U));
  assert(Wide == INT32_MIN);
  char Flag;
  __asm__("movb %1, %0" : "=m"(Flag) : "iq"((_Bool)(Wide < 0)));
  assert(Flag == 1);
}

int main(void) {
  int Word = 0;
  looseMemory(&Word);
  scratchOnOnePath(&Word);
  retryWithEqualInput(&Word, 4);
  lowByteOnly(&Word);
  globalAfterOutput();
  wideLoad();
  immediates();
  return 0;
}
