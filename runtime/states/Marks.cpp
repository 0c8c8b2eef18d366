// Checks accesses against the groups of marks, and keeps the groups few.

#include "states/Marks.h"

#include <bit>

namespace fencepost::states {
namespace {

/// New happens after Old. Removes from Old what New stands for: whatever races
/// with that part races with New too. Returns whether anything is left.
bool supersede(Mark &Old, const Mark &New) {
  Old.Written &= ~New.Written;
  Old.Read &= ~(New.Written | New.Read);
  Old.AtomicWritten &= ~(New.Written | New.AtomicWritten);
  Old.AtomicRead &=
      ~(New.Written | New.Read | New.AtomicWritten | New.AtomicRead);
  return !New.IsGone &&
         (Old.Written | Old.Read | Old.AtomicWritten | Old.AtomicRead);
}

} // namespace

bool conflicts(const Mark &Old, const Mark &New) {
  auto Against = [](const Mark &A, const Mark &B) {
    return (A.Written & (B.Read | B.Written | B.AtomicRead | B.AtomicWritten)) |
           (A.Read & B.AtomicWritten);
  };
  return Against(Old, New) | Against(New, Old);
}

uint32_t MarkTable::intern(std::span<const Mark> Marks) {
  Handled += Marks.size();
  Words.clear();
  for (const Mark &M : Marks)
    Words.insert(Words.end(),
                 {raw(M.Word),
                  uint64_t{M.IsGone} << 32 | uint64_t{M.AtomicWritten} << 24 |
                      M.AtomicRead << 16 | M.Written << 8 | M.Read});
  return Lists.intern(Words);
}

void MarkTable::get(uint32_t List, std::vector<Mark> &Marks) const {
  Interner::Words From = Lists[List];
  Marks.clear();
  for (size_t I = 0; I < From.size(); I += 2) {
    auto Masks = std::bit_cast<std::array<ByteMask, 8>>(From[I + 1]);
    Marks.push_back({Address{From[I]}, Masks[0], Masks[1], Masks[2], Masks[3],
                     Masks[4] != 0});
  }
}

bool MarkTable::add(Views &All, ThreadViews &By, uint32_t Accesses) {
  if (!Accesses)
    return true;
  get(Accesses, Second);
  for (size_t Group = 0; Group < All.Groups.size(); ++Group) {
    get(All.Groups[Group], First);
    bool IsKnown = By.Current.Marks >> Group & 1, Races = false;
    std::erase_if(First, [&](Mark &Old) {
      auto New = std::ranges::lower_bound(Second, Old.Word, {}, &Mark::Word);
      if (New == Second.end() || New->Word != Old.Word)
        return false;
      Races |= !IsKnown && conflicts(Old, *New);
      return IsKnown && !supersede(Old, *New);
    });
    if (Races)
      return false;
    All.Groups[Group] = intern(First);
  }
  std::erase_if(Second, [](const Mark &New) { return New.IsGone; });
  By.Current.Marks |= uint64_t{1} << All.Groups.size();
  All.Groups.push_back(intern(Second));
  return true;
}

uint32_t MarkTable::unite(uint32_t A, uint32_t B) {
  get(A, First);
  get(B, Second);
  United.clear();
  std::ranges::merge(First, Second, std::back_inserter(United), {}, &Mark::Word,
                     &Mark::Word);
  First.clear();
  for (const Mark &M : United) {
    if (First.empty() || First.back().Word != M.Word)
      First.push_back({M.Word});
    First.back().Read |= M.Read;
    First.back().Written |= M.Written;
    First.back().AtomicRead |= M.AtomicRead;
    First.back().AtomicWritten |= M.AtomicWritten;
  }
  return intern(First);
}

void MarkTable::regroup(Views &All) {
  uint64_t Everyone = UINT64_MAX;
  for (const ThreadViews &T : All.Threads)
    if (T.IsRunning)
      Everyone &= T.Current.Marks;
  std::vector<uint64_t> Holders;
  All.forEachView([&](const View &V) { Holders.push_back(V.Marks); });
  auto Compare = [&Holders](unsigned A, unsigned B) {
    for (uint64_t Marks : Holders)
      if (auto Order = (Marks >> A & 1) <=> (Marks >> B & 1); Order != 0)
        return Order;
    return std::strong_ordering::equal;
  };

  std::vector<unsigned> Kept;
  for (unsigned Group = 0; Group < All.Groups.size(); ++Group)
    if (All.Groups[Group] && !(Everyone >> Group & 1))
      Kept.push_back(Group);
  std::ranges::sort(Kept,
                    [&](unsigned A, unsigned B) { return Compare(A, B) < 0; });
  std::vector<uint32_t> Groups;
  std::vector<unsigned> Origins;
  for (unsigned Group : Kept) {
    if (!Origins.empty() && Compare(Origins.back(), Group) == 0) {
      Groups.back() = unite(Groups.back(), All.Groups[Group]);
    } else {
      Groups.push_back(All.Groups[Group]);
      Origins.push_back(Group);
    }
  }
  All.Groups = std::move(Groups);
  All.forEachView([&Origins](View &V) {
    uint64_t Marks = 0;
    for (size_t I = 0; V.Marks && I < Origins.size(); ++I)
      Marks |= (V.Marks >> Origins[I] & 1) << I;
    V.Marks = Marks;
  });
}

} // namespace fencepost::states
