// The rules by which stores wait in a buffer and leave it.

#include "states/Buffer.h"

#include "support/Wide.h"

#include <bit>
#include <ranges>

namespace fencepost::states {

ByteMask BufferedStore::bytesOf(Address Word) const {
  if (!overlaps(Word, 8))
    return 0;
  Address Start = std::max(Cell, Word);
  return Plain ? Plain : maskOf(Start, std::min(Cell + Size, Word + 8) - Start);
}

bool isDrained(BufferView Stores) {
  return std::ranges::all_of(Stores, &BufferedStore::Plain);
}

bool canFlush(BufferView Stores, size_t Index, Buffering Rule) {
  const BufferedStore &S = Stores[Index];
  bool MustWait = S.Release || Rule == Buffering::InOrder;
  for (const BufferedStore &Earlier :
       std::views::reverse(Stores.first(Index))) {
    MustWait |= Earlier.FenceAfter;
    if (!Earlier.Plain && (MustWait || Earlier.overlaps(S.Cell, S.Size)))
      return false;
  }
  return !S.Plain;
}

const BufferedStore *newestFor(BufferView Stores, Address Cell, unsigned Size) {
  for (const BufferedStore &S : std::views::reverse(Stores))
    if (!S.Plain && S.overlaps(Cell, Size))
      return &S;
  return nullptr;
}

Value forward(BufferView Stores, Address Cell, unsigned Size, Value InMemory) {
  const BufferedStore *Newest = newestFor(Stores, Cell, Size);
  if (!Newest)
    return InMemory;
  if (Newest->Cell == Cell && Newest->Size == Size)
    return Newest->Val;

  ValueBytes Seen = bytesOfValue(InMemory, Size);
  for (const BufferedStore &S : Stores) {
    ValueBytes Stored = bytesOfValue(S.Val, S.Size);
    for (unsigned I = 0; I < S.Size && !S.Plain; ++I)
      if (size_t Offset = S.Cell + I - Cell; Offset < Size)
        Seen[Offset] = Stored[I];
  }
  return valueOfBytes(Seen, Size);
}

void Buffer::erase(size_t Index) {
  if (Index)
    Stores[Index - 1].FenceAfter |= Stores[Index].FenceAfter;
  Stores.erase(Stores.begin() + static_cast<ptrdiff_t>(Index));
}

void Buffer::addPlain(Address Word, ByteMask Written) {
  // An earlier entry for the same bytes would leave the buffer no later than
  // this one, so it can show no race that this one does not.
  for (size_t I = Stores.size(); I-- > 0;)
    if (Stores[I].Plain && Stores[I].Cell == Word &&
        !(Stores[I].Plain & ~Written))
      erase(I);
  Stores.push_back({.Cell = Word, .Size = 8, .Plain = Written});
}

void Buffer::addFence() {
  if (!Stores.empty())
    Stores.back().FenceAfter = true;
}

void Buffer::announce() {
  for (BufferedStore &S : Stores)
    S.Announced = !S.Plain;
}

void Buffer::flush(size_t Index) {
  bool Ordered = Stores[Index].Release;
  size_t Gone = Index;
  while (Gone && !Ordered && !Stores[Gone - 1].FenceAfter)
    --Gone;
  erase(Index);
  Stores.erase(Stores.begin(), Stores.begin() + static_cast<ptrdiff_t>(Gone));
}

void Buffer::discard(Address Word) {
  for (size_t I = Stores.size(); I-- > 0;)
    if (Stores[I].overlaps(Word, 8))
      erase(I);
}

BufferId Buffers::intern(BufferView View) {
  Key.clear();
  for (const BufferedStore &S : View)
    for (uint64_t Word : std::bit_cast<std::array<uint64_t, 4>>(S))
      Key.push_back(Word);
  uint32_t Id = Numbers.intern(Key);
  if (Id == Ends.size()) {
    Stores.insert(Stores.end(), View.begin(), View.end());
    Ends.push_back(Stores.size());
  }
  return BufferId{Id};
}

} // namespace fencepost::states
