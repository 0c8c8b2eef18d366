// Packs states, and finds them again by an open-addressed index.

#include "states/StateSet.h"

namespace fencepost::states {

void StateSet::pack(const State &S, uint16_t *Row) const {
  if (IsWide) {
    std::memcpy(Row, S.Parts.data(), Parts * sizeof(uint32_t));
    return;
  }
  std::memcpy(Row, S.Parts.data(), sizeof(uint32_t));
  for (unsigned I = 1; I < Parts; ++I)
    Row[I + 1] = static_cast<uint16_t>(S.Parts[I]);
}

void StateSet::get(StateId Id, State &S, unsigned Width) const {
  const uint16_t *Row = &Rows[size_t{raw(Id)} * RowSize];
  if (IsWide) {
    std::memcpy(S.Parts.data(), Row, Parts * sizeof(uint32_t));
  } else {
    std::memcpy(S.Parts.data(), Row, sizeof(uint32_t));
    for (unsigned I = 1; I < Parts; ++I)
      S.Parts[I] = Row[I + 1];
  }
  for (unsigned I = Parts; I < Width; ++I)
    S.Parts[I] = 0;
}

void StateSet::relayOut(unsigned Width, bool Wide) {
  StateSet New;
  New.Parts = Width;
  New.IsWide = Wide;
  New.RowSize = Wide ? 2 * Width : Width + 1;
  State S;
  for (uint32_t Id = 0; Id < Count; ++Id) {
    get(StateId{Id}, S, Width);
    New.pack(S, New.Rows.grow(New.RowSize));
  }
  Rows.swap(New.Rows);
  Parts = Width;
  IsWide = Wide;
  RowSize = New.RowSize;
}

void StateSet::grow() {
  size_t Size = 2 * Table.size();
  dropIndex();
  Table.resize(Size);
  auto Mask = static_cast<uint32_t>(Size - 1);
  State S;
  for (uint32_t Id = 0; Id < Count; ++Id) {
    get(StateId{Id}, S, Parts);
    uint64_t Hash = hashOf(S, Parts);
    size_t I = Hash & (Size - 1);
    while (Table[I])
      I = (I + 1) & (Size - 1);
    Table[I] = (Hash >> 32 & ~Mask) | (Id + 1);
  }
}

StateId StateSet::insert(const State &S, unsigned Width, uint64_t Hash) {
  uint32_t Bits = 0;
  for (unsigned I = 1; I < Width; ++I)
    Bits |= S.Parts[I];
  if (Width > Parts || (Bits > UINT16_MAX && !IsWide)) [[unlikely]]
    relayOut(Width, IsWide || Bits > UINT16_MAX);
  if (4 * Count >= 3 * Table.size()) [[unlikely]]
    grow();

  std::array<uint16_t, 2 * (MaxThreads + 1)> Row;
  pack(S, Row.data());
  auto Mask = static_cast<uint32_t>(Table.size() - 1);
  uint32_t Tag = Hash >> 32 & ~Mask;
  size_t I = Hash & (Table.size() - 1);
  for (; Table[I]; I = (I + 1) & (Table.size() - 1)) {
    uint32_t Id = (Table[I] & Mask) - 1;
    if ((Table[I] & ~Mask) == Tag &&
        std::equal(Row.begin(), Row.begin() + RowSize,
                   &Rows[size_t{Id} * RowSize]))
      return StateId{Id};
  }
  std::copy_n(Row.begin(), RowSize, Rows.grow(RowSize));
  Table[I] = Tag | ++Count;
  return static_cast<StateId>(Count - 1);
}

} // namespace fencepost::states
