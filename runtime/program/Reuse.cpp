// A search starts with a new address for every block, so that each use after
// free is caught. An execution in which malloc gives one address to two blocks
// goes the same way as the one with two addresses, until a pointer to the
// first block is compared with one to the second. So that is watched for, and
// from then on the second block may take the first one's place once that is
// free. Likewise a thread may take the identity of one that has gone.

#include "program/Reuse.h"

#include "program/Assumptions.h"
#include "program/Hooks.h"
#include "program/Recording.h"
#include "program/Running.h"
#include "program/SideCells.h"

#include <bit>

namespace fencepost {
namespace {

/// Blocks are aligned to this, and a red zone follows each.
constexpr size_t Granule = 16;

/// The start of the block, alive or freed, that holds an address in a heap.
Address startOfBlock(Address A) {
  Address Word = wordOf(A);
  while (!(*TheMemory.lifeOf(Word) & Shadow::BlockStart) &&
         *TheMemory.lifeOf(Address{raw(Word) - 8}))
    Word = Address{raw(Word) - 8};
  return Word;
}

void noteStalePointer(Address Stale, Address Other) {
  if (!(*TheMemory.lifeOf(Stale) & Shadow::Freed) || !*TheMemory.lifeOf(Other))
    return;
  Address Old = startOfBlock(Stale), New = startOfBlock(Other);
  if (Stale - Old != Other - New || Running.Config.FirstEdition ||
      knows({Fact::Reuses, raw(New), raw(Old)}))
    return;
  Running.InProgram = false;
  learn({Fact::Reusable, raw(Old), 0});
  learnAndRestart({Fact::Reuses, raw(New), raw(Old)});
}

/// Holds the size of the block that was freed at an address, or zero if that
/// place is taken.
Address vacancyAt(Address Block) {
  return sideCell(pointerTo(Block), SideCellKey::Vacancy);
}

Effect takeVacancy(const Operation &, Value Old, unsigned) {
  return {.Does = Old ? Effect::Write : Effect::Read};
}

bool tryToReuse(Address Block, size_t Size) {
  const char *Call = "malloc";
  // Up to the choice this is no fence, so the fresh address loses no execution.
  Value Vacant =
      perform({.Kind = OpKind::Load, .Size = 8, .Cell = vacancyAt(Block)}, Call)
          .Old;
  // As in glibc, a block has room for half a granule more than whole ones.
  size_t Room = raw(arena::alignUp(Address{Vacant}, Granule)) + Granule / 2;
  if (!Vacant || Size > Room || !choose(2, Call) ||
      !perform({.Kind = OpKind::Update,
                .Ordering = Order::Acquire,
                .Size = 8,
                .Cell = vacancyAt(Block),
                .Apply = takeVacancy},
               Call)
           .Wrote)
    return false;
  // A search that places blocks may itself have given the place to another
  // block.
  TheTurn.UsedMemory = true;
  bool Free = true;
  forEachPiece(Block, Size + 8, [&Free](Address A, size_t) {
    Free &= !(*TheMemory.lifeOf(A) & ~Shadow::Freed);
  });
  return Free;
}

void compareTaggedAbove(Value A, Value B) {
  constexpr Value AddressMask = ~Value{0} >> TagBits;
  Address First{A & AddressMask}, Second{B & AddressMask};
  if ((A ^ B) & ~AddressMask)
    return;
  if ((arena::isThreadLocal(First) && arena::isThreadLocal(Second) &&
       arena::ownerOf(First) != arena::ownerOf(Second)) ||
      arena::Errnos.contains(First))
    return noteIdentityUse();
  if (!arena::isHeap(First) || !arena::isHeap(Second) || (A ^ B) % Granule)
    return;
  TheTurn.UsedMemory = true;
  noteStalePointer(First, Second);
  noteStalePointer(Second, First);
}

} // namespace

void noteArenaComparison(Value A, Value B) {
  compareTaggedAbove(A, B);
  compareTaggedAbove(std::rotr(A, TagBits), std::rotr(B, TagBits));
}

void __fencepost_compare(uint64_t A, uint64_t B) { noteComparison(A, B); }

void offerForReuse(Address Block, size_t Size) {
  if (knows({Fact::Reusable, raw(Block), 0}))
    perform({.Kind = OpKind::Store,
             .Ordering = Order::Release,
             .Size = 8,
             .Cell = vacancyAt(Block),
             .A = Size},
            "free");
}

std::optional<Address> reuseInstead(Address Fresh, size_t Size,
                                    size_t Alignment) {
  // The facts may be stored anew while the thread is suspended, so it keeps no
  // iterator.
  auto After = [Fresh](Address Last) {
    for (const Fact &Each : TheKnowledge.on(Fact::Reuses, raw(Fresh)))
      if (Each.Detail > raw(Last))
        return Address{Each.Detail};
    return Address::Null;
  };
  for (Address Old = After(Address::Null); Old != Address::Null;
       Old = After(Old)) {
    if (!arena::isHeap(Old) || raw(Old) % Alignment || !tryToReuse(Old, Size))
      continue;
    if (Running.Recording)
      recordCircumstance(Circumstance::Reuse, Old, 0);
    return Old;
  }
  return std::nullopt;
}

void noteSuccession() { requireFact({Fact::Succeeds, 0, 0}); }

void noteIdentityUse() {
  if (knowsAbout(Fact::Succeeds))
    requireFact({Fact::Identifies, 0, 0});
}

bool reusesThreads() {
  return knowsAbout(Fact::Identifies) && layerRecord().ReusesThreads;
}

} // namespace fencepost
