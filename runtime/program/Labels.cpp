// Builds and merges the lists.

#include "program/Labels.h"

#include <ranges>

namespace fencepost {

Label Labels::push(Read First, Label Rest) {
  uint64_t Word = static_cast<uint64_t>(First.Position) << 33 |
                  uint64_t{First.Picks} << 32 | (isEmpty(Rest) ? 0 : raw(Rest));
  return Label{Lists.intern({&Word, 1}) << 1};
}

Label Labels::join(Label A, Label B) {
  Merged.clear();
  while (!isEmpty(A) && !isEmpty(B) && picking(A) != picking(B)) {
    Label RestOfA = A, RestOfB = B;
    Read OfA = pop(RestOfA), OfB = pop(RestOfB);
    if (OfA.Position == OfB.Position)
      OfA.Picks &= OfB.Picks;
    Merged.push_back(OfA.Position >= OfB.Position ? OfA : OfB);
    if (OfA.Position >= OfB.Position)
      A = RestOfA;
    if (OfB.Position >= OfA.Position)
      B = RestOfB;
  }
  Label Joined = isEmpty(A) ? B : isEmpty(B) ? A : std::min(A, B);
  for (Read Each : std::views::reverse(Merged))
    Joined = push(Each, Joined);
  return Joined;
}

} // namespace fencepost
