// A counter that only decides how long to pause is not carried by its loop.
// REQUIRES: x86-64
// RUN: %instrument %s | %describe | FileCheck %s

#include <immintrin.h>
#include <sched.h>
#include <time.h>
#include <unistd.h>

volatile int Held;
int Statistics;

// CHECK-LABEL: @doubling(
// CHECK-NOT: phi
// CHECK: <loop, live 0, backoff.c:[[@LINE+4]]:{{.*}}, i64 1)
// CHECK-NOT: <loop
void doubling(void) {
  unsigned Delay = 1;
  while (Held) {
    for (volatile unsigned K = 0; K < Delay; K++)
      _mm_pause();
    Delay = Delay < 1024 ? Delay * 2 : Delay;
  }
}

// The outer loop has no exit, which must not keep the counter alive.
// CHECK-LABEL: @yielding(
// CHECK-NOT: {{phi|sched_yield}}
// CHECK: {{^}}}
void yielding(void) {
  for (unsigned Spins = 0;; Held = 1)
    while (Held)
      if (++Spins > 100)
        sched_yield();
}

// CHECK-LABEL: @sleeping(
// CHECK-NOT: {{phi|sleep"}}
// CHECK: ret void
void sleeping(void) {
  for (long Delay = 1; Held; Delay *= 2) {
    struct timespec Time = {0, Delay};
    nanosleep(&Time, NULL);
    if (Delay > 64)
      usleep(1);
  }
}

// CHECK-LABEL: @steadySleep(
// CHECK: <call "usleep",
// CHECK: <call "nanosleep",
void steadySleep(int Delay) {
  while (Held) {
    usleep(Delay);
    nanosleep(&(struct timespec){0, Delay}, NULL);
  }
}

// CHECK-LABEL: @inRounds(
// CHECK-NOT: phi
// CHECK: <loop, live 0,
// CHECK-NOT: {{phi|<loop}}
// CHECK: {{^}}}
void inRounds(void) {
  for (;; sched_yield())
    for (int Try = 0; Try < 1000; Try++)
      if (!Held)
        return;
}

// CHECK-LABEL: @countsItsRounds(
// CHECK: <loop "Try",
void countsItsRounds(void) {
  for (;; Statistics++)
    for (int Try = 0; Try < 1000; Try++)
      if (!Held)
        return;
}

// CHECK-LABEL: @probed(
// CHECK-NOT: {{phi|<fence 2}}
// CHECK: <fence 1 relaxed probe,
// CHECK-NOT: {{phi|<fence 2}}
// CHECK: ret void
void __fencepost_probe(int);
void probed(void) {
  for (int Delay = 1; Held; Delay *= 2) {
    __fencepost_probe(1);
    for (int K = 0; K < Delay; K++)
      __fencepost_probe(2);
  }
}

// CHECK-LABEL: @givesUp(
// CHECK: <loop "Spins",
int givesUp(void) {
  for (int Spins = 0; Held; Spins++)
    if (Spins == 100)
      return 0;
  return 1;
}

// CHECK-LABEL: @decidesAnAccess(
// CHECK: <loop "Spins",
void decidesAnAccess(void) {
  for (int Spins = 0; Held; Spins++)
    if (Spins == 100)
      Statistics++;
}

// CHECK-LABEL: @mayNotEnd(
// CHECK: <loop "K",
void mayNotEnd(unsigned Limit) {
  for (unsigned K = 0; K != Limit; K += 2) {
  }
}

// CHECK-LABEL: @countsForEver(
// CHECK: <loop "K",
void countsForEver(void) {
  for (long K = 0;; K++) {
  }
}

// The bound can become UINT_MAX, and then the delay never ends.
// CHECK-LABEL: @boundReachesTheTop(
// CHECK: <loop "K",
void boundReachesTheTop(void) {
  for (unsigned Delay = 1; Held; Delay = 2 * Delay + 1)
    for (unsigned K = 0; K <= Delay; K++)
      _mm_pause();
}

// CHECK-LABEL: @boundOutgrowsTheCounter(
// CHECK: <loop "K",
void boundOutgrowsTheCounter(void) {
  for (unsigned long Delay = 1; Held; Delay *= 2)
    for (unsigned K = 0; K < Delay; K++)
      _mm_pause();
}

// CHECK-LABEL: @forgetsToLookAgain(
// CHECK: <loop
void forgetsToLookAgain(void) {
  int Seen = Held;
  for (int Spins = 0; Seen > 0; Spins++)
    _mm_pause();
}

// CHECK-LABEL: @dozesForEver(
// CHECK-NOT: phi
// CHECK: {{^}}}
void dozesForEver(void) {
  for (int Delay = 1;; Delay++)
    usleep(Delay);
}
