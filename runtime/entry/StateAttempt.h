// The state search under one model.

#ifndef FENCEPOST_ENTRY_STATEATTEMPT_H
#define FENCEPOST_ENTRY_STATEATTEMPT_H

#include "entry/Attempt.h"
#include "graph/Follow.h"
#include "states/Search.h"
#include "workers/ProgressLine.h"

namespace fencepost {

states::Settings stateSettings(const Options &, Model);

class StateAttempt final : public Attempt {
public:
  StateAttempt(Workbench &, const Options &, Model);

  uint64_t advance(uint64_t Work) override;
  bool isOver() const override { return Found.has_value(); }
  Result result() override;

  /// At most --max-memory, which is the default.
  void limitBytes(uint64_t Bytes) {
    MostBytes = std::min(Bytes, Opts.MaxMemory);
  }
  uint64_t bytes() const { return Search ? Search->bytes() : 0; }
  /// Frees its memory. Its next turn starts from the beginning.
  void evict() { Search.reset(); }
  /// Its states will not fit in memory, or in --effort. Nor will those of a
  /// weaker model.
  bool hasGivenUp() const { return GaveUp; }
  /// It has given up, or its machine cannot tell.
  bool isUndecided() const { return Undecided; }
  const Facts &facts() const { return Known; }

private:
  Result conclude();
  Result undecided(Result, const std::string &Why);
  graph::Confirmation follow(const Guide &) const;
  /// Removes those that are not confirmed. False if that spoils a proof.
  bool confirmOutcomes(Result &) const;

  Workbench &Bench;
  const Options &Opts;
  states::Settings How;
  uint64_t MostBytes;
  std::optional<states::Search> Search;
  std::optional<ProgressLine> Line;
  Facts Known;
  std::optional<Result> Found;
  bool GaveUp = false, Undecided = false;
};

} // namespace fencepost

#endif
