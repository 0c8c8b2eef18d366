// In the state search too, a link covers just the bytes that were loaded.
// RUN: %fencepost-cc %aarch64 %s -o %t
// RUN: %fencepost run --model=sc,tso --engine=states %t
// RUN: %exits 1 %fencepost run --model=sc --engine=states %t -- neighbour
// RUN: %exits 2 %fencepost run --model=rc11 %t 2>&1 | grep 'use --model=arm'

#include <assert.h>
#include <pthread.h>

static _Alignas(8) char Bytes[8];

static void *other(void *Byte) {
  __atomic_store_n((char *)Byte, 1, __ATOMIC_SEQ_CST);
  return NULL;
}

int main(int Count, char **Words) {
  char *Written = &Bytes[Count == 1 ? 7 : 1];
  pthread_t Other;
  pthread_create(&Other, NULL, other, Written);
  if (Count == 1) {
    __builtin_arm_strex(__builtin_arm_ldrex((long *)Bytes), (long *)Bytes);
  } else {
    __builtin_arm_ldrex(Bytes);
    int Before = __atomic_load_n(Written, __ATOMIC_SEQ_CST);
    int After = __atomic_load_n(Written, __ATOMIC_SEQ_CST);
    assert(Before == After || __builtin_arm_strex(1, Bytes));
  }
  pthread_join(Other, NULL);
  assert(*Written == 1);
}
