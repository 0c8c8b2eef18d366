// Follows one path of a machine without storing its states.

#include "states/Dive.h"

#include <unordered_set>

namespace fencepost::states {
namespace {

constexpr uint64_t MostMoves = 40000;

} // namespace

Dive dive(Machine &Rules, unsigned Held) {
  Dive Found;
  size_t LocalStatesBefore = Rules.localStates();
  std::unordered_set<uint64_t> Visited;
  std::vector<Move> Moves;
  State S;
  if (!Rules.start(S))
    return Found;
  for (unsigned Last = 0; Visited.size() < MostMoves;) {
    Rules.listMoves(S, Moves);
    std::erase_if(Moves, [](const Move &M) { return M.Does.Spurious; });
    Found.Length += !Moves.empty() && Moves.front().Slot != Moves.back().Slot;
    std::ranges::sort(Moves, {}, [=](const Move &M) {
      return std::tuple(M.Flush, M.Slot == Held, M.Slot <= Last, M.Slot,
                        M.Reply.Variant, M.Reply.Old);
    });
    bool Moved = false;
    for (const Move &M : Moves) {
      State Next = S;
      uint8_t Flags = 0;
      if (!Rules.apply(Next, M, Flags))
        return Found;
      Moved = Visited
                  .insert(XXH3_64bits(Next.Parts.data(),
                                      Rules.width() * sizeof(uint32_t)))
                  .second;
      if (Moved) {
        S = Next;
        Last = M.Slot;
        break;
      }
    }
    if (!Moved)
      return Found;
  }
  Found.GoesOn = Rules.localStates() - LocalStatesBefore > MostMoves / 10;
  return Found;
}

} // namespace fencepost::states
