// Turns accesses into sightings, most of which are known already.

#include "program/Rounds.h"

#include "program/Assumptions.h"
#include "program/Running.h"
#include "program/Sightings.h"
#include "program/Tables.h"

#include <utility>

namespace fencepost {
namespace {

/// Every unit of work gets a copy of them, so any more are coarse.
constexpr ptrdiff_t MostFineSightings = 2000;

struct Sighted {
  Address Word;
  uint64_t Detail;
};
std::array<Sighted, 256> RecentSightings;
ptrdiff_t SightingCount = 0;

/// Never zero. The runtime's own sites all count as one.
uint64_t placeOfWait() { return indexOfSite(__fencepost_frame->At) + 2; }

[[gnu::noinline]] void addSighting(Fact New) {
  RuntimeScope Scope;
  if (SightingCount >= MostFineSightings && !TheKnowledge.all().contains(New)) {
    New.Subject &= -sighting::SpanBytes;
    New.Detail |= sighting::Coarse | sighting::Bytes;
  }
  SightingCount += TheKnowledge.note(New);
}

} // namespace

void resetSightings() {
  RecentSightings = {};
  SightingCount = std::ranges::count_if(TheKnowledge.all(), isSighting);
}

void sight(Fact::Topic About, Address Word, ByteMask Bytes, AccessKind Kind,
           bool IsScheduled) {
  uint64_t Detail = Bytes | (IsScheduled ? 0 : sighting::Plain) |
                    (Kind == AccessKind::Read ? 0 : sighting::Writes);
  if (About == Fact::InRound)
    Detail |= placeOfWait() << sighting::SiteShift;
  Sighted &Recent =
      RecentSightings[(raw(Word) + Detail) * 0x9e3779b97f4a7c15 >> 56];
  if (Recent.Word == Word && Recent.Detail == Detail)
    return;
  Recent = {Word, Detail};
  addSighting({About, subjectOf(Word), Detail});
}

bool roundMayRace(uint32_t Operations, bool Repeats) {
  if (!Running.SightsRaces)
    return false;
  if (knowsAbout(Fact::KeepsRound) &&
      knows({Fact::KeepsRound, placeOfWait(), 0}))
    return true;
  sightRound(static_cast<int32_t>(Operations) + 1, Repeats);
  return false;
}

bool keepsRound(LoopState &Loop, uint32_t Operations, bool Repeats) {
  return Operations != Running.Self->Operations &&
         roundMayRace(Operations, Repeats) &&
         !std::exchange(Loop.HasKeptRound, true);
}

} // namespace fencepost
