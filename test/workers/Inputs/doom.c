/* A library to preload. The first process to be forked removes the file that
 * DOOM names, and is killed for it. */
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

static void dieIfFirst(void) {
  if (unlink(getenv("DOOM")) == 0)
    kill(getpid(), SIGKILL);
}

__attribute__((constructor)) static void watchForks(void) {
  pthread_atfork(0, 0, dieIfFirst);
}
