// A forked process, and the channel to it.

#ifndef FENCEPOST_WORKERS_CHILD_H
#define FENCEPOST_WORKERS_CHILD_H

#include "workers/Channel.h"

#include <functional>
#include <memory>
#include <sys/types.h>

namespace fencepost::workers {

/// The process is killed when this is destroyed, or when its parent dies.
class Child {
public:
  /// Runs Body in a new process, which then exits with Body's result and
  /// without flushing or destroying anything. It ignores Ctrl-C, which is for
  /// the parent to answer. Gives null, with errno set, if the system refuses.
  static std::unique_ptr<Child>
  start(const std::function<int(Channel &)> &Body);

  Child(pid_t Process, int Socket) : Link(Socket), Process(Process) {}
  Child(const Child &) = delete;
  Child &operator=(const Child &) = delete;
  ~Child();

  /// Hangs up, waits for the process to end, and says how it did, such as
  /// "was killed by signal 9".
  std::string join();

  Channel Link;

private:
  pid_t Process; ///< Zero once joined.
};

} // namespace fencepost::workers

#endif
