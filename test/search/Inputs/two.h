// Runs `one` and `two` in a thread each, and then `check`.

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#define LOAD(Cell) __atomic_load_n(&(Cell), __ATOMIC_RELAXED)
#define STORE(Cell, Value) __atomic_store_n(&(Cell), Value, __ATOMIC_RELAXED)
#define RELEASE(Cell, Value) __atomic_store_n(&(Cell), Value, __ATOMIC_RELEASE)

static void one(void), two(void), check(void);

static void *runOne(void *Arg) { return one(), Arg; }
static void *runTwo(void *Arg) { return two(), Arg; }

int main(void) {
  pthread_t First, Second;
  pthread_create(&First, 0, runOne, 0);
  pthread_create(&Second, 0, runTwo, 0);
  pthread_join(First, 0);
  pthread_join(Second, 0);
  check();
}
