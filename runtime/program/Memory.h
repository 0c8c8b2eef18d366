// The program's memory: its layout, and the shadow of each word.

#ifndef FENCEPOST_PROGRAM_MEMORY_H
#define FENCEPOST_PROGRAM_MEMORY_H

#include "platform/Platform.h"
#include "program/Image.h"
#include "program/Trail.h"

#include <algorithm>

namespace fencepost {

/// Each thread has a slot of the arena at a fixed address, so that no address
/// depends on the schedule. One more slot is the process's.
namespace arena {
using platform::PageBytes;
inline constexpr size_t Megabyte = size_t{1} << 20;
inline constexpr size_t SlotBytes = 128 * Megabyte;
inline constexpr size_t RecordBytes = 128 * size_t{1024};
inline constexpr size_t LocalsBytes = 8 * Megabyte;
inline constexpr size_t HeapBytes = 96 * Megabyte;
inline constexpr size_t ThreadLocalBytes = 4 * Megabyte;
inline constexpr Address Start = platform::ArenaStart;
inline constexpr size_t Bytes = (MaxThreads + 1) * SlotBytes;
inline constexpr ThreadId Process{MaxThreads};

/// Just beyond it, a page without memory for each thread; see Errno.h.
inline constexpr Region Errnos{Start + Bytes, MaxThreads *PageBytes};

/// Slots are staggered, or their first words would share a cache set.
constexpr Address part(ThreadId T, size_t Offset) {
  return Start + (raw(T) * SlotBytes + Offset + raw(T) * size_t{320});
}
constexpr Address records(ThreadId T) { return part(T, 0); }
constexpr Address threadLocals(ThreadId T) { return part(T, Megabyte); }
constexpr Address locals(ThreadId T) { return part(T, 8 * Megabyte); }
constexpr Address heap(ThreadId T) { return part(T, 24 * Megabyte); }

/// Bytes between heap blocks, so that a small overflow is caught.
inline constexpr size_t RedZone = 16;

constexpr Address alignUp(Address A, size_t Alignment) {
  return Address{(raw(A) + Alignment - 1) & ~(Alignment - 1)};
}
constexpr Address blockAfter(Address End, size_t Alignment) {
  return alignUp(End + RedZone, std::max<size_t>(Alignment, 16));
}

constexpr bool contains(Address A) { return A - Start < Bytes; }
constexpr ThreadId ownerOf(Address A) {
  return static_cast<ThreadId>((A - Start) / SlotBytes);
}
constexpr bool isRecord(Address A) {
  return contains(A) && (A - Start) % SlotBytes < RecordBytes;
}
constexpr bool isThreadLocal(Address A) {
  return contains(A) && A - threadLocals(ownerOf(A)) < ThreadLocalBytes;
}
constexpr bool isLocal(Address A) {
  return contains(A) && A - locals(ownerOf(A)) < LocalsBytes;
}
constexpr bool isHeap(Address A) {
  return contains(A) && ownerOf(A) != Process &&
         A - heap(ownerOf(A)) < HeapBytes;
}
} // namespace arena

struct Shadow {
  /// The bits of Life above the mask of the bytes that may be accessed.
  static constexpr uint64_t Freed = 1 << 8; ///< Or out of its scope.
  static constexpr uint64_t BlockStart = 1 << 9;
  static constexpr uint64_t CopiedUnset = 1 << 10; ///< From another word.
  /// The number of a mask of bits that a bit-field's write has left unset.
  static constexpr unsigned UnsetBitsShift = 11, UnsetBitsMasks = 32;
  /// The mask of the bytes that no plain write has set.
  static constexpr unsigned UnsetShift = 16;
  static constexpr unsigned BlockSizeShift = 24;

  /// Heads of the lists of accesses, or the word's place in a footprint.
  struct alignas(8) Heads {
    uint32_t Plain;
    uint32_t Atomic;
  } Accesses;
  uint64_t Life;    ///< Of an arena word. Part of the program's state.
  uint64_t SavedAt; ///< The step that last put the word on the trail.
  uint32_t Cells;
  ByteMask Racy;    ///< Bytes whose plain accesses are scheduled.
  ByteMask RedZone; ///< Bytes just after a global.
  ByteMask Tally;   ///< Bytes that decide nothing; see Tallies.cpp.
  ByteMask NoTally; ///< Bytes that are known to.

  ByteMask unset() const { return static_cast<ByteMask>(Life >> UnsetShift); }
  /// These two change Life, which must have been saved.
  void markSet(ByteMask Bytes) { Life &= ~(uint64_t{Bytes} << UnsetShift); }
  void markUnset(ByteMask Bytes) { Life |= uint64_t{Bytes} << UnsetShift; }
};

struct Memory {
  Image Loaded;
  Shadow *DataShadow = nullptr;
  Shadow *ArenaShadow = nullptr;
  std::vector<Shadow *> LibraryShadows; ///< One for each of Loaded.Libraries.
  Trail Undo;
  uint64_t Step = 0; ///< Counts the times that any thread was resumed.

  void create(char **Arguments);

  /// Null for memory that is neither the arena, nor the data of the executable
  /// or of one of its Libraries.
  Shadow *shadowOf(Address A) const {
    if (Loaded.Data.contains(A))
      return DataShadow + (A - Loaded.Data.Start) / 8;
    if (arena::contains(A))
      return ArenaShadow + (A - arena::Start) / 8;
    return shadowInLibrary(A);
  }
  Shadow *shadowInLibrary(Address A) const;

  /// The word whose low byte says which bytes of A's word may be accessed, or
  /// null if they all may.
  uint64_t *lifeOf(Address A) const {
    return arena::contains(A) && !arena::isRecord(A) ? &shadowOf(A)->Life
                                                     : nullptr;
  }

  /// Precedes a running thread's change to a word or to its life.
  void save(Shadow &S, Address Word) {
    if (S.SavedAt == Step)
      return;
    S.SavedAt = Step;
    Undo.save(pointerTo(Word));
    if (arena::contains(Word))
      Undo.save(&S.Life);
  }

  /// Whether the program may write to an address that has no shadow.
  bool isWritableElsewhere(Address A) const;
};

extern Memory TheMemory;

} // namespace fencepost

#endif
