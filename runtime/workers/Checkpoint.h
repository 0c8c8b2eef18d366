// The file in which a run's graph searches are kept, so that they can resume.

#ifndef FENCEPOST_WORKERS_CHECKPOINT_H
#define FENCEPOST_WORKERS_CHECKPOINT_H

#include "graph/Units.h"

#include <string_view>

namespace fencepost::workers {

/// What gives a path its meaning. Work is shared only within one Identity.
struct Identity {
  uint64_t Runtime = 0;
  uint64_t Binary = 0;
  std::string Options; ///< Those that bear on the search, as they are typed.
};

/// One search at a moment between two reports. Its Remaining are all the units
/// outstanding and its Postponed those issued, so that the counts and Remaining
/// together cover the tree exactly once. End is always Done: a unit that ended
/// otherwise is still outstanding, and will end the resumed search too.
struct SavedSearch {
  graph::Settings Search;
  graph::UnitReport Totals;
};

struct Checkpoint {
  Identity Of;
  std::vector<SavedSearch> Searches; ///< No two have the same settings.
  /// It was read in version 1 of the format, whose searches could miss a
  /// failure in what they covered.
  bool Doubtful = false;

  /// The search with these settings, if it assumes at least these facts.
  const SavedSearch *find(const graph::Settings &, const Facts &) const;
  void update(SavedSearch);
};

std::string encodeCheckpoint(const Checkpoint &);

/// On failure, Error completes the sentence "The checkpoint ...".
std::optional<Checkpoint> decodeCheckpoint(std::string_view Bytes,
                                           std::string &Error);

/// Reads the file, or gives an empty checkpoint if there is none. Fails, with a
/// whole message in Error, unless the file is sound and of this binary and
/// these options. Any build of the runtime may have written it. A Doubtful one
/// comes back without its searches.
std::optional<Checkpoint> loadCheckpoint(const std::string &File,
                                         const Identity &, std::string &Error);

} // namespace fencepost::workers

#endif
