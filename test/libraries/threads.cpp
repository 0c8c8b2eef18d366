// The threads, locks and one-time initialisation of C++11.
// RUN: %fencepost-cxx -std=c++11 %s -o %t && %cases %t

#include "Inputs/Cases.h"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <mutex>
#include <system_error>

using std::chrono::milliseconds;
using std::chrono::steady_clock;
using Guard = std::lock_guard<std::mutex>;
using Lock = std::unique_lock<std::mutex>;

static int Counter;

template <typename Mutex> static void incrementUnder() {
  static Mutex Shared;
  std::lock_guard<Mutex> Held(Shared);
  ++Counter;
}

CASE(eachMutex, "verified") {
  for (auto *Increment :
       {incrementUnder<std::mutex>, incrementUnder<std::recursive_mutex>,
        incrementUnder<std::timed_mutex>,
        incrementUnder<std::recursive_timed_mutex>})
    together(Increment, Increment);
  assert(Counter == 8);
}

CASE(differentMutexes, "data-race") {
  together(incrementUnder<std::mutex>, incrementUnder<std::timed_mutex>);
}

CASE(strangerUnlocksRecursive, "misuse: another thread holds") {
  std::recursive_mutex Mutex;
  Mutex.lock();
  std::thread([&] { Mutex.unlock(); }).join();
}

CASE(retryTimedLock, "verified") {
  std::timed_mutex Mutex;
  auto Increment = [&] {
    while (!Mutex.try_lock_for(milliseconds(1))) {
    }
    ++Counter;
    Mutex.unlock();
  };
  together(Increment, Increment);
}

static void lockBoth(std::mutex &First, std::mutex &Second) {
  std::lock(First, Second);
  ++Counter;
  First.unlock();
  Second.unlock();
}

CASE(lockInOppositeOrders, "verified") {
  std::mutex A, B;
  together([&] { lockBoth(A, B); }, [&] { lockBoth(B, A); });
  assert(Counter == 2);
}

CASE(lockBehindHolder, "deadlock") {
  std::mutex A, B;
  B.lock();
  std::thread([&] { lockBoth(A, B); }).join();
}

CASE(threadNotJoined, "crash: std::terminate") {
  std::thread Forgotten([] {});
}

CASE(joinErrors, "verified") {
  std::thread Thread([] {});
  assert(Thread.get_id() != std::this_thread::get_id());
  Thread.detach();
  try {
    Thread.join();
  } catch (const std::system_error &Error) {
    Counter = Error.code() == std::errc::invalid_argument;
  }
  assert(Counter == 1);
}

struct Event {
  std::mutex Mutex;
  std::condition_variable Changed;
  bool Ready = false;

  void set() {
    Guard Held(Mutex);
    Ready = true;
  }
  void announce() {
    set();
    Changed.notify_all();
  }
  void await() {
    Lock Held(Mutex);
    Changed.wait(Held, [this] { return Ready; });
  }
  bool awaitBriefly() {
    Lock Held(Mutex);
    return Changed.wait_for(Held, milliseconds(1), [this] { return Ready; });
  }
};

CASE(conditionVariable, "verified") {
  Event E;
  together([&] { E.await(); }, [&] { E.await(); }, [&] { E.announce(); });
}

CASE(neverNotified, "deadlock") {
  Event E;
  together([&] { E.await(); }, [&] { E.set(); });
}

CASE(loopOfTimedWaits, "verified") {
  Event E;
  together(
      [&] {
        Lock Held(E.Mutex);
        while (!E.Ready)
          E.Changed.wait_for(Held, milliseconds(1));
      },
      [&] { E.set(); });
}

CASE(loopOfTimedWaitsWithPredicate, "verified") {
  Event E;
  together(
      [&] {
        while (!E.awaitBriefly()) {
        }
      },
      [&] { E.announce(); });
}

CASE(lockInsideLoopOfTimedWaits, "verified") {
  Event E;
  together(
      [&] {
        for (;;) {
          Lock Held(E.Mutex);
          if (E.Changed.wait_for(Held, milliseconds(1),
                                 [&] { return E.Ready; }))
            return;
        }
      },
      [&] { E.announce(); });
}

CASE(timedWaitMayFail, "assertion") {
  Event E;
  together([&] { assert(E.awaitBriefly()); }, [&] { E.announce(); });
}

CASE(timeoutTakesItsTime, "verified") {
  Event E;
  auto Start = steady_clock::now();
  assert(!E.awaitBriefly() && !E.awaitBriefly());
  std::this_thread::sleep_for(milliseconds(1));
  assert(steady_clock::now() - Start >= milliseconds(3));
  auto Deadline = std::chrono::system_clock::now() + milliseconds(5);
  Lock Held(E.Mutex);
  assert(!E.Changed.wait_until(Held, Deadline, [] { return false; }));
  assert(std::chrono::system_clock::now() >= Deadline);
  std::this_thread::sleep_until(Deadline + milliseconds(5));
}

CASE(conditionVariableAny, "verified") {
  std::recursive_mutex Mutex;
  std::condition_variable_any Changed;
  together(
      [&] {
        std::unique_lock<std::recursive_mutex> Held(Mutex);
        Changed.wait(Held, [] { return Counter == 1; });
      },
      [&] {
        std::lock_guard<std::recursive_mutex> Held(Mutex);
        Counter = 1;
        Changed.notify_one();
      });
}

CASE(notifyAtThreadExit, "verified") {
  Event E;
  together(
      [&] {
        Lock Held(E.Mutex);
        E.Ready = true;
        std::notify_all_at_thread_exit(E.Changed, std::move(Held));
      },
      [&] { E.await(); });
}

/// Fails on its first call only.
static int countAttempt() {
  if (++Counter == 1)
    throw Counter;
  return Counter;
}

template <typename Routine> static void retry(Routine Attempt) {
  try {
    Attempt();
  } catch (int) {
    Attempt();
  }
  assert(Counter == 2);
}

CASE(callOnceThatThrows, "verified") {
  std::once_flag Flag;
  auto Use = [&] { retry([&] { std::call_once(Flag, countAttempt); }); };
  together(Use, Use);
}

CASE(staticThatThrows, "verified") {
  auto Use = [] {
    retry([] {
      static int Attempts = countAttempt();
      assert(Attempts == 2);
    });
  };
  together(Use, Use);
}

CASE(staticIsOnlyInitialisedSafely, "data-race") {
  auto Use = [] {
    static int Calls = Counter;
    ++Calls;
  };
  together(Use, Use);
}

static int needsItself() {
  static int Result = Counter ? 0 : needsItself();
  return Result;
}

CASE(staticNeedsItself, "misuse: needs itself") { needsItself(); }

struct Noisy {
  const char *Name;
  ~Noisy() { std::printf("%s ", Name); }
};

static void touchThreadLocals() {
  thread_local Noisy First{"first"};
  thread_local Noisy Second{"second"};
}

CASE(destructionOrder,
     "prints: local second first joined second first static ") {
  static Noisy Static{"static"};
  std::thread([] {
    Noisy Local{"local"};
    touchThreadLocals();
  }).join();
  std::printf("joined ");
  touchThreadLocals();
}

CASE(pthreadExitUnwinds, "prints: caught local second first ") {
  std::thread([] {
    Noisy Local{"local"};
    touchThreadLocals();
    try {
      pthread_exit(nullptr);
    } catch (...) {
      std::printf("caught ");
      throw;
    }
  }).join();
}

CASE(pthreadExitSwallowed, "crash: did not rethrow") {
  try {
    pthread_exit(nullptr);
  } catch (...) {
    ++Counter;
  }
}
