// A suspended thread's identity: the values that its future depends on.

#include "program/Counters.h"
#include "program/Foreign.h"
#include "program/Running.h"
#include "support/Interner.h"

namespace fencepost {
namespace {

void addRange(std::vector<uint64_t> &Words, const void *From, const void *To) {
  Words.insert(Words.end(), static_cast<const uint64_t *>(From),
               static_cast<const uint64_t *>(To));
}

} // namespace

void addLiveValues(const Frame *Top, std::vector<uint64_t> &Words) {
  for (const Frame *F = Top; F; F = F->Caller) {
    Words.push_back(raw(addressOf(F->At)));
    const auto *Slots = reinterpret_cast<const uint64_t *>(F + 1);
    for (uint16_t Slot : std::span(F->At->LiveSlots, F->At->LiveCount))
      Words.push_back(Slots[Slot]);
  }
}

uint32_t identityOfFrames() {
  RuntimeScope Scope;
  static Interner Identities;
  static std::vector<uint64_t> Words;
  const Thread &Self = *Running.Self;
  Words = {Self.History, raw(Self.LocalsTop), Self.Waits.Restores};
  addLiveValues(__fencepost_frame, Words);
  return Identities.intern(Words);
}

static void describe(const Thread &T, bool Named,
                     std::vector<uint64_t> &Words) {
  const Operation &Op = T.Next;
  Words.push_back((Named ? raw(T.Id) : 0) | raw(Op.Kind) << 8 |
                  raw(Op.Ordering) << 16 | uint64_t{Op.Size} << 24 |
                  uint64_t{Op.Flags} << 32 | uint64_t{raw(T.Stage)} << 40 |
                  uint64_t{T.SinceLink} << 44 | uint64_t{T.AtomicDepth} << 48 |
                  uint64_t{Op.Kind == OpKind::Pause ? T.Pauses : 0U} << 56);
  if (Op.Kind == OpKind::Finish || Op.Kind == OpKind::Exit)
    return;
  if (Op.Kind == OpKind::Dropped)
    return Words.push_back(Op.A);
  if (Op.Kind == OpKind::Wait)
    return Words.push_back(raw(addressOf(T.Top->At)));
  Words.insert(
      Words.end(),
      {raw(Op.Cell), Named || Op.Purpose != Operation::Locks ? Op.A : 0, Op.B,
       reinterpret_cast<uintptr_t>(Op.Apply), T.LocalsTop - arena::locals(T.Id),
       T.HeapTop - arena::heap(T.Id), uint64_t{T.History} << 32 | T.Children,
       uint64_t{T.Joins} << 48 | uint64_t{T.IsAlone && T.HasLink} << 40 |
           uint64_t{Named ? raw(T.Home) : 0U} << 32 |
           static_cast<uint32_t>(T.Errno),
       std::min<uint64_t>(T.Waits.Locks.Held, MostLocksCounted) << 8 |
           T.Sections});
  Words.push_back(reinterpret_cast<uintptr_t>(T.Entry));
  if (platform::IsAArch64)
    Words.push_back(T.ExclusiveCell);
  if (Running.Mode.StandsFor)
    Words.push_back(T.LooseRead ? raw(T.LooseCell) + 1 : 0);
  std::span<const char> Whole = snapshotOf(T);
  addRange(Words, &T + 1, Whole.data() + Whole.size());

  identifySpins(T, Words);
  addLiveValues(T.Top, Words);

  // No table says what is live in a list of variable arguments, or in library
  // code that has called back, so the machine stack stands for them.
  const void *Inner = nullptr;
  for (const Frame *F = T.Top; F; Inner = F, F = F->Caller) {
    if (F->At->Flags & Site::Variadic)
      addRange(Words, Inner ? Inner : T.Context,
               F->Caller ? static_cast<const void *>(F->Caller) : &T);
    if (Inner && callsForeignCode(*F))
      addRange(Words, T.Context, F);
  }
}

void identify(const Thread &T, std::vector<uint64_t> &Words) {
  describe(T, /*Named=*/true, Words);
}

// A lock's word names its holder, a section its occupant, and a queue those who
// are in the middle of a library call.
bool identifyAnonymously(const Thread &T, std::vector<uint64_t> &Words) {
  if (T.Waits.Locks.Held || T.Sections || T.History ||
      T.Next.Kind == OpKind::Finish || T.Next.Kind == OpKind::Exit ||
      T.Next.Kind >= OpKind::Wait)
    return false;
  describe(T, /*Named=*/false, Words);
  return true;
}

} // namespace fencepost
