"""The headers, macros and global variables that pieces of text may use."""

COMMON = """\
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <assert.h>
#include <errno.h>
#include <fencepost.h>
#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#define LOAD(cell, order) __atomic_load_n(&(cell), __ATOMIC_##order)
#define STORE(cell, value, order) __atomic_store_n(&(cell), value, __ATOMIC_##order)
#define SWAP(cell, value, order) __atomic_exchange_n(&(cell), value, __ATOMIC_##order)
#define ADD(cell, value) __atomic_fetch_add(&(cell), value, __ATOMIC_RELAXED)
#define PAUSE __builtin_ia32_pause()

// ROUND and LEFT mark a steady loop for the native harness; see Native.h.
#ifdef NATIVE_HARNESS
void nativeRound(void) __asm__("nativeRound"), nativeLeft(void) __asm__("nativeLeft");
const struct timespec *nativeDeadline(void) __asm__("nativeDeadline");
#define ROUND nativeRound()
#define LEFT nativeLeft()
#define DEADLINE nativeDeadline()
#else
static const struct timespec deadline = {2000000000, 0};
#define ROUND
#define LEFT
#define DEADLINE &deadline
#endif
"""

HEADERS = {"c": COMMON, "c++": """\
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <semaphore>
#include <shared_mutex>
""" + COMMON}

# Their last values are part of the outcome.
PRINTED = ["x", "y", "z", "data0", "data1", "initialised"]

# Each name's declaration, and then the statements that set it up in the main
# thread. An entry may mention only those above it.
GLOBALS = {
    **{name: [f"unsigned {name};"] for name in PRINTED + [
        "flag", "word", "laps", "shared_laps",
        "sleepers", "delay", "taken", "futex_lock",
        "ready0", "ready1", "waiters0", "waiters1"]},
    "results": ["unsigned results[8];"],
    "owner": ["unsigned long owner;"],
    "mine": ["__thread unsigned mine;", "mine = 0;"],
    "most_tries": ["unsigned most_tries = 5;"],
    "ignore_round": ["__attribute__((weak)) void ignore_round(unsigned round) {}"],
    "note_round": ["__attribute__((weak)) void note_round(unsigned round) {\n"
                   "if (round == 2) STORE(z, 2, RELAXED);\n}"],
    "moment": ["const struct timespec moment = {0, 50000};"],
    "invalid": ["const struct timespec invalid = {0, -1};"],
    "pauses": ["static const unsigned char pauses[2] = {1, 2};"],
    **{name: [f"pthread_mutex_t {name} = PTHREAD_{initialiser};"]
       for name, initialiser in [
           ("mutex", "MUTEX_INITIALIZER"),
           ("checked", "ERRORCHECK_MUTEX_INITIALIZER_NP"),
           ("recursive", "RECURSIVE_MUTEX_INITIALIZER_NP")]},
    "spin": ["pthread_spinlock_t spin;", "pthread_spin_init(&spin, 0);"],
    "rwlock": ["pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;"],
    "preferring": ["pthread_rwlock_t preferring = "
                   "PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;"],
    **{name: [f"pthread_cond_t {name} = PTHREAD_COND_INITIALIZER;"]
       for name in ("cond0", "cond1", "idle_cond")},
    **{name: [f"sem_t {name};", f"sem_init(&{name}, 0, {count});"]
       for name, count in [("permit", 1), ("tokens", 1), ("events", 0),
                           ("announced", 0), ("empty", 0)]},
    "barrier": ["pthread_barrier_t barrier;",
                "pthread_barrier_init(&barrier, 0, 2);"],
    # The main thread holds these throughout, so that a try fails.
    "held_mutex": ["pthread_mutex_t held_mutex = PTHREAD_MUTEX_INITIALIZER;",
                   "pthread_mutex_lock(&held_mutex);"],
    "held_spin": ["pthread_spinlock_t held_spin;",
                  "pthread_spin_init(&held_spin, 0);",
                  "pthread_spin_lock(&held_spin);"],
    "held_rwlock": ["pthread_rwlock_t held_rwlock = PTHREAD_RWLOCK_INITIALIZER;",
                    "pthread_rwlock_wrlock(&held_rwlock);"],
    "initialise": ["static void initialise(void) { initialised++; }"],
    "once": ["pthread_once_t once = PTHREAD_ONCE_INIT;"],
    "done_once": ["pthread_once_t done_once = PTHREAD_ONCE_INIT;\n"
                  "static void nothing(void) {}",
                  "pthread_once(&done_once, nothing);"],
    "key": ["pthread_key_t key;\n"
            "static void destroy(void *value) { ADD(z, (unsigned long)value); }",
            "pthread_key_create(&key, destroy);"],
    "FUTEX": ["#define FUTEX(cell, command, value, timeout) "
              "syscall(SYS_futex, &(cell), FUTEX_##command, value, timeout, 0, -1)"],
    **{name: [f"std::{kind} {name};"] for name, kind in [
        ("left", "mutex"), ("right", "mutex"), ("timed", "timed_mutex"),
        ("shared", "shared_timed_mutex"), ("bell", "atomic<int>"),
        ("small_bell", "atomic<char>"), ("called", "once_flag")]},
    "brief": ["constexpr std::chrono::microseconds brief{50};"],
    "slots": ["std::counting_semaphore<4> slots{0};"],
    # Its constructor allocates, so each run needs a new one.
    "any": ["std::condition_variable_any *any;",
            "any = new std::condition_variable_any;"],
}
