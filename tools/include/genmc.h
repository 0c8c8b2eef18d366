/* Lets a client written for GenMC compile. The runtime defines the functions.
 * GenMC's hints on accesses and loops only speed up its own search, so here
 * each stands for the code that it wraps. */

#ifndef FENCEPOST_GENMC_H
#define FENCEPOST_GENMC_H

#include <pthread.h>

#ifdef __cplusplus
extern "C" {
#endif

void __VERIFIER_assume(int);
int __VERIFIER_nondet_int(void);
void __VERIFIER_loop_begin(void);
void __VERIFIER_spin_start(void);
void __VERIFIER_spin_end(int);

#ifdef __cplusplus
}
#endif

typedef pthread_t __VERIFIER_thread_t;

static __inline__ pthread_t __VERIFIER_spawn(void *(*routine)(void *),
                                             void *argument) {
  pthread_t thread;
  pthread_create(&thread, 0, routine, argument);
  return thread;
}

static __inline__ void *__VERIFIER_join(pthread_t thread) {
  void *result;
  pthread_join(thread, &result);
  return result;
}

#define __VERIFIER_spawn_symmetric(routine, argument, like)                    \
  ((void)(like), __VERIFIER_spawn(routine, argument))
#define __VERIFIER_join_symmetric(thread) ((void)pthread_join(thread, 0))

#define __VERIFIER_local_write(...)                                            \
  do {                                                                         \
    __VA_ARGS__;                                                               \
  } while (0)
#define __VERIFIER_final_write __VERIFIER_local_write
#define __VERIFIER_helped_CAS __VERIFIER_local_write
#define __VERIFIER_helping_CAS __VERIFIER_local_write
#define __VERIFIER_optional __VERIFIER_local_write

#define __VERIFIER_speculative_read(...) __extension__({ __VA_ARGS__; })
#define __VERIFIER_confirming_read __VERIFIER_speculative_read
#define __VERIFIER_confirming_CAS __VERIFIER_speculative_read
#define __VERIFIER_final_CAS __VERIFIER_speculative_read

#endif
