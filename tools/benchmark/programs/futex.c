/* A lock that sleeps on a futex, and counts its sleepers to spare the wake. */
#include <linux/futex.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

static atomic_int taken, asleep;

static void acquire(int self) {
  while (atomic_exchange(&taken, 1) != 0) {
    atomic_fetch_add(&asleep, 1);
    syscall(SYS_futex, &taken, FUTEX_WAIT_PRIVATE, 1, 0);
    atomic_fetch_sub(&asleep, 1);
  }
}

static void release(int self) {
  atomic_store(&taken, 0);
  if (atomic_load(&asleep) != 0)
    syscall(SYS_futex, &taken, FUTEX_WAKE_PRIVATE, 1);
}

#include "contend.h"
