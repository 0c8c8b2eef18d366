// The heap: each thread's blocks lie one after another in its own slot.

#include "program/Assumptions.h"
#include "program/Life.h"
#include "program/Races.h"
#include "program/Recording.h"
#include "program/Reuse.h"
#include "program/Running.h"
#include "program/Tables.h"
#include "program/Uninitialised.h"

namespace fencepost {
namespace {

/// A thread that has freed this many blocks may never stop.
constexpr uint8_t ManyFrees = 16;

uint64_t lifeOfBlock(const void *Block) {
  Address A = addressOf(Block);
  TheTurn.UsedMemory = true;
  return arena::isHeap(A) && A == wordOf(A) ? *TheMemory.lifeOf(A) : 0;
}

bool recycles() {
  return Running.Mode.PlacesBlocks && knowsAbout(Fact::Recycles);
}

/// A place that nothing points to.
Address findRoom(size_t Size, size_t Alignment) {
  Thread &Self = *Running.Self;
  Address Block = recycles()
                      ? Address{request(OpKind::Allocate, Size, Alignment)}
                      : arena::blockAfter(Self.HeapTop, Alignment);
  size_t Used = Block - arena::heap(Self.Id);
  if (Used >= arena::HeapBytes || Size >= arena::HeapBytes - Used)
    reachLimit("a thread's allocations pass the limit of %zu MB in all",
               arena::HeapBytes / arena::Megabyte);
  Address End = arena::alignUp(Block + std::max<size_t>(Size, 1), 8);
  if (!recycles())
    Self.HeapTop = End;
  size_t &Most = extentOf(Self.Id).Heap;
  Most = std::max(Most, End + arena::RedZone - arena::heap(Self.Id));
  return Block;
}

Address place(size_t Size, size_t Alignment) {
  Address Fresh = findRoom(Size, Alignment);
  if (!knowsAbout(Fact::Reuses) ||
      TheKnowledge.on(Fact::Reuses, raw(Fresh)).empty())
    return Fresh;
  if (std::optional<Address> Old = reuseInstead(Fresh, Size, Alignment))
    return *Old;
  // Other threads have run meanwhile, and one may have reused this very place.
  return recycles() ? findRoom(Size, Alignment) : Fresh;
}

} // namespace

void *allocate(size_t Size, size_t Alignment, bool Zeroed) {
  Address Block = place(Size, Alignment);
  noteEffect();
  noteAsymmetry(Running.Self->Id);
  if (!Zeroed)
    fillAsFresh(Block, Size);
  beginLife(Block, Size, Zeroed);
  Shadow &First = *TheMemory.shadowOf(Block);
  TheMemory.save(First, Block);
  First.Life = (First.Life & ~Shadow::Freed) | Shadow::BlockStart |
               Size << Shadow::BlockSizeShift;
  if (Running.Recording)
    recordBlock(Block, Size, nullptr);
  // In C an access must happen after the allocation.
  if (Running.RacesAreErrors) {
    if (Running.Recording)
      recordPlain(StepKind::Store, Block, Size,
                  loadBytes(Block, std::min<size_t>(Size, 8)));
    forEachPiece(Block, Size, [](Address A, size_t Piece) {
      watchPlain(*TheMemory.shadowOf(A), A, maskOf(A, Piece),
                 AccessKind::Write);
    });
  }
  return pointerTo(Block);
}

size_t allocationSize(const void *Block) {
  uint64_t Life = lifeOfBlock(Block);
  if (Life & Shadow::BlockStart)
    return Life >> Shadow::BlockSizeShift;
  if (!(Life & Shadow::Freed))
    fail(FailureKind::MemoryError, "free of %s",
         looksUninitialised(raw(addressOf(Block)), 8)
             ? "an uninitialised pointer"
             : "a pointer that is not the start of a heap block");
  Running.InProgram = false;
  if (Running.Recording)
    recordDeadAccess(addressOf(Block));
  fail(FailureKind::MemoryError, "double free of %s",
       keepString(nameOfCell(addressOf(Block), 0).Name));
}

void deallocate(void *Block) {
  // Only frees that follow other operations count, as a loop's do.
  Thread &Self = *Running.Self;
  if (Running.Mode.PlacesBlocks && !Running.Recording &&
      !knowsAbout(Fact::Recycles) && !Running.FreedInStep) {
    Running.FreedInStep = true;
    if (++Self.Frees == ManyFrees)
      learnAndRestart({Fact::Recycles, 0, 0});
  }
  size_t Size = std::max<size_t>(allocationSize(Block), 1);
  endLife(addressOf(Block), Size, Shadow::Freed);
  noteEffect();
  if (knowsAbout(Fact::Reusable))
    offerForReuse(addressOf(Block), Size);
}

bool isProgramMemory(const void *Pointer) {
  return TheMemory.shadowOf(addressOf(Pointer));
}

void *threadRecords() { return pointerTo(arena::records(Running.Self->Id)); }

} // namespace fencepost
