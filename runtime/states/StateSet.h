// The states that a search has reached, stored exactly and numbered in order.

#ifndef FENCEPOST_STATES_STATESET_H
#define FENCEPOST_STATES_STATESET_H

#include "states/Column.h"
#include "states/Machine.h"

namespace fencepost::states {

enum class StateId : uint32_t { Start = 0, None = UINT32_MAX };

/// A processor's number takes two bytes until one needs four.
class StateSet {
public:
  static constexpr size_t Capacity = 0xf0000000;

  StateSet() : Table(1024) {}

  /// Prepares for insert, so that the waits for memory overlap.
  uint64_t prefetch(const State &S, unsigned Width) const {
    uint64_t Hash = hashOf(S, Width);
    __builtin_prefetch(&Table[Hash & (Table.size() - 1)]);
    return Hash;
  }
  /// A new state gets the next number.
  StateId insert(const State &, unsigned Width, uint64_t Hash);
  /// Sets the first Width parts.
  void get(StateId, State &, unsigned Width) const;

  size_t size() const { return Count; }
  size_t bytes() const { return 2 * Rows.size() + 4 * Table.size(); }
  /// No insert may follow.
  void dropIndex() { std::vector<uint32_t>().swap(Table); }

private:
  /// Absent threads at the end add nothing, so a new slot changes no hash.
  static uint64_t hashOf(const State &S, unsigned Width) {
    uint64_t Sum = 0, Factor = 0x9e3779b97f4a7c15;
    for (unsigned I = 0; I < Width; ++I) {
      Sum += S.Parts[I] * Factor;
      Factor = Factor * 0xd1342543de82ef95 + 2;
    }
    Sum = (Sum ^ Sum >> 32) * 0xaf251af3b0f025b5;
    return Sum ^ Sum >> 29;
  }
  void pack(const State &, uint16_t *Row) const;
  void relayOut(unsigned Width, bool Wide);
  void grow();

  Column<uint16_t> Rows;
  /// A state's number plus one, under as many bits of its hash as fit.
  std::vector<uint32_t> Table;
  size_t Count = 0;
  unsigned Parts = 1;
  unsigned RowSize = 2;
  bool IsWide = false;
};

} // namespace fencepost::states

#endif
