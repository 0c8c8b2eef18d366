// The life of locals, thread-locals and heap blocks. Dead memory is zero.

#include "program/Hooks.h"
#include "program/Knowledge.h"
#include "program/Races.h"
#include "program/Recorder.h"
#include "program/Running.h"
#include "program/Tables.h"

namespace fencepost {
namespace {

using arena::alignUp;
using arena::RedZone;

/// A thread that has freed this many blocks may never stop.
constexpr uint8_t ManyFrees = 16;

PerThread<Extent> Extents;

void popLocals(Address Height) {
  Thread &Self = *Now.Self;
  if (Height >= Self.LocalsTop)
    return;
  endLife(Height, Self.LocalsTop - Height, 0);
  Self.LocalsTop = Height;
  Self.SecretLocals = std::min(Self.SecretLocals, Height);
  Now.FreshLocals = std::min(Now.FreshLocals, Height);
}

/// Keeps the alignment of the native block.
Address threadLocalsOf(ThreadId T) {
  return alignUp(arena::threadLocals(T), 4096) +
         raw(TheMemory.Loaded.ThreadLocals.Start) % 4096;
}

uint64_t lifeOfBlock(const void *Block) {
  Address A = addressOf(Block);
  TheTurn.UsedMemory = true;
  return arena::isHeap(A) && A == wordOf(A) ? *TheMemory.lifeOf(A) : 0;
}

} // namespace

const Extent &extentOf(ThreadId T) { return Extents[T]; }

void beginLife(Address Start, size_t Size) {
  TheTurn.UsedMemory = true;
  forEachPiece(Start, Size, [](Address A, size_t Piece) {
    Shadow &S = *TheMemory.shadowOf(A);
    TheMemory.save(S, wordOf(A));
    S.Life = maskOf(A, Piece);
  });
}

void endLife(Address Start, size_t Size, uint64_t After) {
  TheTurn.UsedMemory = true;
  TheTurn.Exposed |= Start - Now.FreshLocals >= arena::LocalsBytes;
  if (Now.Recording)
    recordPlain(StepKind::Free, Start, Size, 0);
  forEachPiece(Start, Size, [After](Address A, size_t) {
    Address Word = wordOf(A);
    Shadow &S = *TheMemory.shadowOf(Word);
    watchPlain(S, Word, 0xff, AccessKind::Free);
    overwrite(S, Word, 8, 0);
    S.Life = After;
  });
}

void beginThreadLocals() {
  const Region &Native = TheMemory.Loaded.ThreadLocals;
  if (Native.Size > arena::ThreadLocalBytes)
    reachLimit("the thread-local variables pass the limit of %zu MB",
               arena::ThreadLocalBytes / arena::Megabyte);
  if (!Native.Size)
    return;
  Address Own = threadLocalsOf(Now.Self->Id);
  beginLife(Own, Native.Size);
  std::memcpy(pointerTo(Own), pointerTo(Native.Start), Native.Size);
}

void endThreadMemory() {
  ThreadId Id = Now.Self->Id;
  popLocals(arena::locals(Id));
  if (size_t Size = TheMemory.Loaded.ThreadLocals.Size)
    endLife(threadLocalsOf(Id), Size, 0);
}

Address nativeThreadLocal(Address A) {
  return TheMemory.Loaded.ThreadLocals.Start +
         (A - threadLocalsOf(arena::ownerOf(A)));
}

void failInvalidAccess(Address A, size_t Size, bool Write) {
  Now.InProgram = false;
  const char *Verb = Write ? "write" : "read";
  constexpr auto Kind = FailureKind::MemoryError;
  if (!arena::contains(A))
    fail(Kind, "%s through a %s", Verb,
         raw(A) < 4096                             ? "null pointer"
         : TheMemory.Loaded.Executable.contains(A) ? "pointer to a constant"
                                                   : "wild pointer");
  if (Now.Recording)
    recordDeadAccess(A);
  const char *Name = keepString(nameOfCell(A, Size).Name);
  if (arena::isLocal(A))
    fail(Kind, "use after return: %s of %s, which is not a live local", Verb,
         Name);
  if (!arena::isHeap(A))
    fail(Kind, "%s of %s, which is not a live thread-local", Verb, Name);
  if (*TheMemory.lifeOf(A) & Shadow::Freed)
    fail(Kind, "use after free: %s of %s", Verb, Name);
  fail(Kind, "%s outside any heap block, at %s", Verb, Name);
}

void *allocate(size_t Size, size_t Alignment) {
  Thread &Self = *Now.Self;
  bool Recycles =
      Now.Mode.Search == Engine::States && knowsAbout(Fact::Recycles);
  Address Block = Recycles ? Address{request(OpKind::Allocate, Size, Alignment)}
                           : arena::blockAfter(Self.HeapTop, Alignment);
  size_t Used = Block - arena::heap(Self.Id);
  if (Used >= arena::HeapBytes || Size >= arena::HeapBytes - Used)
    reachLimit("a thread's allocations pass the limit of %zu MB in all",
               arena::HeapBytes / arena::Megabyte);
  Address End = alignUp(Block + std::max<size_t>(Size, 1), 8);
  if (!Recycles)
    Self.HeapTop = End;
  size_t &Most = Extents[Self.Id].Heap;
  Most = std::max(Most, End + RedZone - arena::heap(Self.Id));
  noteProgress();
  noteAsymmetry(Self.Id);
  beginLife(Block, Size);
  Shadow &First = *TheMemory.shadowOf(Block);
  TheMemory.save(First, Block);
  First.Life =
      (First.Life & 0xff) | Shadow::BlockStart | Size << Shadow::BlockSizeShift;
  if (Now.Recording)
    recordBlock(Block, Size, nullptr);
  // In C an access must happen after the allocation.
  if (Now.Mode.MemoryModel == Model::RC11) {
    if (Now.Recording)
      recordPlain(StepKind::Store, Block, Size, 0);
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
    fail(FailureKind::MemoryError,
         "free of a pointer that is not the start of a heap block");
  Now.InProgram = false;
  if (Now.Recording)
    recordDeadAccess(addressOf(Block));
  fail(FailureKind::MemoryError, "double free of %s",
       keepString(nameOfCell(addressOf(Block), 0).Name));
}

void deallocate(void *Block) {
  // Only frees that follow other operations count, as a loop's do.
  Thread &Self = *Now.Self;
  if (Now.Mode.Search == Engine::States && !Now.Recording &&
      !knowsAbout(Fact::Recycles) && !Now.FreedInStep) {
    Now.FreedInStep = true;
    if (++Self.Frees == ManyFrees)
      learnAndRestart({Fact::Recycles, 0, 0});
  }
  endLife(addressOf(Block), std::max<size_t>(allocationSize(Block), 1),
          Shadow::Freed);
  noteProgress();
}

bool isProgramMemory(const void *Pointer) {
  Address A = addressOf(Pointer);
  return arena::contains(A) || TheMemory.Loaded.Data.contains(A);
}

void *threadRecords() { return pointerTo(arena::records(Now.Self->Id)); }
void *processRecords() { return pointerTo(arena::records(arena::Process)); }

void *__fencepost_push(Frame *F, const Site *S, const LocalsLayout *Layout,
                       uint64_t Size, uint64_t Alignment) {
  arriveAt(F, S);
  Thread &Self = *Now.Self;
  Address Block = alignUp(Self.LocalsTop, std::max<size_t>(Alignment, 8));
  size_t Used = Block - arena::locals(Self.Id);
  if (Used >= arena::LocalsBytes || Size >= arena::LocalsBytes - Used)
    fail(FailureKind::MemoryError, "stack overflow");
  Self.LocalsTop = alignUp(Block + Size, 8);
  size_t &Most = Extents[Self.Id].Locals;
  Most = std::max(Most, Self.LocalsTop - arena::locals(Self.Id));
  noteAsymmetry(Self.Id);
  beginLife(Block, Size);
  if (Now.Recording)
    recordBlock(Block, Size, Layout);
  return pointerTo(Block);
}

void *__fencepost_height() { return pointerTo(Now.Self->LocalsTop); }

void __fencepost_pop(Frame *F, const Site *S, void *Height) {
  arriveAt(F, S);
  popLocals(addressOf(Height));
}

void *__fencepost_thread_local(void *Native) {
  const Region &Block = TheMemory.Loaded.ThreadLocals;
  if (!Block.contains(addressOf(Native)))
    return Native;
  noteAsymmetry(Now.Self->Id);
  return pointerTo(threadLocalsOf(Now.Self->Id) +
                   (addressOf(Native) - Block.Start));
}

} // namespace fencepost
