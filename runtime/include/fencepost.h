/* Optional markers for programs that Fencepost checks. No marker orders memory.
 * Built without Fencepost, a program that uses them compiles and runs natively.
 */

#ifndef FENCEPOST_H
#define FENCEPOST_H

#ifdef __cplusplus
extern "C" {
#else
#include <stdbool.h>
#endif

/* NOLINTBEGIN: a C interface, with C's names. */

/* The runtime defines these; without it they are null. */
#define FENCEPOST_OPTIONAL __attribute__((weak, visibility("default")))
FENCEPOST_OPTIONAL void __fencepost_enter(const void *);
FENCEPOST_OPTIONAL void __fencepost_leave(const void *);
FENCEPOST_OPTIONAL void __fencepost_noncritical(void);
FENCEPOST_OPTIONAL void __fencepost_doorway(void);
FENCEPOST_OPTIONAL void __fencepost_atomic_begin(void);
FENCEPOST_OPTIONAL void __fencepost_atomic_end(void);
FENCEPOST_OPTIONAL int __fencepost_load_linked(int *, int);
FENCEPOST_OPTIONAL bool __fencepost_store_conditional(int *, int, int);
FENCEPOST_OPTIONAL void __fencepost_assume(bool);
FENCEPOST_OPTIONAL unsigned __fencepost_choose(unsigned);
#undef FENCEPOST_OPTIONAL

/* What the native forms share, once per program. */
__attribute__((weak)) char __fencepost_native_lock;
__attribute__((weak)) unsigned long __fencepost_native_stores;
__attribute__((weak)) __thread unsigned __fencepost_native_depth;
__attribute__((weak)) __thread struct __fencepost_link {
  int *cell;
  int value;
  unsigned long stores;
} __fencepost_native_link;

#ifdef __FENCEPOST__
#define FENCEPOST_CHECKED(name) 1
#else
#define FENCEPOST_CHECKED(name) (__fencepost_##name != 0)
#endif
#define FENCEPOST_INLINE                                                       \
  static __inline__ __attribute__((always_inline, unused))

/* A critical section. `lock` only names it and may be null. It is violated if
 * two threads are inside together, or if one enters without being sure to see
 * what the last holder wrote inside. */
FENCEPOST_INLINE void fencepost_enter(const void *lock) {
  if (FENCEPOST_CHECKED(enter))
    __fencepost_enter(lock);
}

FENCEPOST_INLINE void fencepost_leave(const void *lock) {
  if (FENCEPOST_CHECKED(leave))
    __fencepost_leave(lock);
}

/* The non-critical section: the thread may rest here. */
FENCEPOST_INLINE void fencepost_noncritical(void) {
  if (FENCEPOST_CHECKED(noncritical))
    __fencepost_noncritical();
}

/* The thread has registered its interest in the lock. */
FENCEPOST_INLINE void fencepost_doorway(void) {
  if (FENCEPOST_CHECKED(doorway))
    __fencepost_doorway();
}

/* What lies between begin and end is one indivisible, fully fenced step.
 * Natively, blocks exclude each other. */
FENCEPOST_INLINE void fencepost_atomic_begin(void) {
  if (FENCEPOST_CHECKED(atomic_begin))
    __fencepost_atomic_begin();
  else if (__fencepost_native_depth++ == 0)
    while (__atomic_test_and_set(&__fencepost_native_lock, __ATOMIC_SEQ_CST)) {
    }
}

FENCEPOST_INLINE void fencepost_atomic_end(void) {
  if (FENCEPOST_CHECKED(atomic_end))
    __fencepost_atomic_end();
  else if (--__fencepost_native_depth == 0)
    __atomic_clear(&__fencepost_native_lock, __ATOMIC_SEQ_CST);
}

FENCEPOST_INLINE int __fencepost_ordered_load_linked(int *cell, int order) {
  if (FENCEPOST_CHECKED(load_linked))
    return __fencepost_load_linked(cell, order);
  fencepost_atomic_begin();
  __fencepost_native_link.cell = cell;
  __fencepost_native_link.stores = __fencepost_native_stores;
  __fencepost_native_link.value = __atomic_load_n(cell, __ATOMIC_SEQ_CST);
  fencepost_atomic_end();
  return __fencepost_native_link.value;
}

FENCEPOST_INLINE bool
__fencepost_ordered_store_conditional(int *cell, int value, int order) {
  bool stored;
  if (FENCEPOST_CHECKED(store_conditional))
    return __fencepost_store_conditional(cell, value, order);
  fencepost_atomic_begin();
  stored =
      __fencepost_native_link.cell == cell &&
      __fencepost_native_link.stores == __fencepost_native_stores &&
      __atomic_compare_exchange_n(cell, &__fencepost_native_link.value, value,
                                  false, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
  __fencepost_native_stores += stored;
  __fencepost_native_link.cell = 0;
  fencepost_atomic_end();
  return stored;
}

/* The store succeeds only if nobody has written the cell since the thread's
 * load-linked, even the same value, and may fail spuriously. `order` is any of
 * C's, C++'s or the compiler's memory orders. */
#define fencepost_load_linked(cell, order)                                     \
  __fencepost_ordered_load_linked(cell, (int)(order))
#define fencepost_store_conditional(cell, value, order)                        \
  __fencepost_ordered_store_conditional(cell, value, (int)(order))

/* Drops the execution if `condition` is false. Natively it does nothing. */
FENCEPOST_INLINE void fencepost_assume(bool condition) {
  if (FENCEPOST_CHECKED(assume))
    __fencepost_assume(condition);
}

/* Every value below `count` is explored. Natively it is zero. */
FENCEPOST_INLINE unsigned fencepost_choose(unsigned count) {
  return FENCEPOST_CHECKED(choose) ? __fencepost_choose(count) : 0;
}

#undef FENCEPOST_CHECKED
#undef FENCEPOST_INLINE

/* NOLINTEND */

#ifdef __cplusplus
}
#endif

#endif
