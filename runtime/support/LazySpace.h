// Address space that is mapped piece by piece, as it is first touched.
//
// qemu-user before version 8 keeps a record for each page that is mapped. For
// the runtime's reservations those would take seconds and a gigabyte.

#ifndef FENCEPOST_SUPPORT_LAZYSPACE_H
#define FENCEPOST_SUPPORT_LAZYSPACE_H

#include <algorithm>
#include <array>
#include <cstddef>
#include <sys/mman.h>
#include <utility>

namespace fencepost {

class LazySpace {
public:
  /// It is handed out in blocks of this size.
  static constexpr size_t BlockBytes = size_t{1} << 30;
  static constexpr size_t Blocks = 224;

  /// Nothing else may map the blocks from First on, and a handler of SIGSEGV
  /// must call mapAround.
  void open(void *First) { Start = static_cast<char *>(First); }

  /// Null if the space is not open or has no room, or if Bytes are few.
  void *take(size_t Bytes) {
    if (!Start || Bytes < BlockBytes / 4)
      return nullptr;
    auto Free = std::ranges::search_n(
        Taken, static_cast<ptrdiff_t>(blocksFor(Bytes)), false);
    std::ranges::fill(Free, true);
    return Free.empty() ? nullptr
                        : Start + (Free.begin() - Taken.begin()) * BlockBytes;
  }

  /// False if the memory did not come from here.
  bool giveBack(void *First, size_t Bytes) {
    if (!isTaken(First))
      return false;
    for (size_t At = offsetOf(First); At < offsetOf(First) + Bytes;
         At += PieceBytes) {
      Taken[At / BlockBytes] = false;
      if (std::exchange(Mapped[At / PieceBytes], false))
        munmap(Start + At, PieceBytes);
    }
    return true;
  }

  /// Returns whether the access that has faulted can now be repeated.
  bool mapAround(const void *Fault) {
    size_t Piece = offsetOf(Fault) / PieceBytes;
    return isTaken(Fault) && !std::exchange(Mapped[Piece], true) &&
           mmap(Start + Piece * PieceBytes, PieceBytes, PROT_READ | PROT_WRITE,
                MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED, -1,
                0) != MAP_FAILED;
  }

private:
  static constexpr size_t PieceBytes = size_t{1} << 22;

  static size_t blocksFor(size_t Bytes) { return (Bytes - 1) / BlockBytes + 1; }
  size_t offsetOf(const void *Byte) const {
    return reinterpret_cast<size_t>(Byte) - reinterpret_cast<size_t>(Start);
  }
  bool isTaken(const void *Byte) const {
    return offsetOf(Byte) < Blocks * BlockBytes &&
           Taken[offsetOf(Byte) / BlockBytes];
  }

  char *Start = nullptr;
  std::array<bool, Blocks> Taken{};
  std::array<bool, Blocks *(BlockBytes / PieceBytes)> Mapped{};
};

inline constinit LazySpace TheLazySpace;

} // namespace fencepost

#endif
