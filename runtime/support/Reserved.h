// Arrays and stacks that never move, in address space that is reserved once.

#ifndef FENCEPOST_SUPPORT_RESERVED_H
#define FENCEPOST_SUPPORT_RESERVED_H

#include "support/LazySpace.h"

#include <cstddef>
#include <cstdio>
#include <sys/mman.h>
#include <unistd.h>

namespace fencepost {

/// Ends the process as Fencepost's own failure.
[[noreturn]] inline void internalError(const char *What) {
  dprintf(STDERR_FILENO, "fencepost: internal error: %s\n", What);
  _exit(4);
}

/// Zeroed address space that takes memory only where it is touched.
inline void *reserve(size_t Bytes, void *At = nullptr) {
  void *Start = mmap(At, Bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE |
                         (At ? MAP_FIXED_NOREPLACE : 0),
                     -1, 0);
  // An old kernel, or an emulator, takes the address for a hint.
  if (Start == MAP_FAILED || (At && Start != At))
    internalError("cannot reserve address space; is `ulimit -v` set?");
  return Start;
}

/// As reserve, for memory that no system call is the first to touch.
inline void *reserveLazily(size_t Bytes) {
  void *Start = TheLazySpace.take(Bytes);
  return Start ? Start : reserve(Bytes);
}

/// An array of trivial items, zero at first, that is empty until it is created.
template <typename T> class ReservedArray {
public:
  constexpr ReservedArray() = default;
  explicit ReservedArray(size_t Count) { create(Count); }
  ReservedArray(const ReservedArray &) = delete;
  ReservedArray &operator=(const ReservedArray &) = delete;
  ~ReservedArray() {
    if (Items && !TheLazySpace.giveBack(Items, Bytes))
      munmap(Items, Bytes);
  }

  void create(size_t Count) {
    Bytes = Count * sizeof(T);
    Items = static_cast<T *>(reserveLazily(Bytes));
  }
  bool created() const { return Items; }
  T *data() const { return Items; }
  T &operator[](size_t I) const { return Items[I]; }

private:
  T *Items = nullptr;
  size_t Bytes = 0;
};

/// A stack of trivial items. Its owner keeps it within the capacity.
template <typename T> class ReservedStack {
public:
  constexpr ReservedStack() = default;
  explicit ReservedStack(size_t Capacity) { create(Capacity); }

  void create(size_t Capacity) {
    Items.create(Capacity);
    Top = Items.data();
  }
  bool created() const { return Items.created(); }

  T *grow(size_t Count = 1) {
    Top += Count;
    return Top - Count;
  }
  void push(const T &Item) { *Top++ = Item; }
  T &pop() { return *--Top; }
  void truncate(size_t Size) { Top = Items.data() + Size; }

  size_t size() const { return Top - Items.data(); }
  bool empty() const { return Top == Items.data(); }
  T &operator[](size_t I) const { return Items[I]; }
  T &back() const { return Top[-1]; }
  T *begin() const { return Items.data(); }
  T *end() const { return Top; }

private:
  ReservedArray<T> Items;
  T *Top = nullptr;
};

} // namespace fencepost

#endif
