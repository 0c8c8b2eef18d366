// What C++20 adds, also as C++23 and optimised.
// RUN: %fencepost-cxx -std=c++20 %s -o %t && %cases %t
// RUN: %fencepost-cxx -std=c++23 -O2 %s -o %t && %cases %t

#include "Inputs/Cases.h"

#include <atomic>
#include <barrier>
#include <condition_variable>
#include <latch>
#include <memory>
#include <semaphore>
#include <stop_token>

using namespace std::chrono_literals;

static int Data;

template <typename T> static void handOver(bool Notifies) {
  std::atomic<T> Ready{};
  together(
      [&] {
        Ready.wait(T{}, std::memory_order_acquire);
        assert(Data == 1);
      },
      [&] {
        Data = 1;
        Ready.store(T{1}, std::memory_order_release);
        if (Notifies)
          Ready.notify_one();
      });
}

CASE(waitOnWord, "verified") { handOver<int>(true); }
CASE(waitOnByte, "verified") { handOver<bool>(true); }
CASE(waitWithoutNotify, "deadlock") { handOver<long>(false); }

CASE(flagAsSleepingLock, "verified") {
  std::atomic_flag Held;
  auto Increment = [&] {
    while (Held.test_and_set(std::memory_order_acquire))
      Held.wait(true, std::memory_order_relaxed);
    ++Data;
    Held.clear(std::memory_order_release);
    Held.notify_one();
  };
  together(Increment, Increment);
  assert(Data == 2);
}

CASE(atomicRef, "verified") {
  auto Increment = [] { ++std::atomic_ref(Data); };
  together(Increment, Increment);
  assert(Data == 2);
}

CASE(atomicRefBesidePlain, "data-race") {
  together([] { ++std::atomic_ref(Data); }, [] { ++Data; });
}

static void incrementWithTokens(int Tokens) {
  std::counting_semaphore<2> Semaphore(Tokens);
  auto Increment = [&] {
    if (!Semaphore.try_acquire())
      Semaphore.acquire();
    ++Data;
    Semaphore.release();
  };
  together(Increment, Increment, Increment);
  assert(Data == 3);
}

CASE(semaphoreAsLock, "verified") { incrementWithTokens(1); }
CASE(semaphoreAdmitsTwo, "data-race") { incrementWithTokens(2); }

CASE(semaphoreWithTimeouts, "verified") {
  std::binary_semaphore Ready(0);
  assert(!Ready.try_acquire_until(std::chrono::steady_clock::now() + 1s));
  together(
      [&] {
        while (!Ready.try_acquire_for(1ms)) {
        }
      },
      [&] { Ready.release(); });
}

static void meetAtLatch(int Expected) {
  std::latch Latch(Expected);
  together(
      [&] {
        Data = 1;
        Latch.count_down();
      },
      [&] {
        Latch.arrive_and_wait();
        assert(Data == 1);
      });
}

CASE(latch, "verified") { meetAtLatch(2); }
CASE(latchExpectsMore, "deadlock") { meetAtLatch(3); }

CASE(barrierPhases, "verified") {
  std::barrier Barrier(2, []() noexcept { ++Data; });
  auto Work = [&] {
    for (int Phase = 1; Phase <= 2; ++Phase) {
      Barrier.arrive_and_wait();
      assert(Data == Phase);
    }
  };
  together(Work, Work);
}

CASE(writesInOnePhase, "data-race") {
  std::barrier Barrier(2);
  auto Work = [&] {
    Barrier.arrive_and_wait();
    ++Data;
  };
  together(Work, Work);
}

CASE(jthreadIsStopped, "verified") {
  std::jthread Worker([](const std::stop_token &Token) {
    std::stop_callback Note(Token, [] { Data = 1; });
    while (!Token.stop_requested())
      std::this_thread::sleep_for(1ms);
  });
}

CASE(jthreadIgnoresStop, "deadlock") {
  std::atomic<bool> Done;
  std::jthread Worker([&] { Done.wait(false); });
}

CASE(stopInterruptsWait, "verified") {
  std::mutex Mutex;
  std::condition_variable_any Changed;
  std::jthread Worker([&](const std::stop_token &Token) {
    std::unique_lock Held(Mutex);
    assert(!Changed.wait(Held, Token, [] { return false; }));
  });
}

CASE(atomicSharedPointer, "verified") {
  std::atomic<std::shared_ptr<int>> Shared(std::make_shared<int>(1));
  together([&] { assert(*Shared.load() > 0); },
           [&] { Shared.store(std::make_shared<int>(2)); });
}
