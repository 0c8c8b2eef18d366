// Which Stale moves an endless run can go on making.
//
// Memory is fair (Lahav, Namakonov, Oberhauser, Podkopaev and Vafeiadis, OOPSLA
// 2021): each write has only finitely many accesses before it in coherence
// order. So a run can read a cell stale for ever only if it keeps writing new
// values there.

#ifndef FENCEPOST_STATES_STALENESS_H
#define FENCEPOST_STATES_STALENESS_H

#include "states/Space.h"

namespace fencepost::states {

/// While it exists, those Stale edges are not Spurious that a fair run could
/// take again and again, among the states that are Kept and without an Excluded
/// edge.
class FairStaleness {
public:
  FairStaleness(Space &, const std::vector<bool> &Kept, uint8_t Excluded);
  FairStaleness(const FairStaleness &) = delete;
  FairStaleness &operator=(const FairStaleness &) = delete;
  ~FairStaleness();

private:
  Space &In;
};

/// Such states are those of real executions, whatever the machine adds.
std::vector<bool> reachedWithoutStaleness(const Space &);

} // namespace fencepost::states

#endif
