// Futures, shared pointers and exceptions.
// RUN: %fencepost-cxx -std=c++14 %s -o %t && %cases %t

#include "Inputs/Cases.h"

#include <future>
#include <memory>
#include <stdexcept>

using namespace std::chrono_literals;

static int Data;

CASE(promiseOrdersData, "verified") {
  std::promise<int> Promise;
  std::future<int> Future = Promise.get_future();
  together(
      [&] {
        Data = 1;
        Promise.set_value(2);
      },
      [&] { assert(Future.get() == 2 && Data == 1); });
}

CASE(writeAfterPromise, "data-race") {
  std::promise<void> Promise;
  std::future<void> Future = Promise.get_future();
  together(
      [&] {
        Promise.set_value();
        Data = 1;
      },
      [&] {
        Future.get();
        ++Data;
      });
}

CASE(promiseNeverKept, "deadlock") {
  std::promise<void> Promise;
  Promise.get_future().wait();
}

CASE(brokenPromise, "crash: std::future_error") {
  std::future<void> Future = std::promise<void>().get_future();
  Future.get();
}

CASE(asyncAndDeferred, "verified") {
  auto Now = std::async(std::launch::async, [] { return 1; });
  auto Later = std::async(std::launch::deferred, [] { return 2; });
  assert(Now.get() + Later.get() == 3);
}

CASE(asyncsRace, "data-race") {
  auto First = std::async([] { ++Data; });
  auto Second = std::async([] { ++Data; });
}

CASE(pollingFuture, "verified") {
  auto Future = std::async(std::launch::async, [] { Data = 1; });
  while (Future.wait_for(1ms) != std::future_status::ready) {
  }
  assert(Data == 1);
}

CASE(futureMayBeLate, "assertion") {
  auto Future = std::async(std::launch::async, [] {});
  assert(Future.wait_for(1h) == std::future_status::ready);
}

CASE(sharedFutureOfTask, "verified") {
  std::packaged_task<int()> Task([] { return 7; });
  std::shared_future<int> Future = Task.get_future();
  auto Read = [Future] { assert(Future.get() == 7); };
  together(Read, Read, [&] { Task(); });
}

CASE(valueAtThreadExit, "verified") {
  std::promise<int> Promise;
  std::future<int> Future = Promise.get_future();
  together(
      [&] {
        Promise.set_value_at_thread_exit(1);
        Data = 1;
      },
      [&] { assert(Future.get() == Data); });
}

CASE(exceptionCrossesThreads, "verified") {
  std::promise<void> Promise;
  std::future<void> Future = Promise.get_future();
  std::thread Thrower([Own = std::move(Promise)]() mutable {
    try {
      throw std::runtime_error("lost");
    } catch (...) {
      Own.set_exception(std::current_exception());
    }
  });
  try {
    Future.get();
  } catch (const std::runtime_error &Error) {
    Data = strcmp(Error.what(), "lost") == 0;
  }
  Thrower.join();
  assert(Data == 1);
}

CASE(handlersBelongToTheirThread, "verified") {
  std::atomic<int> Steps{0};
  auto Handle = [&](int Own) {
    try {
      throw Own;
    } catch (int) {
      ++Steps;
      try {
        throw;
      } catch (int Again) {
        assert(Again == Own);
      }
    }
  };
  together([&] { Handle(1); }, [&] { Handle(2); });
}

CASE(uncaughtInThread, "crash: std::out_of_range") {
  std::thread([] { (void)std::string().at(1); }).join();
}

struct Counted {
  int Value = 1;
  ~Counted() { Data += Value; }
};

CASE(lastOwnerDestroys, "verified") {
  auto Shared = std::make_shared<Counted>();
  std::weak_ptr<Counted> Weak = Shared;
  together(
      [&] {
        if (auto Locked = Weak.lock())
          assert(Locked->Value == 1);
      },
      [&] { Shared.reset(); });
  assert(Data == 1 && Weak.expired());
}

CASE(onePointerInTwoThreads, "data-race") {
  auto Shared = std::make_shared<int>();
  together([&] { Data = Shared != nullptr; }, [&] { Shared.reset(); });
}

CASE(atomicAccessToPointer, "verified") {
  auto Shared = std::make_shared<int>(1);
  together([&] { assert(*std::atomic_load(&Shared) > 0); },
           [&] { std::atomic_store(&Shared, std::make_shared<int>(2)); });
}

CASE(useAfterDelete, "memory-error: use after free") {
  auto Owner = std::make_unique<int>(1);
  int *Raw = Owner.get();
  Owner.reset();
  Data = *Raw;
}
