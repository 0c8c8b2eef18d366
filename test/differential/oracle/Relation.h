// Binary relations on at most 64 events, with the algebra that the papers use.

#ifndef FENCEPOST_TEST_ORACLE_RELATION_H
#define FENCEPOST_TEST_ORACLE_RELATION_H

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

namespace oracle {

/// A bit for each event.
using EventSet = uint64_t;

class Relation {
public:
  explicit Relation(size_t Size) : Size(Size) {}

  void add(size_t From, size_t To, bool If = true) {
    Rows[From] |= uint64_t{If} << To;
  }
  void addAll(EventSet From, size_t To) {
    for (; From; From &= From - 1)
      add(std::countr_zero(From), To);
  }
  bool has(size_t From, size_t To) const { return Rows[From] >> To & 1; }

  friend Relation operator|(Relation A, const Relation &B) {
    for (size_t I = 0; I < A.Size; ++I)
      A.Rows[I] |= B.Rows[I];
    return A;
  }
  friend Relation operator&(Relation A, const Relation &B) {
    for (size_t I = 0; I < A.Size; ++I)
      A.Rows[I] &= B.Rows[I];
    return A;
  }
  friend Relation operator-(Relation A, const Relation &B) {
    for (size_t I = 0; I < A.Size; ++I)
      A.Rows[I] &= ~B.Rows[I];
    return A;
  }
  /// Composition: a step of A, then a step of B.
  friend Relation operator*(Relation A, const Relation &B) {
    for (size_t I = 0; I < A.Size; ++I) {
      uint64_t Reached = 0;
      for (uint64_t Row = A.Rows[I]; Row; Row &= Row - 1)
        Reached |= B.Rows[std::countr_zero(Row)];
      A.Rows[I] = Reached;
    }
    return A;
  }

  /// No step or one.
  Relation optional() const {
    Relation Result = *this;
    for (size_t I = 0; I < Size; ++I)
      Result.add(I, I);
    return Result;
  }
  /// One step or more.
  Relation closure() const {
    Relation Result = *this;
    for (size_t Via = 0; Via < Size; ++Via)
      for (size_t I = 0; I < Size; ++I)
        Result.Rows[I] |= Result.has(I, Via) ? Result.Rows[Via] : 0;
    return Result;
  }
  /// Any number of steps.
  Relation star() const { return closure().optional(); }
  Relation inverse() const {
    Relation Result(Size);
    for (size_t I = 0; I < Size; ++I)
      Result.addAll(Rows[I], I);
    return Result;
  }

  bool empty() const { return Rows == decltype(Rows){}; }
  bool irreflexive() const {
    for (size_t I = 0; I < Size; ++I)
      if (has(I, I))
        return false;
    return true;
  }
  bool acyclic() const { return closure().irreflexive(); }

private:
  size_t Size;
  std::array<uint64_t, 64> Rows{};
};

} // namespace oracle

#endif
