// The sets of reads that labels stand for.
//
// A read is named by its position among its thread's events. A set is a list,
// the latest read first, and equal lists are stored once. So adding a new read
// takes constant time, and a label stays valid when the search goes back.

#ifndef FENCEPOST_PROGRAM_LABELS_H
#define FENCEPOST_PROGRAM_LABELS_H

#include "fencepost/abi/Tables.h"
#include "support/Ids.h"
#include "support/Interner.h"

namespace fencepost {

/// The same reads, as they bear on a value that they only pick.
constexpr Label picking(Label L) { return Label{raw(L) | PickBit}; }
constexpr bool isEmpty(Label L) { return raw(L) <= PickBit; }

class Labels {
public:
  struct Read {
    int32_t Position;
    bool Picks;
  };

  Label of(int32_t Position) { return push({Position, false}, Label::None); }
  Label join(Label, Label);

  /// Whether Holds is true of any of the reads from a position on.
  template <typename Predicate>
  bool any(Label L, int32_t From, Predicate Holds) const {
    while (!isEmpty(L)) {
      Read First = pop(L);
      if (First.Position < From)
        break;
      if (Holds(First))
        return true;
    }
    return false;
  }

  bool has(Label L, int32_t Position) const {
    return any(L, Position,
               [=](Read Each) { return Each.Position == Position; });
  }

private:
  Label push(Read, Label Rest);
  /// Takes the latest read off a label that is not empty.
  Read pop(Label &L) const {
    uint32_t Number = raw(L) >> 1, Picks = raw(L) & PickBit;
    // A call that does not match its callee's prototype leaves a label unset.
    uint64_t Word = Number < Lists.size() ? Lists[Number].front() : 0;
    L = Label{static_cast<uint32_t>(Word) | Picks};
    return {static_cast<int32_t>(Word >> 33), Picks || (Word >> 32 & 1)};
  }

  /// Each is one word: its first read's position, whether that only picks, and
  /// the label of the rest. A label is a list's number above the PickBit.
  Interner Lists;
  std::vector<Read> Merged;
};

} // namespace fencepost

#endif
