// Stacks that never move, in address space that is reserved once.

#ifndef FENCEPOST_SUPPORT_RESERVED_H
#define FENCEPOST_SUPPORT_RESERVED_H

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
  if (Start == MAP_FAILED)
    internalError("cannot reserve address space; is `ulimit -v` set?");
  return Start;
}

/// A stack of trivial items. Its owner keeps it within the capacity.
template <typename T> class ReservedStack {
public:
  void create(size_t Capacity) {
    Bottom = Top = static_cast<T *>(reserve(Capacity * sizeof(T)));
  }
  bool created() const { return Bottom; }

  T *grow(size_t Count = 1) {
    Top += Count;
    return Top - Count;
  }
  void push(const T &Item) { *Top++ = Item; }
  T &pop() { return *--Top; }
  void truncate(size_t Size) { Top = Bottom + Size; }

  size_t size() const { return Top - Bottom; }
  bool empty() const { return Top == Bottom; }
  T &operator[](size_t I) const { return Bottom[I]; }
  T &back() const { return Top[-1]; }
  T *begin() const { return Bottom; }
  T *end() const { return Top; }

private:
  T *Bottom = nullptr;
  T *Top = nullptr;
};

} // namespace fencepost

#endif
