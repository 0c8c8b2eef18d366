// Finds the waiting loops whose rounds may race, although the graph search
// removes them.
//
// A waiting round may make an access that the round which ends the loop does
// not. The search checks it against all that other threads can do while the
// loop waits. That leaves the accesses which come after the loop's end by
// program order and reads-from, and yet do not happen after it. A thread that
// makes one has a porf prefix beyond its happens-before clock, and its access
// is *loose*.
//
// The two lie in different executions, so each is noted as a *sighting*: a fact
// that needs no restart. If two sightings conflict, the search starts again,
// and that loop *keeps* its first waiting round and goes on. One is enough: a
// race needs only one, and removing the others orders nothing more.

#ifndef FENCEPOST_PROGRAM_SIGHTINGS_H
#define FENCEPOST_PROGRAM_SIGHTINGS_H

#include "program/Facts.h"

#include <algorithm>

namespace fencepost {

/// A sighting's Subject is that of a word. Its Detail has a ByteMask, these
/// flags, and for a round a number for the site at which it waits.
namespace sighting {
inline constexpr uint64_t Bytes = 0xff, Plain = 1 << 8, Writes = 1 << 9;
/// It stands for any word of the span that starts at its Subject.
inline constexpr uint64_t Coarse = 1 << 10, SpanBytes = 4096;
inline constexpr unsigned SiteShift = 32;

inline bool conflict(const Fact &A, const Fact &B) {
  uint64_t Either = A.Detail | B.Detail;
  return (Either & Plain) && (Either & Writes) &&
         ((Either & Coarse) ||
          (A.Subject == B.Subject && (A.Detail & B.Detail & Bytes)));
}
} // namespace sighting

constexpr bool isSighting(const Fact &F) {
  return F.About == Fact::InRound || F.About == Fact::Loose;
}

/// Adds the KeepsRound facts that the sightings call for, and says whether any
/// is new.
inline bool keepRacingRounds(Facts &Known) {
  using namespace sighting;
  Facts Needed;
  for (auto Round = Known.lower_bound({Fact::InRound, 0, 0});
       Round != Known.end() && Round->About == Fact::InRound; ++Round) {
    uint64_t Span = Round->Subject & -SpanBytes;
    if (std::any_of(Known.lower_bound({Fact::Loose, Span, 0}),
                    Known.lower_bound({Fact::Loose, Span + SpanBytes, 0}),
                    [&](const Fact &Each) { return conflict(*Round, Each); }))
      Needed.insert({Fact::KeepsRound, Round->Detail >> SiteShift, 0});
  }
  size_t Before = Known.size();
  Known.merge(Needed);
  return Known.size() > Before;
}

} // namespace fencepost

#endif
