// A binary relation on the events of one execution, as a matrix of bits.

#ifndef FENCEPOST_MODEL_RELATION_H
#define FENCEPOST_MODEL_RELATION_H

#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace fencepost::model {

/// Events are numbered from zero. Each has the set of its predecessors.
class Relation {
public:
  explicit Relation(size_t Size)
      : Size(Size), Words((Size + 63) / 64), Bits(Size * Words) {}

  bool has(size_t From, size_t To) const {
    return (Bits[(To * Words) + (From / 64)] >> (From % 64) & 1) != 0;
  }
  void add(size_t From, size_t To) {
    Bits[(To * Words) + (From / 64)] |= uint64_t{1} << (From % 64);
  }
  /// Gives event To the predecessors that event Of has in Other.
  void inherit(size_t To, const Relation &Other, size_t Of) {
    for (size_t Word = 0; Word < Words; ++Word)
      Bits[(To * Words) + Word] |= Other.Bits[(Of * Words) + Word];
  }
  /// The composition: an edge of this relation, followed by one of Next.
  Relation then(const Relation &Next) const {
    Relation Both(Size);
    for (size_t To = 0; To < Size; ++To)
      for (size_t Word = 0; Word < Words; ++Word)
        for (uint64_t Left = Next.Bits[(To * Words) + Word]; Left != 0;
             Left &= Left - 1)
          Both.inherit(To, *this, (Word * 64) + std::countr_zero(Left));
    return Both;
  }
  Relation &operator|=(const Relation &Other) {
    for (size_t To = 0; To < Size; ++To)
      inherit(To, Other, To);
    return *this;
  }
  bool isAcyclic() const {
    Relation Closure = *this;
    for (size_t Via = 0; Via < Size; ++Via) {
      if (Closure.has(Via, Via))
        return false;
      for (size_t To = Via + 1; To < Size; ++To)
        if (Closure.has(Via, To))
          Closure.inherit(To, Closure, Via);
    }
    return true;
  }

  /// The pairs of events for which Holds(From, To) is true.
  template <typename Predicate>
  static Relation where(size_t Size, Predicate Holds) {
    Relation Pairs(Size);
    for (size_t To = 0; To < Size; ++To)
      for (size_t From = 0; From < Size; ++From)
        if (Holds(From, To))
          Pairs.add(From, To);
    return Pairs;
  }

private:
  size_t Size;
  size_t Words;
  std::vector<uint64_t> Bits;
};

} // namespace fencepost::model

#endif
