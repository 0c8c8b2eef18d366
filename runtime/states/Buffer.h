// One thread's store buffer, under tso and pso.

#ifndef FENCEPOST_STATES_BUFFER_H
#define FENCEPOST_STATES_BUFFER_H

#include "support/Interner.h"
#include "support/Words.h"

namespace fencepost::states {

/// A store of any size that has not reached memory.
struct BufferedStore {
  Address Cell;
  Value Val;
  uint8_t Size;
  bool Release;    ///< It passes no earlier store.
  bool FenceAfter; ///< No later store passes it, or any before it.
  bool Quiet;      ///< It gives back a library's lock.
  bool Announced;  ///< An Informed load waits until it has reached memory.
  /// If not zero, this only stands for plain writes to these bytes of the word
  /// Cell. They went to memory at once, which is right as long as nobody looks
  /// before they must have left the buffer.
  ByteMask Plain;
  uint16_t Padding; ///< Zero, since stores are compared as words.
  int64_t Step;     ///< In the trace that is being recorded, or zero.

  bool overlaps(Address Start, size_t Length) const {
    return Cell < Start + Length && Start < Cell + Size;
  }
  ByteMask bytesOf(Address Word) const;
};
static_assert(sizeof(BufferedStore) == 4 * sizeof(uint64_t));

/// How a machine treats stores.
enum class Buffering : uint8_t {
  None,    ///< Each goes to memory at once.
  InOrder, ///< They leave the buffer in the order they were made.
  ByCell   ///< One may pass those to other cells, unless it is a release.
};

using BufferView = std::span<const BufferedStore>;

bool isDrained(BufferView);
bool canFlush(BufferView, size_t Index, Buffering);
/// Lays the buffered bytes over what memory holds of a cell.
Value forward(BufferView, Address Cell, unsigned Size, Value InMemory);
/// The newest store to any byte of a cell.
const BufferedStore *newestFor(BufferView, Address Cell, unsigned Size);

/// A buffer that is being changed.
class Buffer {
public:
  void assign(BufferView From) { Stores.assign(From.begin(), From.end()); }
  BufferView view() const { return Stores; }

  void add(const BufferedStore &S) { Stores.push_back(S); }
  void addPlain(Address Word, ByteMask);
  void addFence();
  void announce();
  /// Also removes the plain writes that must have left before it.
  void flush(size_t Index);
  /// Removes the stores to a word that has died.
  void discard(Address Word);

private:
  void erase(size_t Index);

  std::vector<BufferedStore> Stores;
};

enum class BufferId : uint32_t { Empty = 0 };

class Buffers {
public:
  BufferId intern(BufferView);
  /// Valid until the next new buffer.
  BufferView operator[](BufferId Id) const {
    if (Id == BufferId::Empty)
      return {};
    return {Stores.data() + Ends[raw(Id) - 1], Stores.data() + Ends[raw(Id)]};
  }
  size_t bytes() const { return 2 * Numbers.bytes(); }

private:
  Interner Numbers;
  std::vector<uint64_t> Key;
  std::vector<BufferedStore> Stores;
  std::vector<size_t> Ends{0};
};

} // namespace fencepost::states

#endif
