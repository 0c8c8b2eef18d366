// An access is an item of its word, its bytes, its kind and its thread.

#include "states/PendingAccesses.h"

namespace fencepost::states {
namespace {

template <typename F> void changeAccesses(Summary &All, F Change) {
  All.forEachView(
      [&](Pending &View) { View.Accesses = Change(View.Accesses); });
  All.forEachOffer(
      [&](Offer &Each) { Each.Then.Accesses = Change(Each.Then.Accesses); });
}

} // namespace

uint32_t PendingAccesses::itemOf(const Mark &Made, unsigned Slot) {
  if (Made.Written)
    Slot = 0;
  std::vector<uint32_t> &Known = ItemsByWord[Made.Word];
  for (uint32_t Each : Known)
    if (Items[Each].Made == Made && Items[Each].Slot == Slot)
      return Each;
  Known.push_back(Items.size());
  Items.push_back({Made, Slot});
  return Known.back();
}

const PendingAccesses::Batch &PendingAccesses::batchOf(unsigned Slot,
                                                       uint32_t List) {
  auto [Entry, IsNew] = Batches.try_emplace(uint64_t{List} << 8 | Slot);
  Batch &Its = Entry->second;
  if (!IsNew && Its.AsOf == Items.size())
    return Its;
  Its = {};
  Marks.get(List, Scratch);
  std::vector<uint32_t> New, Conflicting, Gone;
  for (const Mark &Made : Scratch) {
    if (Made.IsGone)
      Its.Ended.push_back(Made.Word);
    else
      New.push_back(itemOf(Made, Slot));
    for (uint32_t Each : ItemsByWord[Made.Word]) {
      if (conflicts(Items[Each].Made, Made))
        Conflicting.push_back(Each);
      if (Made.IsGone)
        Gone.push_back(Each);
    }
  }
  Its.AsOf = Items.size();
  Its.New = Sets.of(New);
  Its.Conflicting = Sets.of(Conflicting);
  Its.Gone = Sets.of(Gone);
  return Its;
}

bool PendingAccesses::add(Summary &All, unsigned Slot, uint32_t List) {
  const Batch &Made = batchOf(Slot, List);
  SetId &Own = All.Threads[Slot - 1].Current.Accesses;
  if (Sets.intersect(Own, Made.Conflicting) != SetId::Empty)
    return false;
  SetId Kept = Sets.subtract(Own, Made.Gone);
  changeAccesses(All, [&](SetId Old) {
    return Sets.unite(Sets.subtract(Old, Made.Gone), Made.New);
  });
  Own = Kept;
  return true;
}

void PendingAccesses::swap(Summary &All, unsigned Slot, unsigned Other) {
  changeAccesses(All, [&](SetId Old) {
    if (Old == SetId::All)
      return Old;
    auto [Entry, IsNew] =
        Swapped.try_emplace(uint64_t{raw(Old)} << 32 | Slot << 8 | Other);
    if (!IsNew)
      return Entry->second;
    std::vector<uint32_t> New;
    Sets.forEach(Old, [&](uint32_t Number) {
      Item Each = Items[Number];
      New.push_back(itemOf(Each.Made, Each.Slot == Slot    ? Other
                                      : Each.Slot == Other ? Slot
                                                           : Each.Slot));
    });
    return Entry->second = Sets.of(New);
  });
}

} // namespace fencepost::states
