// The log of overwritten memory that lets a search backtrack.

#ifndef FENCEPOST_PROGRAM_TRAIL_H
#define FENCEPOST_PROGRAM_TRAIL_H

#include "support/Reserved.h"
#include "support/Wide.h"

#include <cstdint>
#include <cstring>
#include <span>

namespace fencepost {

class Trail {
public:
  struct Entry {
    void *Word;
    uint64_t Old;
  };
  struct Mark {
    size_t Words = 0;
    size_t Bytes = 0;
  };

  /// The reservation leaves room for one more step beyond this.
  static constexpr size_t Capacity = size_t{1} << 30;
  size_t Limit = Capacity; ///< Searches stop at this size.

  void create() {
    Words.create(8 * Capacity / sizeof(Entry));
    Blocks.create(2 * Capacity);
  }

  /// Saves the eight bytes at Word.
  void save(void *Word) {
    Entry *E = Words.grow();
    E->Word = Word;
    std::memcpy(&E->Old, Word, sizeof E->Old);
  }

  /// Assigns to an eight-byte variable.
  template <typename T> void set(T &Variable, T New) {
    static_assert(sizeof(T) == sizeof(uint64_t)); // NOLINT(bugprone-sizeof-*)
    save(static_cast<void *>(&Variable));
    Variable = New;
  }

  /// Assigns to a cell of up to 16 bytes.
  void setCell(Address A, unsigned Size, Value V) {
    for (Address Word = wordOf(A); Word < A + Size; Word = Word + 8)
      save(pointerTo(Word));
    if (Size <= 8)
      return storeBytes(A, Size, V);
    std::memcpy(pointerTo(A), unpackWide(V).data(), Size);
  }

  /// Saves the top of a stack, which must not overlap any word that is saved.
  /// Of several with one end, only the first need be restored.
  void saveBlock(void *Start, size_t Size) {
    char *Copy = Blocks.grow(Size + sizeof(Entry));
    std::memcpy(Copy, Start, Size);
    Entry Header{Start, Size};
    std::memcpy(Copy + Size, &Header, sizeof Header);
  }

  /// Adds entries as if they had been saved at the mark.
  void insert(Mark At, std::span<const Entry> Entries) {
    if (Entries.empty())
      return;
    size_t Later = Words.size() - At.Words;
    Entry *Place = &Words[At.Words];
    Words.grow(Entries.size());
    std::memmove(Place + Entries.size(), Place, Later * sizeof(Entry));
    std::memcpy(Place, Entries.data(), Entries.size_bytes());
  }

  Mark mark() const { return {Words.size(), Blocks.size()}; }
  size_t bytes() const { return Words.size() * sizeof(Entry) + Blocks.size(); }
  std::span<const Entry> words() const { return {Words.begin(), Words.end()}; }

  void undo(Mark To) {
    for (Entry *E = Words.end(), *Stop = &Words[To.Words]; E != Stop;) {
      --E;
      std::memcpy(E->Word, &E->Old, sizeof E->Old);
    }
    Words.truncate(To.Words);
    for (size_t End = Blocks.size(); End != To.Bytes;) {
      Entry Header = headerBefore(End);
      End -= sizeof Header + Header.Old;
      if (End == To.Bytes || endOf(headerBefore(End)) != endOf(Header))
        std::memcpy(Header.Word, &Blocks[End], Header.Old);
    }
    Blocks.truncate(To.Bytes);
  }

  /// Keeps the changes and drops the means to undo them.
  void forget() {
    Words.truncate(0);
    Blocks.truncate(0);
  }

private:
  Entry headerBefore(size_t End) const {
    Entry Header;
    std::memcpy(&Header, &Blocks[End - sizeof Header], sizeof Header);
    return Header;
  }
  static char *endOf(Entry Header) {
    return static_cast<char *>(Header.Word) + Header.Old;
  }

  ReservedStack<Entry> Words;
  ReservedStack<char> Blocks;
};

} // namespace fencepost

#endif
