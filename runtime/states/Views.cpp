// Extends and shortens the histories of cells, and numbers whole sets of views.

#include "states/Views.h"

#include <bit>
#include <bitset>
#include <ranges>

namespace fencepost::states {

std::span<Write> Views::writesTo(CellId Cell) {
  auto Found = std::ranges::equal_range(Writes, Cell, {}, &Write::Cell);
  return {Found.begin(), Found.end()};
}

std::span<Write> Views::ensureWritesTo(CellId Cell, uint8_t History) {
  if (writesTo(Cell).empty())
    Writes.insert(std::ranges::lower_bound(Writes, Cell, {}, &Write::Cell),
                  {.Cell = Cell, .History = History});
  return writesTo(Cell);
}

uint8_t Views::insertAfter(const Write &Given, Write New, bool IsUpdate,
                           Value Old) {
  auto Index = &Given - Writes.data();
  std::span<Write> All = writesTo(Given.Cell);
  Write &Source = Writes[Index];
  uint8_t History = Source.History;
  if (History == NoHistory) {
    New.Val = 0;
    Source = New;
    return 0;
  }
  // Its true place may be anywhere among the writes that a block stands for.
  New.IsMerged = Source.IsMerged;
  New.Block = Source.Block + !Source.IsMerged;
  if (!Source.IsMerged) {
    Source.IsOpen = !IsUpdate;
    if (&Source == &All.back()) {
      Source.Val = Old;
      New.Val = 0;
    }
    for (Write &Later : All)
      Later.Block += Later.Block >= New.Block;
    auto Shift = [&](View &V) {
      V.Blocks[History] += V.Blocks[History] >= New.Block;
    };
    forEachView(Shift);
    Shift(New.Released);
  }
  Writes.insert(Writes.begin() + Index + 1, New);
  return New.Block;
}

void Views::forget(CellId Cell) {
  std::span<Write> All = writesTo(Cell);
  if (!All.empty() && All[0].History != NoHistory)
    forEachView([History = All[0].History](View &V) { V.Blocks[History] = 0; });
  std::erase_if(Writes, [Cell](const Write &W) { return W.Cell == Cell; });
}

void Views::renumber(uint8_t History, std::span<Write> All,
                     const std::array<uint8_t, 256> &To) {
  for (Write &W : All)
    W.Block = To[W.Block];
  forEachView([&](View &V) { V.Blocks[History] = To[V.Blocks[History]]; });
}

/// Takes the cell from each write that is to go.
void Views::dropUnreadable(uint8_t History, std::span<Write> All) {
  uint8_t Floor = All.back().Block;
  for (const ThreadViews &T : Threads) {
    uint8_t Own = T.Current.Blocks[History];
    if (T.Wants.Raw >> History & 1)
      Floor = std::min(Floor, Own);
    if (T.Wants.Guarded >> History & 1)
      Floor = std::min(Floor, std::max(Own, OfSeqCstWrites.Blocks[History]));
    if (T.Wants.Gated >> History & 1) {
      auto Newest = std::ranges::find(std::views::reverse(Writes), T.Wants.Gate,
                                      &Write::Cell);
      if (Newest != Writes.rend())
        Own = std::max(Own, Newest->Released.Blocks[History]);
      Floor = std::min(Floor, Own);
    }
  }
  if (!Floor)
    return;
  std::array<uint8_t, 256> To;
  for (unsigned Block = 0; Block <= All.back().Block; ++Block)
    To[Block] = Block > Floor ? Block - Floor : 0;
  for (Write &W : All)
    if (W.Block < Floor)
      W.Cell = CellId::None;
  renumber(History, All, To);
}

// Blocks are merged only where no thread and no newest write tells them apart.
// The views of older writes are rounded down.
void Views::mergeRepeats(uint8_t History, std::span<Write> All) {
  if (All.size() < 3)
    return;
  std::bitset<256> Starts;
  Starts.set(All.back().Block);
  for (const ThreadViews &T : Threads)
    for (const View *V : {&T.Current, &T.Acquirable, &T.Released})
      Starts.set(V->Blocks[History]);
  Starts.set(OfFences.Blocks[History]).set(OfSeqCstWrites.Blocks[History]);
  for (size_t I = 0; I < Writes.size(); ++I)
    if (Writes[I].Cell != CellId::None &&
        (I + 1 == Writes.size() || Writes[I + 1].History != Writes[I].History ||
         Writes[I].History == NoHistory))
      Starts.set(Writes[I].Released.Blocks[History]);

  std::bitset<256> JoinsPrevious;
  std::span<Write> Older = All.first(All.size() - 1);
  for (size_t I = 0; I < Older.size(); ++I) {
    for (size_t K = I + 1; K < Older.size() && Older[I].Cell != CellId::None;
         ++K) {
      if (Older[K].Block != Older[K - 1].Block && Starts[Older[K].Block])
        break;
      if (Older[K].Val != Older[I].Val || Older[K].Cell == CellId::None)
        continue;
      for (unsigned Block = Older[I].Block; Block < Older[K].Block; ++Block)
        JoinsPrevious.set(Block + 1);
      Older[I].Released.meet(Older[K].Released);
      Older[I].IsOpen |= Older[K].IsOpen;
      Older[I].IsSeqCst &= Older[K].IsSeqCst;
      Older[I].Precedes &= Older[K].Precedes;
      Older[K].Cell = CellId::None;
    }
  }
  std::array<uint8_t, 256> To{};
  for (unsigned Block = 1; Block <= All.back().Block; ++Block)
    To[Block] = To[Block - 1] + !JoinsPrevious[Block];
  for (Write &W : Older)
    W.IsMerged |= JoinsPrevious[W.Block] || JoinsPrevious[W.Block + 1];
  renumber(History, All, To);
}

void Views::shortenHistories() {
  auto ForEachHistory = [this](auto Visit) {
    for (size_t First = 0, End = 0; First < Writes.size(); First = End) {
      while (End < Writes.size() && Writes[End].Cell == Writes[First].Cell)
        ++End;
      if (uint8_t History = Writes[First].History; History != NoHistory)
        (this->*Visit)(History, std::span(Writes).subspan(First, End - First));
    }
    std::erase_if(Writes,
                  [](const Write &W) { return W.Cell == CellId::None; });
  };
  ForEachHistory(&Views::dropUnreadable);
  ForEachHistory(&Views::mergeRepeats);
  std::ranges::sort(Writes, {}, [](const Write &W) {
    return std::tuple(W.Cell, W.Block, W.Val);
  });
  // Whoever reads a write gets at least as far as that in its own history.
  for (Write &W : Writes)
    if (W.History != NoHistory)
      W.Released.Blocks[W.History] = 0;
}

uint64_t ViewTable::numberOf(const View &V) {
  return V == View{} ? 0
                     : Single.intern(std::bit_cast<std::array<uint64_t, 8>>(V));
}

View ViewTable::viewOf(uint32_t Number) const {
  std::array<uint64_t, 8> Bits{};
  std::ranges::copy(Single[Number], Bits.begin());
  return std::bit_cast<View>(Bits);
}

ViewsId ViewTable::intern(const Views &All) {
  Words = {0, numberOf(All.OfFences) << 32 | numberOf(All.OfSeqCstWrites)};
  for (const ThreadViews &T : All.Threads) {
    const Needs &N = T.Wants;
    uint64_t Wish = Wishes.intern(std::array<uint64_t, 4>{
        N.Raw, N.Guarded,
        uint64_t{raw(T.FreshAt)} << 48 | uint64_t{raw(T.NearCell)} << 32 |
            uint64_t{T.NearCovers} << 16 | T.IsSeqCstNear << 3 |
            T.IsRunning << 2 | N.Joins << 1 | N.Acquires,
        uint64_t{raw(N.Gate)} << MostHistories | N.Gated});
    Words.push_back(numberOf(T.Current) << 32 | Wish);
    Words.push_back(numberOf(T.Acquirable) << 32 | numberOf(T.Released));
  }
  uint64_t Kept = 0;
  for (size_t I = 0; I < All.Writes.size(); ++I) {
    const Write &W = All.Writes[I];
    bool IsNewest =
        I + 1 == All.Writes.size() || All.Writes[I + 1].Cell != W.Cell;
    if (IsNewest && !W.Block && !W.Precedes && W.Released == View{})
      continue;
    ++Kept;
    Words.push_back(
        numberOf(W.Released) << 32 |
        Wishes.intern(std::array<uint64_t, 2>{
            W.Val, uint64_t{raw(W.Cell)} << 48 | uint64_t{W.Precedes} << 32 |
                       W.History << 16 | W.Block << 8 | W.IsOpen << 2 |
                       W.IsMerged << 1 | (W.IsSeqCst && W.Precedes)}));
  }
  Words.insert(Words.end(), All.Groups.begin(), All.Groups.end());
  for (CellId Each : All.Debts)
    Words.push_back(raw(Each));
  Words[0] = All.Threads.size() << 48 | All.Groups.size() << 32 | Kept;
  return ViewsId{Whole.intern(Words)};
}

void ViewTable::get(ViewsId Id, Views &All) const {
  Interner::Words From = Whole[raw(Id)];
  std::array<uint64_t, 2> Empty{};
  if (From.empty())
    From = Empty;
  All.Threads.resize(From[0] >> 48);
  All.Groups.resize(static_cast<uint16_t>(From[0] >> 32));
  All.Writes.resize(static_cast<uint32_t>(From[0]));
  All.OfFences = viewOf(From[1] >> 32);
  All.OfSeqCstWrites = viewOf(From[1]);
  size_t At = 2;
  for (ThreadViews &T : All.Threads) {
    Interner::Words Wish = Wishes[static_cast<uint32_t>(From[At])];
    T = {.Current = viewOf(From[At] >> 32),
         .Acquirable = viewOf(From[At + 1] >> 32),
         .Released = viewOf(From[At + 1]),
         .Wants = {Wish[0], Wish[1],
                   Wish[3] & ((HistorySet{1} << MostHistories) - 1),
                   static_cast<CellId>(Wish[3] >> MostHistories),
                   (Wish[2] & 1) != 0, (Wish[2] & 2) != 0},
         .IsRunning = (Wish[2] & 4) != 0,
         .NearCell = static_cast<CellId>(Wish[2] >> 32),
         .NearCovers = static_cast<DebtSet>(Wish[2] >> 16),
         .IsSeqCstNear = (Wish[2] & 8) != 0,
         .FreshAt = static_cast<CellId>(Wish[2] >> 48)};
    At += 2;
  }
  for (Write &W : All.Writes) {
    Interner::Words Rest = Wishes[static_cast<uint32_t>(From[At])];
    W = {.Released = viewOf(From[At++] >> 32),
         .Val = Rest[0],
         .Cell = static_cast<CellId>(Rest[1] >> 48),
         .History = static_cast<uint8_t>(Rest[1] >> 16),
         .Block = static_cast<uint8_t>(Rest[1] >> 8),
         .IsOpen = (Rest[1] & 4) != 0,
         .IsMerged = (Rest[1] & 2) != 0,
         .IsSeqCst = (Rest[1] & 1) != 0,
         .Precedes = static_cast<DebtSet>(Rest[1] >> 32)};
  }
  for (uint32_t &Group : All.Groups)
    Group = From[At++];
  All.Debts.clear();
  for (uint64_t Each : From.subspan(At))
    All.Debts.push_back(static_cast<CellId>(Each));
}

} // namespace fencepost::states
