// The order in which a recorded execution's writes reach each byte.

#ifndef FENCEPOST_PROGRAM_WRITEORDER_H
#define FENCEPOST_PROGRAM_WRITEORDER_H

#include "trace/Result.h"

#include <array>
#include <map>

namespace fencepost {

/// For each byte of an access, the step that it reads or follows.
using Origins = std::array<int, 16>;

/// Writes are named by their index in the trace.
class WriteOrder {
public:
  /// Step::None for a byte that has no write yet.
  Origins newest(Address Cell, size_t Size) const;
  /// Puts a write right after each byte's origin, or first if it has none.
  void place(int Write, Address Cell, size_t Size, const Origins &After);
  void append(int Write, Address Cell, size_t Size) {
    place(Write, Cell, Size, newest(Cell, Size));
  }
  /// All the writes, in an order that agrees with each byte's.
  std::vector<int> merged() const;

private:
  std::map<Address, std::vector<int>> ByByte;
};

} // namespace fencepost

#endif
