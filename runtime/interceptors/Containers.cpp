// The parts of std::list and the hashed containers that the C++ library keeps
// in its binary, as checked reads and writes.

#include "interceptors/Bytes.h"
#include "interceptors/Interceptor.h"

namespace fencepost {
namespace {

/// std::__detail::_List_node_base: a member of a ring that includes the list.
struct Link {
  Link *Next;
  Link *Previous;
};

void connect(Link *First, Link *Second) {
  store(&First->Next, Second);
  store(&Second->Previous, First);
}

/// Puts Head in OldHead's place in a ring. Ends holds OldHead's links.
void adopt(Link *Head, Link Ends, Link *OldHead) {
  if (Ends.Next == OldHead)
    return connect(Head, Head);
  connect(Head, Ends.Next);
  connect(Ends.Previous, Head);
}

/// std::__detail::_Prime_rehash_policy.
struct RehashPolicy {
  float MaxLoad;
  size_t NextResize;
};

struct RehashDecision {
  bool Needed;
  size_t Buckets;
};

/// Runs one of the policy's members on a copy.
template <typename Result, typename... Sizes>
Result consult(Result (*Member)(RehashPolicy *, Sizes...), RehashPolicy *Policy,
               Sizes... Arguments) {
  RehashPolicy Copy = load(Policy);
  size_t Before = Copy.NextResize;
  Result Answered = Member(&Copy, Arguments...);
  if (Copy.NextResize != Before)
    store(&Policy->NextResize, Copy.NextResize);
  return Answered;
}

} // namespace

FENCEPOST_WRAP(void, _ZNSt8__detail15_List_node_base7_M_hookEPS0_,
               (Link * New, Link *Position), (New, Position)) {
  connect(load(&Position->Previous), New);
  connect(New, Position);
}

FENCEPOST_WRAP(void, _ZNSt8__detail15_List_node_base9_M_unhookEv, (Link * Old),
               (Old)) {
  Link Around = load(Old);
  connect(Around.Previous, Around.Next);
}

FENCEPOST_WRAP(void, _ZNSt8__detail15_List_node_base11_M_transferEPS0_S1_,
               (Link * Position, Link *First, Link *End),
               (Position, First, End)) {
  if (Position == End || First == End)
    return;
  Link *Last = load(&End->Previous);
  connect(load(&First->Previous), End);
  connect(load(&Position->Previous), First);
  connect(Last, Position);
}

FENCEPOST_WRAP(void, _ZNSt8__detail15_List_node_base10_M_reverseEv,
               (Link * Head), (Head)) {
  Link *At = Head;
  do {
    Link Old = load(At);
    store(At, {Old.Previous, Old.Next});
    At = Old.Next;
  } while (At != Head);
}

FENCEPOST_WRAP(void, _ZNSt8__detail15_List_node_base4swapERS0_S1_,
               (Link * First, Link *Second), (First, Second)) {
  Link FirstEnds = load(First);
  Link SecondEnds = load(Second);
  adopt(First, SecondEnds, Second);
  adopt(Second, FirstEnds, First);
}

FENCEPOST_WRAP(size_t, _ZSt11_Hash_bytesPKvmm,
               (const void *Start, size_t Size, size_t Seed),
               (Start, Size, Seed)) {
  const char *Bytes = readBytes(Start, Size).data();
  noteDecidingBytes(Start, Size);
  return FENCEPOST_REAL(size_t(const void *, size_t, size_t),
                        _ZSt11_Hash_bytesPKvmm)(Bytes, Size, Seed);
}

FENCEPOST_WRAP(size_t, _ZNKSt8__detail20_Prime_rehash_policy11_M_next_bktEm,
               (RehashPolicy * Policy, size_t Least), (Policy, Least)) {
  return consult(
      FENCEPOST_REAL(size_t(RehashPolicy *, size_t),
                     _ZNKSt8__detail20_Prime_rehash_policy11_M_next_bktEm),
      Policy, Least);
}

FENCEPOST_WRAP(RehashDecision,
               _ZNKSt8__detail20_Prime_rehash_policy14_M_need_rehashEmmm,
               (RehashPolicy * Policy, size_t Buckets, size_t Held,
                size_t Added),
               (Policy, Buckets, Held, Added)) {
  return consult(
      FENCEPOST_REAL(RehashDecision(RehashPolicy *, size_t, size_t, size_t),
                     _ZNKSt8__detail20_Prime_rehash_policy14_M_need_rehashEmmm),
      Policy, Buckets, Held, Added);
}

} // namespace fencepost
