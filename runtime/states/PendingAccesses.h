// The accesses of a Summary: numbering them, and checking new ones for races.

#ifndef FENCEPOST_STATES_PENDINGACCESSES_H
#define FENCEPOST_STATES_PENDINGACCESSES_H

#include "states/Marks.h"
#include "states/Summary.h"

#include <unordered_map>

namespace fencepost::states {

class PendingAccesses {
public:
  PendingAccesses(ItemSets &Sets, const MarkTable &Marks)
      : Sets(Sets), Marks(Marks) {}

  /// Adds a list of a thread's accesses. False if one races.
  bool add(Summary &, unsigned Slot, uint32_t List);
  const std::vector<Address> &wordsEndedBy(unsigned Slot, uint32_t List) {
    return batchOf(Slot, List).Ended;
  }
  /// Gives each of two slots the other's accesses.
  void swap(Summary &, unsigned Slot, unsigned Other);

  size_t bytes() const { return 128 * Items.size(); }

private:
  struct Item {
    Mark Made;
    /// Zero for a plain write: of two such, one happens before the other.
    unsigned Slot;
  };

  /// What a list of accesses amounts to, as of so many Items.
  struct Batch {
    size_t AsOf = 0;
    SetId New, Conflicting, Gone;
    std::vector<Address> Ended;
  };

  uint32_t itemOf(const Mark &, unsigned Slot);
  const Batch &batchOf(unsigned Slot, uint32_t List);

  ItemSets &Sets;
  const MarkTable &Marks;
  std::unordered_map<uint64_t, Batch> Batches;
  std::vector<Mark> Scratch;
  std::vector<Item> Items;
  std::unordered_map<Address, std::vector<uint32_t>> ItemsByWord;
  std::unordered_map<uint64_t, SetId> Swapped;
};

} // namespace fencepost::states

#endif
