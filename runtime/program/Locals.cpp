// The stack of locals whose address is taken, and the copies of thread-locals.

#include "program/Locals.h"

#include "program/Hooks.h"
#include "program/Life.h"
#include "program/Recording.h"
#include "program/Running.h"
#include "program/Tables.h"
#include "program/Uninitialised.h"

namespace fencepost {
namespace {

using arena::alignUp;
using arena::PageBytes;

void popLocals(Address Height, bool KeepsContent = false) {
  Thread &Self = *Running.Self;
  if (Height >= Self.LocalsTop)
    return;
  endLife(Height, Self.LocalsTop - Height, 0, KeepsContent);
  Self.LocalsTop = Height;
  Self.Waits.Sums.popLocals(Height);
  Running.FreshLocals = std::min(Running.FreshLocals, Height);
}

void pushLocal(Address Start, size_t Size, bool Scoped) {
  fillAsFresh(Start, Size);
  if (!Scoped)
    beginLife(Start, Size, false);
}

/// Calls Visit(native block, copy) for each block of thread-locals. A copy
/// keeps its block's alignment. Returns where the last one ends.
template <typename F> Address forEachCopy(ThreadId Home, F Visit) {
  Address End = arena::threadLocals(Home);
  for (const Region &Native : TheMemory.Loaded.ThreadLocals) {
    if (!Native.Size)
      continue;
    Address Copy = alignUp(End, PageBytes) + raw(Native.Start) % PageBytes;
    Visit(Native, Copy);
    End = Copy + Native.Size;
  }
  return End;
}

} // namespace

Region threadLocalsOf(ThreadId Home) {
  Address Start = arena::threadLocals(Home);
  Address End = forEachCopy(Home, [](const Region &, Address) {});
  return {Start, alignUp(End, 8) - Start};
}

void beginThreadLocals() {
  if (threadLocalsOf(Running.Self->Home).Size > arena::ThreadLocalBytes)
    reachLimit("the thread-local variables pass the limit of %zu MB",
               arena::ThreadLocalBytes / arena::Megabyte);
  forEachCopy(Running.Self->Home, [](const Region &Native, Address Copy) {
    beginLife(Copy, Native.Size, true);
    std::memcpy(pointerTo(Copy), pointerTo(Native.Start), Native.Size);
  });
}

void endThreadMemory() {
  popLocals(arena::locals(Running.Self->Id));
  forEachCopy(Running.Self->Home, [](const Region &Native, Address Copy) {
    endLife(Copy, Native.Size, 0);
  });
}

Address nativeThreadLocal(Address A) {
  Address Found = Address::Null;
  forEachCopy(arena::ownerOf(A), [&](const Region &Native, Address Copy) {
    if (A - Copy < Native.Size)
      Found = Native.Start + (A - Copy);
  });
  return Found;
}

void *ownThreadLocal(void *Given) {
  void *Own = Given;
  forEachCopy(Running.Self->Home, [&](const Region &Native, Address Copy) {
    if (Native.contains(addressOf(Given)))
      Own = pointerTo(Copy + (addressOf(Given) - Native.Start));
  });
  if (Own != Given)
    noteAsymmetry(Running.Self->Id);
  return Own;
}

void *__fencepost_thread_local(void *Native) { return ownThreadLocal(Native); }

void *__fencepost_push(Frame *F, const Site *S, const LocalsLayout *Layout,
                       uint64_t Size, uint64_t Alignment) {
  arriveAt(F, S);
  Thread &Self = *Running.Self;
  Address Block = alignUp(Self.LocalsTop, std::max<size_t>(Alignment, 8));
  size_t Used = Block - arena::locals(Self.Id) + arena::RedZone;
  if (Used >= arena::LocalsBytes || Size >= arena::LocalsBytes - Used)
    fail(FailureKind::MemoryError, "stack overflow");
  // A layout has its red zones already.
  Self.LocalsTop = alignUp(Block + Size + (Layout ? 0 : arena::RedZone), 8);
  size_t &Most = extentOf(Self.Id).Locals;
  Most = std::max(Most, Self.LocalsTop - arena::locals(Self.Id));
  noteAsymmetry(Self.Id);
  if (!Layout)
    pushLocal(Block, Size, false);
  for (size_t I = 0; Layout && I < Layout->Count; ++I)
    pushLocal(Block + Layout->Locals[I].Place, Layout->Locals[I].Size,
              I >= Layout->Lasting);
  if (Running.Recording)
    recordBlock(Block, Size, Layout);
  return pointerTo(Block);
}

void *__fencepost_height() { return pointerTo(Running.Self->LocalsTop); }

// Dead locals are zeroed so that states and the rounds of loops compare equal.
// When a thread leaves the frame that it started with, no round is to come.
void __fencepost_pop(Frame *F, const Site *S, void *Height) {
  arriveAt(F, S);
  popLocals(addressOf(Height),
            !Running.Mode.Identifies && F->Caller && !F->Caller->Caller &&
                addressOf(Height) == arena::locals(Running.Self->Id));
}

// The content stays from one scope to the next, as on a real stack. So the
// rounds of a loop that set a local alike change nothing.
void __fencepost_scope(Frame *F, const Site *S, void *Local, uint64_t Size,
                       uint64_t Begins) {
  arriveAt(F, S);
  if (Begins)
    beginLife(addressOf(Local), Size, false);
  else
    endLife(addressOf(Local), Size, Shadow::Freed, /*KeepsContent=*/true);
}

} // namespace fencepost
