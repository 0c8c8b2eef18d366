// A library call orders no more than the real one does.
// RUN: %fencepost-cxx -std=c++20 %s -o %t && %cases %t
// RUN: %exits 1 %fencepost run --model=arm %t -- soleOwnerIsNoFence
// RUN: %exits 1 %fencepost run --model=arm %t -- soleOwnerPassesRelease
// RUN: %fencepost run --model=arm,riscv,pso %t -- weakPointerComesAndGoes
// RUN: %fencepost run --model=arm,riscv %t -- atomicPointerIsWhole
// RUN: %fencepost run --model=riscv %t -- otherOwnerDrains

#include "Inputs/Cases.h"

#include <algorithm>
#include <atomic>
#include <linux/futex.h>
#include <memory>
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

/// As storeThenLoad, with an owner that lets go in between. If Shares, it is not
/// the last.
void storeResetLoad(bool Shares, std::memory_order Store = Relaxed) {
  std::shared_ptr<int> Owners[] = {std::make_shared<int>(),
                                   std::make_shared<int>()};
  std::shared_ptr<int> Others[2];
  if (Shares)
    std::copy_n(Owners, 2, Others);
  int First = 0, Second = 0;
  together(
      [&] {
        Left.store(1, Store);
        Owners[0].reset();
        First = Right.load(Relaxed);
      },
      [&] {
        Right.store(1, Store);
        Owners[1].reset();
        Second = Left.load(Relaxed);
      });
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

CASE(soleOwnerIsNoFence, "assertion") { storeResetLoad(false); }

CASE(soleOwnerPassesRelease, "@tso assertion") {
  storeResetLoad(false, std::memory_order_release);
}

CASE(otherOwnerDrains, "@tso verified") { storeResetLoad(true); }

CASE(weakPointerComesAndGoes, "verified") {
  struct Counted {
    int Uses = 0;
    ~Counted() { Left.fetch_add(1 + Uses, Relaxed); }
  };
  auto Owner = std::make_shared<Counted>();
  std::weak_ptr Watcher = Owner;
  int Uses = 0;
  together([&] { Owner.reset(); },
           [&] {
             auto Locked = Watcher.lock();
             Watcher.reset();
             if (Locked)
               Uses = ++Locked->Uses;
             Watcher = Locked;
             Locked.reset();
             Watcher.reset();
           });
  assert(Left == 1 + Uses);
}

CASE(watchedOwnerReleases, "verified") {
  static int Data;
  auto Owner = std::make_shared<int>();
  std::weak_ptr Watcher = Owner;
  together(
      [&] {
        Data = 1;
        Owner.reset();
      },
      [&] {
        bool IsGone = Watcher.expired();
        std::atomic_thread_fence(std::memory_order_acquire);
        assert(!IsGone || Data);
      });
}

CASE(atomicPointerIsWhole, "verified") {
  std::atomic<std::shared_ptr<int>> Cell(std::make_shared<int>(1));
  together([&] { assert(*Cell.load()); },
           [&] { Cell.store(std::make_shared<int>(2)); });
}

CASE(atomicPointerLoadPublishesNothing, "data-race") {
  static int Data;
  std::atomic<std::shared_ptr<int>> Cell;
  together(
      [&] {
        Data = 1;
        (void)Cell.load(Relaxed);
        Bell.store(1, Relaxed);
      },
      [&] {
        if (Bell.load(Relaxed) && !Cell.load())
          assert(Data);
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
