// qsort and bsearch, which call back into the program.

#include "interceptors/Interceptor.h"

namespace fencepost {
namespace {

using Comparison = int (*)(const void *, const void *);

/// Finds the first of Count sorted elements that is greater than Key, or with
/// StopAtEqual any that equals it. Returns its index and whether it is equal.
std::pair<size_t, bool> bisect(const void *Key, const char *Base, size_t Count,
                               size_t Size, Comparison Compare,
                               bool StopAtEqual) {
  size_t Low = 0;
  for (size_t High = Count; Low < High;) {
    size_t Middle = Low + (High - Low) / 2;
    // Count and Middle are all the state that the callback must remember: only
    // one sequence of halvings leads to Middle, so it fixes Low and High.
    int Order =
        callBack(Count << 32 | Middle, Compare, Key, Base + Middle * Size);
    if (Order == 0 && StopAtEqual)
      return {Middle, true};
    if (Order < 0)
      High = Middle;
    else
      Low = Middle + 1;
  }
  return {Low, false};
}

} // namespace

FENCEPOST_WRAP(const void *, bsearch,
               (const void *Key, const char *Base, size_t Count, size_t Size,
                Comparison Compare),
               (Key, Base, Count, Size, Compare)) {
  auto [Index, Found] = bisect(Key, Base, Count, Size, Compare, true);
  return Found ? Base + Index * Size : nullptr;
}

// A binary insertion sort: stable, as the C library's merge sort is.
FENCEPOST_WRAP(void, qsort,
               (char *Base, size_t Count, size_t Size, Comparison Compare),
               (Base, Count, Size, Compare)) {
  for (size_t Sorted = 1; Sorted < Count; ++Sorted) {
    char *Next = Base + Sorted * Size;
    char *Place =
        Base + bisect(Next, Base, Sorted, Size, Compare, false).first * Size;
    if (Place == Next)
      continue;
    void *Spare = allocate(Size);
    copyBytes(Spare, Next, Size);
    copyBytes(Place + Size, Place, Next - Place);
    copyBytes(Place, Spare, Size);
    deallocate(Spare);
  }
}

} // namespace fencepost
