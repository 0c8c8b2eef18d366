// A library call orders no more than the real one does.
// RUN: %fencepost-cxx -std=c++20 %s -o %t && %cases %t

#include "Inputs/Cases.h"

#include <atomic>
#include <linux/futex.h>
#include <mutex>
#include <semaphore.h>
#include <shared_mutex>
#include <sys/syscall.h>
#include <unistd.h>

namespace {

constexpr auto Relaxed = std::memory_order_relaxed;

std::atomic<int> Left, Right, Bell;

/// Fails unless Between keeps a load behind an earlier store.
template <typename Call> void storeThenLoad(Call Between) {
  auto Run = [&](std::atomic<int> &Own, std::atomic<int> &Other) {
    Own.store(1, Relaxed);
    Between();
    return Other.load(Relaxed);
  };
  int First = 0, Second = 0;
  together([&] { First = Run(Left, Right); },
           [&] { Second = Run(Right, Left); });
  assert(First || Second);
}

void ringAndWait(int Wait, int Wake) {
  together(
      [=] {
        while (!Bell)
          syscall(SYS_futex, &Bell, Wait, 0, nullptr);
      },
      [=] {
        Bell = 1;
        syscall(SYS_futex, &Bell, Wake, 1);
      });
}

} // namespace

CASE(notifyIsNoFence, "assertion") {
  storeThenLoad([] { Bell.notify_one(); });
}

CASE(notifyIsNotLost, "verified") {
  together([] { Bell.wait(0, Relaxed); }, [] { Bell.wait(0, Relaxed); },
           [] {
             Bell.store(1, Relaxed);
             Bell.notify_all();
           });
}

CASE(notifyWakesOne, "deadlock") {
  together([] { Bell.wait(0); }, [] { Bell.wait(0); },
           [] {
             Bell = 1;
             Bell.notify_one();
           });
}

CASE(notifyPublishesNothing, "data-race") {
  static int Data;
  together(
      [] {
        Bell.wait(0, Relaxed);
        assert(Data <= 1);
      },
      [] {
        Data = 1;
        Bell.store(1, Relaxed);
        Bell.notify_one();
      });
}

CASE(failedSemaphoreTry, "assertion") {
  static sem_t Empty;
  storeThenLoad([] { sem_trywait(&Empty); });
}

CASE(failedReadTry, "assertion") {
  static pthread_rwlock_t Lock = PTHREAD_RWLOCK_INITIALIZER;
  std::thread([] { pthread_rwlock_wrlock(&Lock); }).join();
  storeThenLoad([] { pthread_rwlock_tryrdlock(&Lock); });
}

CASE(reentryIsNoFence, "assertion") {
  static thread_local std::recursive_mutex Own;
  auto Run = [](std::atomic<int> &Mine, std::atomic<int> &Other) {
    std::lock_guard Outer(Own);
    Mine.store(1, Relaxed);
    Own.lock();
    Own.unlock();
    return Other.load(Relaxed);
  };
  int First = 0, Second = 0;
  together([&] { First = Run(Left, Right); },
           [&] { Second = Run(Right, Left); });
  assert(First || Second);
}

CASE(mutexDrains, "@tso verified") {
  storeThenLoad([] {
    std::mutex Own;
    std::lock_guard Held(Own);
  });
}

CASE(lockedInstruction, "verified") {
  storeThenLoad([] {
    char Scratch = 0;
#ifdef __aarch64__
    __asm__ volatile("dmb ish" : "+m"(Scratch) : : "memory");
#else
    __asm__ volatile("lock incb %0" : "+m"(Scratch) : : "memory");
#endif
  });
}

CASE(sharedFutex, "verified") { ringAndWait(FUTEX_WAIT, FUTEX_WAKE); }

CASE(privateWaitSharedWake, "deadlock") {
  ringAndWait(FUTEX_WAIT_PRIVATE, FUTEX_WAKE);
}

CASE(sharedWaitPrivateWake, "deadlock") {
  ringAndWait(FUTEX_WAIT, FUTEX_WAKE_PRIVATE);
}

CASE(oneMutexTwice, "misuse: one mutex twice") {
  static std::mutex Account;
  std::scoped_lock Both(Account, Account);
}

CASE(readAndWriteLockOfOne, "misuse: one mutex twice") {
  static std::shared_mutex Table;
  std::shared_lock Reader(Table, std::defer_lock);
  std::unique_lock Writer(Table, std::defer_lock);
  std::lock(Reader, Writer);
}
