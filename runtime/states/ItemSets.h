// Sets of small numbers, each named by one number, with their operations
// cached.

#ifndef FENCEPOST_STATES_ITEMSETS_H
#define FENCEPOST_STATES_ITEMSETS_H

#include "support/Ids.h"
#include "support/Interner.h"

#include <bit>

namespace fencepost::states {

/// All stands for every item that there is or will be.
enum class SetId : uint32_t { Empty = 0, All = UINT32_MAX };

class ItemSets {
public:
  SetId of(std::span<const uint32_t> Items);
  SetId unite(SetId A, SetId B) {
    if (A == B || A == SetId::All || B == SetId::Empty)
      return A;
    return B == SetId::All || A == SetId::Empty ? B : apply(Unite, A, B);
  }
  SetId intersect(SetId A, SetId B) {
    if (A == B || A == SetId::Empty || B == SetId::All)
      return A;
    return B == SetId::Empty || A == SetId::All ? B : apply(Intersect, A, B);
  }
  /// All stays as it is. B must not be All.
  SetId subtract(SetId A, SetId B) {
    return A == SetId::All || A == SetId::Empty || B == SetId::Empty
               ? A
               : apply(Subtract, A, B);
  }

  bool has(SetId Set, uint32_t Item) const {
    if (Set == SetId::All)
      return true;
    Interner::Words Bits = Table[raw(Set)];
    return Item / 64 < Bits.size() && (Bits[Item / 64] >> Item % 64 & 1);
  }
  /// In rising order. The set must not be All. Visit may make new sets.
  template <typename F> void forEach(SetId Set, F Visit) const {
    for (size_t I = 0; I < Table[raw(Set)].size(); ++I)
      for (uint64_t Bits = Table[raw(Set)][I]; Bits; Bits &= Bits - 1)
        Visit(static_cast<uint32_t>(64 * I + std::countr_zero(Bits)));
  }

  /// How many words it has had to compute.
  uint64_t work() const { return Computed; }
  size_t bytes() const { return Table.bytes() + Cache.size() * sizeof(Entry); }

private:
  enum Operator : uint8_t { Unite = 1, Intersect, Subtract };
  struct Entry {
    SetId A, B, Result;
    Operator Op;
  };

  Entry &entryOf(Operator Op, SetId A, SetId B) {
    uint64_t Key = (uint64_t{raw(A)} << 32 | raw(B)) * 4 + Op;
    return Cache[(Key * 0x9e3779b97f4a7c15 >> 40) & (Cache.size() - 1)];
  }
  SetId apply(Operator Op, SetId A, SetId B) {
    const Entry &Known = entryOf(Op, A, B);
    return Known.A == A && Known.B == B && Known.Op == Op ? Known.Result
                                                          : compute(Op, A, B);
  }
  SetId compute(Operator, SetId, SetId);

  Interner Table; ///< Bits, without zero words at the end.
  std::vector<Entry> Cache{size_t{1} << 12};
  std::vector<uint64_t> Scratch;
  uint64_t Computed = 0;
};

} // namespace fencepost::states

#endif
