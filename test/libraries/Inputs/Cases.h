// Lets one binary hold many small programs, each with the answer it must get:
//
//   CASE(name, "verified") { ... }
//   CASE(name, "misuse: part of the message") { ... }
//
// The answer is a verdict, a kind of violation, "refused", or "prints" with the
// outcomes between bars. cases.py runs each case in both searches.

#ifndef FENCEPOST_TEST_CASES_H
#define FENCEPOST_TEST_CASES_H

#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct Case {
  const char *Name;
  void (*Run)(void);
};

#define CASE(Name, Answer)                                                     \
  static void Name(void);                                                      \
  __attribute__((                                                              \
      used, section("cases"))) static const struct Case Name##Entry = {#Name,  \
                                                                       Name};  \
  static void Name(void)

extern const struct Case FirstCase[] __asm__("__start_cases");
extern const struct Case EndOfCases[] __asm__("__stop_cases");

int main(int Count, char **Arguments) {
  assert(Count == 2);
  for (const struct Case *Each = FirstCase; Each != EndOfCases; ++Each)
    if (strcmp(Each->Name, Arguments[1]) == 0) {
      Each->Run();
      return 0;
    }
  abort();
}

#ifndef __cplusplus
static inline void *runRoutine(void *Routine) {
  ((void (*)(void))Routine)();
  return NULL;
}

static inline pthread_t spawn(void (*Routine)(void)) {
  pthread_t Thread;
  pthread_create(&Thread, NULL, runRoutine, (void *)Routine);
  return Thread;
}

static inline void join(pthread_t Thread) { pthread_join(Thread, NULL); }

/// Runs the routines in parallel, and waits for both.
static inline void together(void (*First)(void), void (*Second)(void)) {
  pthread_t Other = spawn(First);
  Second();
  join(Other);
}
#else
#include <thread>

template <typename Routine> void together(Routine Last) { Last(); }

/// Runs the routines in parallel, and waits for them all.
template <typename Routine, typename... Others>
void together(Routine First, Others... Rest) {
  std::thread Other(First);
  together(Rest...);
  Other.join();
}
#endif

#endif
