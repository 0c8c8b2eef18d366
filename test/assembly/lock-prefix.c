// Locks written wholly in assembly hold on every model, and fail even under sc
// without their prefix.
// RUN: for form in BIT EXCHANGE DECREMENT; do \
// RUN:   %exits 0 %fencepost check %s -- -D$form -DLOCK='"lock;"' || exit 1; \
// RUN:   %exits 1 %fencepost check --model=sc %s -- -D$form -DLOCK= || exit 1; \
// RUN: done

#include "Inputs/TwoThreads.h"

#ifdef DECREMENT
#define FREE 1
#else
#define FREE 0
#endif

static int Word = FREE;

static void lock(int Me) {
#if defined(BIT)
  _Bool Was;
  do
    __asm__ volatile(LOCK "btsl $3, %0" : "+m"(Word), "=@ccc"(Was)::"memory");
  while (Was);
#elif defined(EXCHANGE)
  __asm__ volatile("1: xorl %%eax, %%eax;" LOCK "cmpxchgl %1, (%0); jnz 1b"
                   :
                   : "r"(&Word), "r"(1)
                   : "eax", "memory");
#else
  __asm__ volatile("1:" LOCK "decl %0; jns 3f\n"
                   "2: pause; cmpl $0, %0; jle 2b; jmp 1b\n"
                   "3:"
                   : "+m"(Word)::"memory");
#endif
}

static void unlock(int Me) {
  __asm__ volatile("movl %1, %0" : "=m"(Word) : "i"(FREE) : "memory");
}
