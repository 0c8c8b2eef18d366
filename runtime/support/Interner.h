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
    auto Hash =
        static_cast<uint32_t>(XXH3_64bits(Key.data(), Key.size_bytes()));
    size_t Mask = Slots.size() - 1, I = Hash & Mask;
    for (; Slots[I].Id; I = (I + 1) & Mask)
      if (Slots[I].Hash == Hash &&
          std::ranges::equal((*this)[Slots[I].Id], Key))
        return Slots[I].Id;
    Slots[I] = {size(), Hash};
    Storage.insert(Storage.end(), Key.begin(), Key.end());
    Ends.push_back(Storage.size());
    return Slots[I].Id;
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
    return 8 * (Storage.size() + Ends.size() + Slots.size());
  }

private:
  struct Slot {
    uint32_t Id, Hash;
  };

  void grow() {
    std::vector<Slot> Old(std::max<size_t>(64, 2 * Slots.size()));
    Old.swap(Slots);
    size_t Mask = Slots.size() - 1;
    for (const Slot &Each : Old) {
      size_t I = Each.Hash & Mask;
      while (Each.Id && Slots[I].Id)
        I = (I + 1) & Mask;
      if (Each.Id)
        Slots[I] = Each;
    }
  }

  std::vector<uint64_t> Storage;
  std::vector<size_t> Ends;
  std::vector<Slot> Slots;
};

} // namespace fencepost

#endif
