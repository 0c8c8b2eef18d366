// Finds the matched threads of a state, and remembers which have been.

#include "states/Symmetry.h"

namespace fencepost::states {

const Leaders &Symmetry::leadersOf(const State &S, uint8_t Flags) {
  std::fill_n(Found.begin(), Rules.width(), 0);
  if (Flags & Reduced)
    return Found;
  const ThreadMask &Distinct = Rules.threads().distinct();
  struct Candidate {
    uint32_t Likeness;
    unsigned Slot;
  };
  std::array<Candidate, MaxThreads> Earlier;
  size_t Count = 0;
  for (unsigned Slot : Rules.slotsByThread()) {
    const Processor &P = Rules.processor(S, Slot);
    const LocalState &L = Rules.threads()[P.At];
    if (!L.Likeness || P.Stores != BufferId::Empty || P.Link != Address::Null ||
        Distinct[raw(L.Thread)])
      continue;
    for (const Candidate &Other : std::span(Earlier).first(Count)) {
      if (Other.Likeness != L.Likeness || !Rules.areAlike(S, Slot, Other.Slot))
        continue;
      Found[Slot] = Other.Slot;
      ThreadId Leader = Rules.threadIn(Other.Slot);
      Matched.set(raw(Leader)).set(raw(L.Thread));
      Followers[Leader].set(raw(L.Thread));
      break;
    }
    if (!Found[Slot])
      Earlier[Count++] = {L.Likeness, Slot};
  }
  return Found;
}

bool Symmetry::makeSymmetric(State &S) const {
  uint32_t Before = S.Note;
  for (unsigned Slot = 1; Matched.any() && Slot < Rules.width(); ++Slot)
    if (Found[Slot])
      S.Note = Rules.meetSwapped(S.Note, Found[Slot], Slot);
  return S.Note != Before;
}

bool Symmetry::wasUsed() const {
  return Matched.any() || std::ranges::any_of(Rules.threads().joinSets(),
                                              [](const ThreadMask &Set) {
                                                return Set.count() > 1;
                                              });
}

bool Symmetry::isBroken() const {
  for (const ThreadMask &Set : Rules.threads().joinSets())
    for (unsigned I = 0; I < MaxThreads; ++I)
      if ((Followers[static_cast<ThreadId>(I)] & (Set[I] ? ~Set : Set)).any())
        return true;
  return (Matched & Rules.threads().distinct()).any();
}

} // namespace fencepost::states
