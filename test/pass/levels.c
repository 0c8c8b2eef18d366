// What an optimiser would be free to delete is found at every level.
// RUN: for fault in UNUSED_LOAD DEAD_STORE SPIN DIVISION NULL_LOAD; do \
// RUN:   for level in -O0 -O2; do \
// RUN:     %exits 1 %fencepost check %s -- -w $level -D$fault || exit 1; \
// RUN: done; done
// RUN: %exits 0 %fencepost check %s -- -w -O2

#include <pthread.h>

static int Shared;

static void *other(void *Unused) {
#if defined(UNUSED_LOAD)
  int Seen = Shared;
#elif defined(DEAD_STORE)
  Shared = Shared;
#elif defined(SPIN)
  while (!Unused) {
  }
#elif defined(DIVISION)
  int Zero = 0;
  Zero = 1 / Zero;
#elif defined(NULL_LOAD)
  int *Null = 0;
  int Seen = *Null;
#endif
  return Unused;
}

int main(void) {
  pthread_t Other;
  pthread_create(&Other, 0, other, 0);
  Shared = 1;
  pthread_join(Other, 0);
  return 0;
}
