// Numbers summaries a part at a time, since the parts vary less than the whole,
// and makes one summary of two.

#include "states/Summary.h"

#include <utility>

namespace fencepost::states {
namespace {

template <typename T> using WordsOf = std::array<uint64_t, sizeof(T) / 8>;

template <typename T> void put(std::vector<uint64_t> &Words, const T &Part) {
  auto Bits = std::bit_cast<WordsOf<T>>(Part);
  Words.insert(Words.end(), Bits.begin(), Bits.end());
}

template <typename T> T take(Interner::Words &From) {
  WordsOf<T> Bits;
  std::copy_n(From.begin(), Bits.size(), Bits.begin());
  From = From.subspan(Bits.size());
  return std::bit_cast<T>(Bits);
}

using CellDebts = std::array<WriteDebts, 2>;

} // namespace

Pending ThreadSummary::offerOf(uint32_t Item) const {
  auto Found = std::ranges::lower_bound(Offers, Item, {}, &Offer::Item);
  return Found != Offers.end() && Found->Item == Item ? Found->Then : Current;
}

CellSummary &Summary::cell(CellId Cell) {
  auto Found = std::ranges::lower_bound(Cells, Cell, {}, &CellSummary::Cell);
  return Found != Cells.end() && Found->Cell == Cell
             ? *Found
             : *Cells.insert(Found, {Cell});
}

const CellSummary *Summary::findCell(CellId Cell) const {
  auto Found = std::ranges::lower_bound(Cells, Cell, {}, &CellSummary::Cell);
  return Found != Cells.end() && Found->Cell == Cell ? &*Found : nullptr;
}

// What is pending for no thread can make no difference in any other view.
Pending SummaryTable::pendingForAny(const Summary &All) {
  Pending Any{SetId::Empty, SetId::Empty};
  for (const ThreadSummary &T : All.Threads)
    if (T.exists())
      Any = unite(Any, T.Current);
  return Any;
}

Pending SummaryTable::normalise(Pending Released, Pending Any) {
  Released = intersect(Released, Any);
  return Released == Any ? Pending{} : Released;
}

uint32_t SummaryTable::intern(ThreadSummary &T, Pending Any) {
  if (!T.exists())
    return 0;
  Words = {uint64_t{raw(normalise({T.Fenced}, Any).Values)} << 32 |
           T.KeepsOffers};
  put(Words, T.Current);
  put(Words, intersect(T.Acquirable, T.Current));
  put(Words, normalise(T.Released, Any));
  put(Words, T.Debts);
  for (const Offer &Each : T.Offers) {
    if (!T.KeepsOffers || !Values.has(T.Current.Values, Each.Item))
      continue;
    if (Pending Then = intersect(Each.Then, T.Current); Then != T.Current) {
      Words.push_back(Each.Item);
      put(Words, Then);
    }
  }
  Spent += 3 + T.Offers.size() / 2;
  return Threads.intern(Words);
}

ViewsId SummaryTable::intern(Summary &All) {
  Words.clear();
  Pending Any = pendingForAny(All);
  PlaceMask Possible = possiblePlaces(All);
  for (CellSummary &C : All.Cells) {
    C.Released = normalise(C.Released, Any);
    C.Newest.normalise(Possible);
    C.Older.normalise(Possible);
    if (C == CellSummary{C.Cell})
      continue;
    uint64_t Owed = 0;
    if (CellDebts Both{C.Newest, C.Older}; Both != CellDebts{})
      Owed = Debts.intern(std::bit_cast<WordsOf<CellDebts>>(Both));
    Words.push_back(Owed << 32 | raw(C.Cell));
    put(Words, C.Released);
  }
  Spent += 8 + All.Cells.size();
  Parts = {uint64_t{raw(All.OfFences)} << 32 | raw(All.OfSeqCstWrites),
           Cells.intern(Words)};
  while (!All.Threads.empty() && !All.Threads.back().exists())
    All.Threads.pop_back();
  for (size_t I = 0; I < All.Threads.size(); ++I) {
    uint64_t Number = intern(All.Threads[I], Any);
    if (I % 2)
      Parts.push_back(Number);
    else
      Parts.back() |= Number << 32;
  }
  return ViewsId{Wholes.intern(Parts)};
}

void SummaryTable::get(ViewsId Id, Summary &All) const {
  Interner::Words Whole = Wholes[raw(Id)];
  if (Whole.empty()) {
    All = {};
    return;
  }
  All.OfFences = static_cast<SetId>(Whole[0] >> 32);
  All.OfSeqCstWrites = static_cast<SetId>(Whole[0]);
  All.Cells.clear();
  for (Interner::Words From = Cells[static_cast<uint32_t>(Whole[1])];
       !From.empty();) {
    auto Head = take<uint64_t>(From);
    Interner::Words Owed = Debts[Head >> 32];
    CellDebts Both = Owed.empty() ? CellDebts{} : take<CellDebts>(Owed);
    All.Cells.push_back(
        {static_cast<CellId>(Head), take<Pending>(From), Both[0], Both[1]});
  }
  size_t Count = 2 * Whole.size() - 3;
  auto NumberOf = [Whole](size_t I) {
    return static_cast<uint32_t>(Whole[(I + 3) / 2] >> (I % 2 ? 0 : 32));
  };
  All.Threads.resize(Count - !NumberOf(Count - 1));
  for (size_t I = 0; I < All.Threads.size(); ++I) {
    ThreadSummary &T = All.Threads[I];
    Interner::Words From = Threads[NumberOf(I)];
    if (From.empty()) {
      T = {};
      continue;
    }
    auto Head = take<uint64_t>(From);
    T.Fenced = static_cast<SetId>(Head >> 32);
    T.KeepsOffers = Head & 1;
    T.Current = take<Pending>(From);
    T.Acquirable = take<Pending>(From);
    T.Released = take<Pending>(From);
    T.Debts = take<ThreadDebts>(From);
    T.Offers.clear();
    while (!From.empty())
      T.Offers.push_back(
          {static_cast<uint32_t>(take<uint64_t>(From)), take<Pending>(From)});
  }
}

void SummaryTable::meet(ThreadSummary &T, const ThreadSummary &Other) {
  if (!T.exists() || !Other.exists()) {
    if (Other.exists())
      T = Other;
    return;
  }
  Pending Both = unite(T.Current, Other.Current);
  Offers.clear();
  T.KeepsOffers &= Other.KeepsOffers;
  Values.forEach(T.KeepsOffers ? Both.Values : SetId::Empty,
                 [&](uint32_t Item) {
                   Pending Then{SetId::Empty, SetId::Empty};
                   for (const ThreadSummary *Side : {&std::as_const(T), &Other})
                     if (Values.has(Side->Current.Values, Item))
                       Then = unite(Then, Side->offerOf(Item));
                   Offers.push_back({Item, Then});
                 });
  T.Offers.swap(Offers);
  T.Acquirable = unite(intersect(T.Acquirable, T.Current),
                       intersect(Other.Acquirable, Other.Current));
  T.Current = Both;
  T.Debts.meet(Other.Debts);
}

void SummaryTable::meet(Summary &All, const Summary &Other) {
  All.Threads.resize(std::max(All.Threads.size(), Other.Threads.size()));
  PlaceMask MyPlaces = possiblePlaces(All), TheirPlaces = possiblePlaces(Other);
  auto MeetReleased = [this, Mine = pendingForAny(All),
                       Theirs = pendingForAny(Other)](Pending &View,
                                                      Pending Its) {
    View = unite(intersect(View, Mine), intersect(Its, Theirs));
  };
  for (size_t I = 0; I < Other.Threads.size(); ++I) {
    MeetReleased(All.Threads[I].Released, Other.Threads[I].Released);
    Pending Fenced{All.Threads[I].Fenced};
    MeetReleased(Fenced, {Other.Threads[I].Fenced});
    All.Threads[I].Fenced = Fenced.Values;
    meet(All.Threads[I], Other.Threads[I]);
  }
  for (const CellSummary &C : Other.Cells)
    All.cell(C.Cell);
  for (CellSummary &C : All.Cells) {
    const CellSummary *Found = Other.findCell(C.Cell);
    CellSummary Its = Found ? *Found : CellSummary{};
    MeetReleased(C.Released, Its.Released);
    for (WriteDebts CellSummary::*Which :
         {&CellSummary::Newest, &CellSummary::Older}) {
      C.*Which = (C.*Which).within(MyPlaces);
      (C.*Which).meet((Its.*Which).within(TheirPlaces));
    }
  }
  All.OfFences = Values.unite(All.OfFences, Other.OfFences);
  All.OfSeqCstWrites = Values.unite(All.OfSeqCstWrites, Other.OfSeqCstWrites);
}

size_t SummaryTable::bytes() const {
  return Values.bytes() + Accesses.bytes() + Threads.bytes() + Cells.bytes() +
         Debts.bytes() + Wholes.bytes();
}

} // namespace fencepost::states
