// A pool of THREADS workers runs JOBS tasks, whose results are futures.
#include <cassert>
#include <condition_variable>
#include <future>
#include <mutex>
#include <queue>
#include <thread>

class Pool {
public:
  Pool() {
    for (std::thread &Worker : Workers)
      Worker = std::thread([this] { work(); });
  }
  ~Pool() {
    {
      std::scoped_lock Guard(Lock);
      IsClosing = true;
    }
    Changed.notify_all();
    for (std::thread &Worker : Workers)
      Worker.join();
  }

  std::future<int> square(int Number) {
    std::packaged_task<int()> Task([Number] { return Number * Number; });
    std::future<int> Result = Task.get_future();
    {
      std::scoped_lock Guard(Lock);
      Tasks.push(std::move(Task));
    }
    Changed.notify_one();
    return Result;
  }

private:
  std::packaged_task<int()> next() {
    std::unique_lock Guard(Lock);
    Changed.wait(Guard, [this] { return IsClosing || !Tasks.empty(); });
    std::packaged_task<int()> Task;
    if (!Tasks.empty()) {
      Task = std::move(Tasks.front());
      Tasks.pop();
    }
    return Task;
  }
  void work() {
    for (auto Task = next(); Task.valid(); Task = next())
      Task();
  }

  std::mutex Lock;
  std::condition_variable Changed;
  std::queue<std::packaged_task<int()>> Tasks;
  bool IsClosing = false;
  std::thread Workers[THREADS];
};

int main() {
  Pool Squarers;
  std::future<int> Results[JOBS];
  for (int I = 0; I < JOBS; ++I)
    Results[I] = Squarers.square(I);
  for (int I = 0; I < JOBS; ++I)
    assert(Results[I].get() == I * I);
}
