// Numbers sequences of words, so that equal sequences get equal numbers.

#ifndef FENCEPOST_SUPPORT_INTERNER_H
#define FENCEPOST_SUPPORT_INTERNER_H

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace fencepost {

/// Numbers count from zero, which is the empty sequence.
class Interner {
public:
  using Words = std::span<const uint64_t>;

  /// Key must not point into this interner.
  uint32_t intern(Words Key) {
    if (Key.empty())
      return 0;
    if (2 * size() >= Slots.size())
      grow();
    uint32_t &Slot = find(Key);
    if (!Slot) {
      Slot = size();
      Storage.insert(Storage.end(), Key.begin(), Key.end());
      Ends.push_back(Storage.size());
    }
    return Slot;
  }

  /// Valid until the next new sequence.
  Words operator[](uint32_t Id) const {
    if (Id == 0)
      return {};
    size_t Start = Id > 1 ? Ends[Id - 2] : 0;
    return {Storage.data() + Start, Ends[Id - 1] - Start};
  }

  uint32_t size() const { return Ends.size() + 1; }
  size_t bytes() const {
    return 8 * (Storage.size() + Ends.size()) + 4 * Slots.size();
  }

private:
  uint32_t &find(Words Key) {
    size_t Mask = Slots.size() - 1;
    size_t I = XXH3_64bits(Key.data(), Key.size_bytes()) & Mask;
    while (Slots[I] && !std::ranges::equal((*this)[Slots[I]], Key))
      I = (I + 1) & Mask;
    return Slots[I];
  }

  void grow() {
    Slots.assign(std::max<size_t>(64, 2 * Slots.size()), 0);
    for (uint32_t Id = 1; Id < size(); ++Id)
      find((*this)[Id]) = Id;
  }

  std::vector<uint64_t> Storage;
  std::vector<size_t> Ends;
  std::vector<uint32_t> Slots;
};

} // namespace fencepost

#endif
