// Two ordinary tests. Run natively, both nearly always pass.

#include <gtest/gtest.h>

#include <atomic>
#include <thread>

template <typename Increment> static int countInTwoThreads(Increment Step) {
  std::atomic<int> Count{0};
  std::thread First(Step, std::ref(Count));
  std::thread Second(Step, std::ref(Count));
  First.join();
  Second.join();
  return Count;
}

TEST(Counter, FetchAdd) {
  auto Step = [](std::atomic<int> &Count) { Count.fetch_add(1); };
  EXPECT_EQ(countInTwoThreads(Step), 2);
}

TEST(Counter, LoadThenStore) {
  auto Step = [](std::atomic<int> &Count) { Count.store(Count.load() + 1); };
  EXPECT_EQ(countInTwoThreads(Step), 2);
}
