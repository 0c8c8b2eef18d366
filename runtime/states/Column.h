// An array that can grow very large without ever being copied.

#ifndef FENCEPOST_STATES_COLUMN_H
#define FENCEPOST_STATES_COLUMN_H

#include "support/Reserved.h"

#include <utility>

namespace fencepost::states {

/// For trivial items. Growing may move them.
template <typename T> class Column {
public:
  Column() : Items(static_cast<T *>(reserve(Bytes))) {}
  Column(const Column &) = delete;
  Column &operator=(const Column &) = delete;
  ~Column() { munmap(Items, Bytes); }

  void swap(Column &Other) noexcept {
    std::swap(Items, Other.Items);
    std::swap(Size, Other.Size);
    std::swap(Bytes, Other.Bytes);
  }

  T *grow(size_t Count) {
    while ((Size + Count) * sizeof(T) > Bytes) [[unlikely]] {
      void *Moved = mremap(Items, Bytes, 2 * Bytes, MREMAP_MAYMOVE);
      if (Moved == MAP_FAILED)
        internalError("out of memory");
      Items = static_cast<T *>(Moved);
      Bytes *= 2;
    }
    Size += Count;
    return Items + Size - Count;
  }
  void push(const T &Item) { *grow(1) = Item; }

  size_t size() const { return Size; }
  T &operator[](size_t I) const { return Items[I]; }

private:
  size_t Bytes = size_t{1} << 20;
  size_t Size = 0;
  T *Items;
};

} // namespace fencepost::states

#endif
