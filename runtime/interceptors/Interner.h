// Numbers for immutable values, so that a cell can hold a set or a list.

#ifndef FENCEPOST_INTERCEPTORS_INTERNER_H
#define FENCEPOST_INTERCEPTORS_INTERNER_H

#include "program/Calls.h"

#include <map>
#include <vector>

namespace fencepost {

/// Equal values have equal numbers, and zero is T(). Nothing is ever removed,
/// so backtracking has nothing to undo here.
template <typename T> class Interner {
public:
  Interner() { intern(T()); }

  Value intern(const T &Item) {
    auto Known = Numbers.find(Item);
    if (Known != Numbers.end())
      return Known->second;
    return add(Item);
  }

  /// A number that was never given out, as from an overwritten cell, is T().
  const T &operator[](Value Number) const {
    return *Items[Number < Items.size() ? Number : 0];
  }

private:
  Value add(const T &Item) {
    RuntimeScope Scope;
    Items.push_back(&Numbers.emplace(Item, Items.size()).first->first);
    return Items.size() - 1;
  }

  std::map<T, Value> Numbers;
  std::vector<const T *> Items;
};

} // namespace fencepost

#endif
