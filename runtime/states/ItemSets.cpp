// Works out the operations that the cache lacks.

#include "states/ItemSets.h"

namespace fencepost::states {

SetId ItemSets::of(std::span<const uint32_t> Items) {
  Scratch.clear();
  for (uint32_t Item : Items) {
    Scratch.resize(std::max<size_t>(Scratch.size(), Item / 64 + 1));
    Scratch[Item / 64] |= uint64_t{1} << Item % 64;
  }
  Computed += 8 * Items.size();
  return SetId{Table.intern(Scratch)};
}

SetId ItemSets::compute(Operator Op, SetId A, SetId B) {
  Interner::Words First = Table[raw(A)], Second = Table[raw(B)];
  Scratch.assign(First.begin(), First.end());
  Scratch.resize(std::max(First.size(), Second.size()));
  Computed += 8 + Scratch.size();
  for (size_t I = 0; I < Scratch.size(); ++I) {
    uint64_t Bits = I < Second.size() ? Second[I] : 0;
    Scratch[I] = Op == Unite ? Scratch[I] | Bits
                             : Scratch[I] & (Op == Intersect ? Bits : ~Bits);
  }
  while (!Scratch.empty() && !Scratch.back())
    Scratch.pop_back();
  SetId Result{Table.intern(Scratch)};
  constexpr size_t MostEntries = size_t{1} << 20;
  if (size_t{16} * Table.size() > Cache.size() && Cache.size() < MostEntries)
    Cache.assign(2 * Cache.size(), {});
  entryOf(Op, A, B) = {A, B, Result, Op};
  return Result;
}

} // namespace fencepost::states
