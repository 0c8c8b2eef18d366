// A retry often fills in a node before its compare-exchange. Such a *scratch*
// store is one that every round repeats before it can leave the loop
// (lib/instrument/Scratch.cpp). It does not keep a round from being a wait:
// with that round removed, the next one writes the same bytes all the same.
//
// That is a hope, that nothing reads them in between. The thread's own reads
// are checked in each round, and the round that would follow a wait is also
// explored without it. For other threads, each round begins by *reserving* the
// bytes, which races with whatever a plain write there would. So the store need
// not stay in the graph in order to race, and a relaxed one is as good as
// plain. Nor may the round release it: any other write after it is an effect.
// If the hope breaks, the search starts again without it.

#include "program/Scratch.h"

#include "program/Assumptions.h"
#include "program/Hooks.h"
#include "program/Races.h"
#include "program/Running.h"
#include "program/Tables.h"

#include <utility>

namespace fencepost {
namespace {

/// Of the store that is being made.
struct {
  uint64_t Effects;
  bool Exposed;
} Before;

bool hasScratch(const Site *Loop) {
  return takesLaterShortcuts() && stopsAtWaits() && !Running.RunningOn &&
         !(knowsAbout(Fact::ReadsScratch) && knows(rereadsAt(Loop)));
}

} // namespace

Fact rereadsAt(const Site *Loop) {
  return {Fact::ReadsScratch, static_cast<uint64_t>(indexOfSite(Loop)), 0};
}

void __fencepost_scratch_check(const Site *Loop, void *Written, uint64_t Size,
                               void *Read, uint64_t ReadSize) {
  Address One = addressOf(Written), Other = addressOf(Read);
  if ((Other - One < Size || One - Other < ReadSize) && hasScratch(Loop))
    learnAndRestart(rereadsAt(Loop));
}

void __fencepost_scratch_reserve(const Site *Loop, void *Cell, uint64_t Size) {
  forEachPiece(addressOf(Cell), hasScratch(Loop) ? Size : 0,
               [Loop](Address A, size_t Piece) {
                 if (Shadow *S = TheMemory.shadowOf(A))
                   watchReserved(*S, wordOf(A), maskOf(A, Piece), *Loop);
               });
}

void __fencepost_scratch_begin(const Site *Loop, void *Cell, uint64_t Size) {
  bool IsScratch = hasScratch(Loop);
  forEachPiece(addressOf(Cell), IsScratch ? Size : 0,
               [&](Address A, size_t Piece) {
                 const Shadow *S = TheMemory.shadowOf(A);
                 IsScratch &= S && !(S->Racy & maskOf(A, Piece));
               });
  Running.Scratching = IsScratch ? Loop : nullptr;
  Before = {Running.Self->Waits.Sums.total(), TheTurn.Exposed};
}

// A store that was scheduled after all has begun a new step, and is no scratch.
void __fencepost_scratch_end(LoopState *Loop) {
  if (!std::exchange(Running.Scratching, nullptr))
    return;
  WaitDetector &Waits = Running.Self->Waits;
  Loop->Effects += Waits.Sums.total() - Before.Effects;
  Waits.HasScratch = TheTurn.WroteScratch = true;
  TheTurn.Exposed = Before.Exposed;
}

} // namespace fencepost
