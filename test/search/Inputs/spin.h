// Two threads take a spin lock through the including file's lock().
#include "pair.h"

#include <errno.h>
#include <immintrin.h>
#include <threads.h>
#include <time.h>
#include <unistd.h>

static atomic_int Held;
static int Data;
#define BUSY atomic_exchange(&Held, 1)

static void lock(void);
static void one(void) {
  lock();
  ++Data;
  Held = 0;
}
static void two(void) { one(); }
