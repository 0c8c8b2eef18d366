// The cases of packages.test for Boost.Lockfree and Boost.Interprocess.

#include "Cases.h"

#include <boost/interprocess/sync/interprocess_mutex.hpp>
#include <boost/interprocess/sync/interprocess_semaphore.hpp>
#include <boost/interprocess/sync/interprocess_sharable_mutex.hpp>
#include <boost/interprocess/sync/scoped_lock.hpp>
#include <boost/lockfree/queue.hpp>
#include <boost/lockfree/spsc_queue.hpp>
#include <boost/lockfree/stack.hpp>

namespace ipc = boost::interprocess;
namespace lockfree = boost::lockfree;

static int Count;

template <typename Container> static int take(Container &From) {
  int Item = 0;
  while (!From.pop(Item)) {
  }
  return Item;
}

CASE(ringKeepsOrder, "verified") {
  lockfree::spsc_queue<int, lockfree::capacity<2>> Ring;
  together(
      [&] {
        for (int Item : {1, 2, 3})
          while (!Ring.push(Item)) {
          }
      },
      [&] {
        for (int Item : {1, 2, 3})
          assert(take(Ring) == Item);
      });
}

CASE(ringWithTwoProducers, "@tso assertion") {
  lockfree::spsc_queue<int, lockfree::capacity<2>> Ring;
  together([&] { Ring.push(1); }, [&] { Ring.push(2); });
  assert(Ring.read_available() == 2);
}

template <typename Container> static void pushAndPop() {
  Container Items(4);
  int Taken[2];
  auto Work = [&](int Me) {
    Items.push(Me + 1);
    Taken[Me] = take(Items);
  };
  together([&] { Work(0); }, [&] { Work(1); });
  assert(Taken[0] + Taken[1] == 3);
}

// The graph search takes the retries in their free list for an endless loop.
CASE(queue, "@states verified") { pushAndPop<lockfree::queue<int>>(); }
CASE(stack, "@states verified") { pushAndPop<lockfree::stack<int>>(); }

template <typename Mutex> static void countUnder() {
  Mutex Lock;
  auto Add = [&] {
    ipc::scoped_lock<Mutex> Held(Lock);
    ++Count;
  };
  together(Add, Add);
  assert(Count == 2);
}

CASE(mutex, "verified") { countUnder<ipc::interprocess_mutex>(); }
CASE(sharable, "verified") { countUnder<ipc::interprocess_sharable_mutex>(); }

CASE(semaphore, "verified") {
  ipc::interprocess_semaphore Ready(0);
  together(
      [&] {
        Count = 1;
        Ready.post();
      },
      [&] {
        Ready.wait();
        assert(Count == 1);
      });
}
