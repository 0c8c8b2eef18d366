// What a search has seen that is no failure, but bears on what its proof means.

#ifndef FENCEPOST_PROGRAM_REMARKS_H
#define FENCEPOST_PROGRAM_REMARKS_H

#include "program/Drops.h"
#include "trace/Result.h"

#include <algorithm>

namespace fencepost {

struct Remarks {
  /// The highest status of any exit, and of one before any thread was created.
  uint8_t ExitStatus = 0;
  uint8_t EarlyExitStatus = 0;
  bool Prints = false;
  /// Where a thread sleeps or spins for ever after the process has exited.
  std::optional<Location> StuckAt;
  DropCounts Dropped{};

  /// Keeps the first place in the source, whichever worker reports first.
  void noteStuck(const Location &Where) {
    if (!StuckAt || std::tie(Where.File, Where.Line) <
                        std::tie(StuckAt->File, StuckAt->Line))
      StuckAt = Where;
  }

  void add(const Remarks &Other) {
    ExitStatus = std::max(ExitStatus, Other.ExitStatus);
    EarlyExitStatus = std::max(EarlyExitStatus, Other.EarlyExitStatus);
    Prints |= Other.Prints;
    if (Other.StuckAt)
      noteStuck(*Other.StuckAt);
    for (size_t I = 0; I < Dropped.size(); ++I)
      Dropped[I] += Other.Dropped[I];
  }
};

} // namespace fencepost

#endif
