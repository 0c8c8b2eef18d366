// What all the graph searches of one run share: the checkpoint, and the other
// ranks of an MPI job.

#ifndef FENCEPOST_WORKERS_RUN_H
#define FENCEPOST_WORKERS_RUN_H

#include "workers/Checkpoint.h"
#include "workers/Child.h"

namespace fencepost {

struct Options;

/// Call once the explorer could run, and before any Coordinator is made or
/// anything is printed. Binary is the programDigest(). Opens the checkpoint and
/// joins the MPI job, if there are such, or returns what the user must mend.
/// On a rank other than 0 it serves units in silence, and exits.
[[nodiscard]] std::optional<std::string>
startWorkers(const Options &, uint64_t Binary, graph::Explorer &);

/// Lets the other ranks go. Call it after the reports are written, and before
/// any exit that follows startWorkers, also one that it asked for.
void stopWorkers();

namespace workers {

struct Run {
  Identity Of;
  std::string CheckpointFile;
  std::optional<Checkpoint> Saved;
  bool SaveFailed = false;
  uint64_t Requests = 0; ///< How many assignments have been sent.
  unsigned Ranks = 1;
  std::unique_ptr<Child> Relay; ///< Carries letters to and from other ranks.

  /// Writes the checkpoint anew. The search is worth more than its copy, so a
  /// failure is only a warning.
  void save(SavedSearch);
};

Run &currentRun();

void warn(const std::string &Message);

enum class ExitStatus : uint8_t { Usage = 2, Internal = 4 };
[[noreturn]] void abandonRun(ExitStatus, const std::string &Message);

} // namespace workers
} // namespace fencepost

#endif
