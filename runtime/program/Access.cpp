// Plain and scheduled accesses: validity, race checks and the trail.

#include "program/Access.h"

#include "program/CarryOver.h"
#include "program/Dependencies.h"
#include "program/Errno.h"
#include "program/Life.h"
#include "program/Races.h"
#include "program/Recording.h"
#include "program/Running.h"
#include "program/Tallies.h"
#include "program/Uninitialised.h"

#include <algorithm>
#include <bit>
#include <cerrno>

namespace fencepost {
namespace {

/// Whether an address without a shadow is private to the running thread.
bool isPrivate(Address A) {
  auto Holds = [A](const Region &R) { return R.contains(A); };
  return isOnOwnMachineStack(A) || A == addressOf(&errno) ||
         std::ranges::any_of(TheMemory.Loaded.SwappedThreadLocals, Holds);
}

/// Checks an access to an address without a shadow, and says whether it is part
/// of the state that a search restores.
bool checkElsewhere(Address A, size_t Size, bool Write) {
  if (isPrivate(A))
    return false;
  if (TheMemory.isWritableElsewhere(A))
    return TheTurn.Exposed = true;
  if (Write || raw(A) < arena::PageBytes || A >= platform::EndOfUserSpace)
    failInvalidAccess(A, Size, Write);
  return false;
}

inline void checkAlive(const Shadow &S, Address A, size_t Size, bool Write) {
  if (arena::contains(A) ? (maskOf(A, Size) & ~S.Life) && !arena::isRecord(A)
                         : maskOf(A, Size) & S.RedZone) [[unlikely]]
    failInvalidAccess(A, Size, Write);
}

inline bool isScheduled(const Shadow &S, Address A, size_t Size) {
  return (S.Racy & maskOf(A, Size)) && !Running.Direct;
}

/// Checks a plain access within one word, unless it has to be scheduled.
inline bool watch(Shadow &S, Address A, size_t Size, bool Write) {
  checkAlive(S, A, Size, Write);
  if (Running.Direct)
    return TheTurn.UsedMemory = TheTurn.Exposed = true;
  ByteMask Bytes = maskOf(A, Size);
  if (S.Racy & Bytes) [[unlikely]]
    return false;
  TheTurn.UsedMemory = true;
  if (arena::isRecord(A))
    return true;
  TheTurn.Exposed |= A - Running.FreshLocals >= arena::LocalsBytes;
  watchPlain(S, wordOf(A), Bytes, Write ? AccessKind::Write : AccessKind::Read);
  return true;
}

[[gnu::noinline]] Value schedulePlain(OpKind Kind, Address A, size_t Size,
                                      Value V) {
  Running.Self->Next = {.Kind = Kind,
                        .Ordering = Order::Plain,
                        .Size = static_cast<uint8_t>(Size),
                        .Cell = A,
                        .A = V};
  return performNext().Old;
}

/// Zero for a word of zeros, which saves half the work of most writes.
inline uint64_t termOf(Address Word, Value Content) {
  return Content ? fingerprint(Word, Content) : 0;
}

[[gnu::always_inline]] inline void writeWord(Address A, size_t Size, Value V) {
  Address Word = wordOf(A);
  Value Old = loadBytes(Word, 8);
  storeBytes(A, Size, V);
  Value New = loadBytes(Word, 8);
  if (New == Old)
    return;
  ++Running.ChangedWords;
  uint64_t Change = termOf(Word, New) - termOf(Word, Old);
  notePlainWrite(Word, Change);
  noteCounter(A);
  if (!Running.Mode.SumsChanges || arena::isLocal(A))
    return;
  if (!arena::isRecord(A))
    TheTurn.Changes += Change;
  else if (arena::ownerOf(A) != arena::Process)
    noteAsymmetry(arena::ownerOf(A));
}

// A piece lies within one word.

[[gnu::always_inline]] inline Value loadPiece(Address A, size_t Size) {
  Shadow *S = TheMemory.shadowOf(A);
  if (!S) [[unlikely]] {
    A = resolveErrno(A, false);
    TheTurn.UsedMemory |= checkElsewhere(A, Size, false);
    return loadBytes(A, Size);
  }
  noteReadOf(*S, A, Size);
  if (Running.Recording && !isScheduled(*S, A, Size)) [[unlikely]]
    recordPlain(StepKind::Load, A, Size, loadBytes(A, Size));
  if (!watch(*S, A, Size, false))
    return schedulePlain(OpKind::Load, A, Size, 0);
  return loadBytes(A, Size);
}

[[gnu::always_inline]] inline void storePiece(Address A, size_t Size, Value V) {
  Shadow *S = TheMemory.shadowOf(A);
  if (!S) [[unlikely]] {
    A = resolveErrno(A, true);
    if (!checkElsewhere(A, Size, true))
      return storeBytes(A, Size, V);
    TheTurn.UsedMemory = true;
    if (loadBytes(A, Size) != V)
      TheMemory.Undo.save(pointerTo(wordOf(A)));
    return writeWord(A, Size, V);
  }
  if (Running.Recording && !isScheduled(*S, A, Size)) [[unlikely]]
    recordPlain(StepKind::Store, A, Size, V);
  if (watch(*S, A, Size, true))
    overwrite(*S, A, Size, V);
  else
    schedulePlain(OpKind::Store, A, Size, V);
}

/// The size of the next piece of a range: racy bytes go apart from the others,
/// in aligned powers of two.
size_t pieceAt(Address A, size_t Size) {
  size_t Offset = raw(A) & 7;
  Size = std::min(Size, 8 - Offset);
  const Shadow *S = TheMemory.shadowOf(A);
  if (!S || !S->Racy)
    return Size;
  auto Racy = static_cast<ByteMask>(S->Racy >> Offset);
  if (!(Racy & 1))
    return std::min<size_t>(Size, std::countr_zero(Racy));
  Size = std::bit_floor(std::min<size_t>(Size, std::countr_one(Racy)));
  return Offset ? std::min(Size, Offset & -Offset) : Size;
}

Value truncated(Value V, size_t Size) {
  return Size < 8 ? V & ((Value{1} << (8 * Size)) - 1) : V;
}

void watchCell(const Operation &Op, bool Write, int32_t Epoch) {
  forEachPiece(Op.Cell, Op.Size, [&](Address A, size_t Size) {
    Shadow *S = TheMemory.shadowOf(A);
    if (!S)
      return;
    checkAlive(*S, A, Size, Write);
    watchAtomic(*S, wordOf(A), maskOf(A, Size),
                Write ? AccessKind::Write : AccessKind::Read, Epoch);
  });
}

} // namespace

void overwrite(Shadow &S, Address A, size_t Size, Value V) {
  TheMemory.save(S, wordOf(A));
  S.markSet(maskOf(A, Size));
  writeWord(A, Size, V);
  if (Running.FollowsLabels) [[unlikely]]
    noteOverwritten(A, Size);
}

static inline void checkAddress(const Operation &Op) {
  const Shadow *S = TheMemory.shadowOf(Op.Cell);
  if (!S) [[unlikely]] {
    checkElsewhere(Op.Cell, Op.Size, Op.Kind != OpKind::Load);
    // A wild pointer must fault here, not in the search.
    (void)*pointerTo<volatile char>(Op.Cell);
  } else if (S->RedZone & maskOf(Op.Cell, 1)) [[unlikely]] {
    failInvalidAccess(Op.Cell, Op.Size, Op.Kind != OpKind::Load);
  }
  if (knowsAbout(Fact::Tally) && Op.Kind != OpKind::Store) [[unlikely]]
    forEachPiece(Op.Cell, Op.Size, [](Address A, size_t Size) {
      if (const Shadow *Its = TheMemory.shadowOf(A))
        noteReadOf(*Its, A, Size);
    });
}

void checkCell(const Operation &Op) {
  checkAddress(Op);
  bool Writes =
      Op.Kind == OpKind::Store || (Op.Flags & Operation::AlwaysWrites);
  forEachPiece(Op.Cell, Op.Size, [Writes](Address A, size_t Size) {
    if (const Shadow *S = TheMemory.shadowOf(A))
      checkAlive(*S, A, Size, Writes);
  });
}

[[gnu::noinline]] void checkBeforeAccess(bool Writes, const char *Call) {
  const Operation &Op = Running.Self->Next;
  checkAddress(Op);
  if (listsFootprints())
    return;
  if (Running.FollowsLabels) [[unlikely]]
    describeNeeds();
  // The access is checked before it is scheduled: one that waits, or is
  // postponed, could have taken place by now.
  if (Running.Recording) [[unlikely]]
    recordRequest(*Running.Self, Call);
  watchCell(Op, Writes, TheTurn.Epoch);
}

[[gnu::noinline]] void checkAfterAccess(bool Writes) {
  const Operation &Op = Running.Self->Next;
  if (listsFootprints()) {
    if (TheTurn.CellIsDead)
      failInvalidAccess(Op.Cell, Op.Size, Writes);
    if (Running.Mode.StandsFor) [[unlikely]]
      watchCarryOver(actionOf(
          Op, {.Does = TheTurn.Reply.Wrote ? Effect::Write : Effect::Read},
          varietyOfNext()));
  } else if (TheTurn.Reply.Wrote && !Writes) {
    watchCell(Op, true, TheTurn.Epoch - 1);
  }
  if (Running.FollowsLabels) [[unlikely]]
    labelAnswer();
  if (arena::contains(Op.Cell))
    checkScheduledAccess(Op, TheTurn.Reply);
  accountFor(Op, TheTurn.Reply);
}

Answer perform(const Operation &Op, const char *Call) {
  if (Op.Kind == OpKind::Fence) {
    performFence(Op, Call);
    return {};
  }
  Running.Self->Next = Op;
  return performNext(Call);
}

Value loadPlain(const void *From, unsigned Size) {
  Address A = addressOf(From);
  if (arena::isRecord(A)) {
    TheTurn.UsedMemory = true;
    return loadBytes(A, Size);
  }
  Value V = 0;
  if (Size <= 8 - (raw(A) & 7)) [[likely]]
    V = loadPiece(A, Size);
  else
    copyPlain(&V, From, Size);
  checkInitialised(A, Size, V);
  return V;
}

void storePlain(void *To, unsigned Size, Value V) {
  Address A = addressOf(To);
  if (arena::isRecord(A) && Size <= 8 - (raw(A) & 7)) {
    TheTurn.UsedMemory = true;
    return overwrite(*TheMemory.shadowOf(A), A, Size, V);
  }
  if (Size <= 8 - (raw(A) & 7)) [[likely]]
    return storePiece(A, Size, truncated(V, Size));
  copyPlain(To, &V, Size);
}

void copyPlain(void *ToPointer, const void *FromPointer, size_t Size) {
  TheTurn.Effort += Size / 4;
  Address To = addressOf(ToPointer), From = addressOf(FromPointer);
  if (To - From < Size && To != From) {
    // The source's end would be overwritten before it is read.
    size_t Gap = To - From;
    while (Size) {
      size_t Chunk = std::min(Gap, Size);
      Size -= Chunk;
      copyPlain(pointerTo(To + Size), pointerTo(From + Size), Chunk);
    }
    return;
  }
  for (size_t Done = 0; Done < Size;) {
    size_t Piece = pieceAt(From + Done, Size - Done);
    while (size_t Smaller = pieceAt(To + Done, Piece)) {
      Smaller = pieceAt(From + Done, Smaller);
      if (Smaller == Piece)
        break;
      Piece = Smaller;
    }
    storePiece(To + Done, Piece, loadPiece(From + Done, Piece));
    if (arena::contains(To) && arena::contains(From))
      copyUnset(To + Done, From + Done, Piece);
    Done += Piece;
  }
}

void fillPlain(void *To, uint8_t Byte, size_t Size) {
  TheTurn.Effort += Size / 8;
  for (size_t Done = 0; Done < Size;) {
    Address A = addressOf(To) + Done;
    size_t Piece = pieceAt(A, Size - Done);
    storePiece(A, Piece, truncated(Byte * 0x0101010101010101UL, Piece));
    Done += Piece;
  }
}

bool noteRead(const void *From, size_t Size) {
  TheTurn.Effort += Size / 8;
  bool Current = true;
  forEachPiece(addressOf(From), Size, [&](Address A, size_t Piece) {
    const Shadow *S = TheMemory.shadowOf(A);
    if (S && isScheduled(*S, A, Piece)) {
      noteReadOf(*S, A, Piece);
      Current = false;
    } else {
      loadPiece(A, Piece);
    }
  });
  return Current;
}

void noteClobber(Address Start, size_t Size) {
  forEachPiece(Start, Size, [](Address A, size_t Piece) {
    Shadow *S = TheMemory.shadowOf(A);
    if (!S)
      return;
    if (!watch(*S, A, Piece, true))
      refuse("a list of variable arguments in memory that has a data race");
    TheMemory.save(*S, wordOf(A));
    S->markSet(maskOf(A, Piece));
  });
}

} // namespace fencepost
