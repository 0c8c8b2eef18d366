// Runs a thread's steps natively, and keeps what they lead to.

#include "states/Locals.h"

#include "support/Interrupt.h"

namespace fencepost::states {

Locals::Locals(Images &Memory) : Memory(Memory), All(3), Memos(1024) {
  // Identities and LocalIds are numbered alike.
  for (uint64_t Special : {1, 2})
    Identities.intern(std::array<uint64_t, 2>{UINT64_MAX, Special});
}

Thread &Locals::restore(LocalId Id) const {
  const Local &L = All[raw(Id)];
  return restoreThread(L.Thread,
                       {Snapshots.data() + L.Snapshot, L.SnapshotSize});
}

LocalId Locals::intern(const Thread &T, FootprintId InFlight) {
  Scratch.assign(1, raw(InFlight));
  identify(T, Scratch);
  uint32_t Id = Identities.intern(Scratch);
  if (Id < All.size())
    return LocalId{Id};

  const Operation &Op = T.Next;
  std::span<const char> Bytes = snapshotOf(T);
  Local New{.Next = Op,
            .InBlock = T.AtomicDepth || Op.Kind == OpKind::AtomicEnd,
            .Stage = T.Stage,
            .Thread = T.Id,
            .InFlight = InFlight,
            .Snapshot = Snapshots.size(),
            .SnapshotSize = Bytes.size()};
  if (Op.Kind <= OpKind::Update) {
    New.IsMortal = TheMemory.lifeOf(Op.Cell);
    if ((raw(Op.Cell) & 7) + Op.Size <= 8)
      New.Word = Memory.wordAt(wordOf(Op.Cell));
  }
  Snapshots.insert(Snapshots.end(), Bytes.begin(), Bytes.end());
  All.push_back(New);
  return LocalId{Id};
}

LocalId Locals::unstartedMain() {
  prepareMain();
  return intern(*TheThreads[ThreadId::Main], FootprintId::Empty);
}

LocalId Locals::unstartedChild(LocalId Parent) {
  auto [Entry, IsNew] = Children.try_emplace(Parent);
  if (IsNew) {
    const Thread &Creator = restore(Parent);
    prepareChild(Creator);
    Entry->second = intern(*TheThreads[static_cast<ThreadId>(Creator.Next.A)],
                           FootprintId::Empty);
  }
  return Entry->second;
}

FootprintId Locals::footprint(const Thread &T, bool InFlightOnly) {
  Scratch.clear();
  for (const Touch &Each : Touches) {
    // Any later access to dead memory fails by itself.
    bool IsDead = arena::isLocal(Each.Word) && arena::ownerOf(Each.Word) == T.Id
                      ? Each.Word >= T.LocalsTop
                      : Each.Freed != 0;
    if (InFlightOnly && (IsDead || !(Each.Read | Each.Written)))
      continue;
    Scratch.push_back(raw(Each.Word));
    Scratch.push_back(Each.Read | Each.Written << 8 |
                      (InFlightOnly ? 0 : Each.Freed << 16));
  }
  return FootprintId{Footprints.intern(Scratch)};
}

Touch Locals::touchOf(FootprintId Id, Address Word) const {
  Interner::Words Words = Footprints[raw(Id)];
  size_t Low = 0, High = Words.size() / 2;
  while (Low < High) {
    size_t Middle = (Low + High) / 2;
    if (Words[2 * Middle] == raw(Word))
      return {Word, static_cast<ByteMask>(Words[2 * Middle + 1]),
              static_cast<ByteMask>(Words[2 * Middle + 1] >> 8)};
    if (Words[2 * Middle] < raw(Word))
      Low = Middle + 1;
    else
      High = Middle;
  }
  return {Word};
}

void Locals::remember(const Key &K, const Segment &Run) {
  if (2 * ++MemoCount > Memos.size()) {
    std::vector<Memo> Old(2 * Memos.size());
    Old.swap(Memos);
    for (const Memo &M : Old)
      if (M.Known)
        find(M.Of) = M;
  }
  find(K) = {K, Run, true};
}

Segment Locals::run(LocalId From, const Answer &Reply, ImageId Before) {
  Memory.load(Before);
  Thread &T = restore(From);
  TheTurn.Reply = Reply;
  resume(T);
  Segment Run{.Memory = Memory.absorbTrail(),
              .UsesMemory = TheTurn.UsedMemory,
              .Halted = T.Next.Kind == OpKind::Halt,
              .Entered = TheTurn.Entered,
              .ChangedValue = TheTurn.Changes != 0};
  Touches.assign(lastFootprint().begin(), lastFootprint().end());
  std::ranges::sort(Touches, {}, &Touch::Word);
  Run.Touched = footprint(T, false);
  if (Run.Halted)
    return Run;
  Run.To = intern(T, footprint(T, true));

  Key Any{Reply.Old, From, tagOf(Reply), AnyImage};
  if (!find(Any).Known)
    remember(Any, Run);
  if (Run.UsesMemory &&
      !find({Reply.Old, From, tagOf(Reply), raw(Before)}).Known)
    remember({Reply.Old, From, tagOf(Reply), raw(Before)}, Run);
  return Run;
}

Segment Locals::recheck(Segment Known, LocalId From, const Answer &Reply,
                        ImageId Before) {
  constexpr uint64_t OneIn = 7;
  if (++Lookups % OneIn)
    return Known;
  Segment Again = run(From, Reply, Before);
  // It may ask for a fact that an earlier run had no cause to, or run out of
  // time.
  if (Again.Halted && (lastHalt().Why == Halt::Learnt || interrupted()))
    return Again;
  FENCEPOST_INVARIANT(!Again.Halted && Again.To == Known.To);
  FENCEPOST_INVARIANT(Again.Touched == Known.Touched);
  FENCEPOST_INVARIANT(Again.Memory ==
                      (Known.UsesMemory ? Known.Memory : Before));
  return Known;
}

void Locals::failOnDeadCell(LocalId Id, ImageId Before) {
  TheTurn.CellIsDead = true;
  run(Id, {}, Before);
  TheTurn.CellIsDead = false;
}

size_t Locals::bytes() const {
  return All.size() * sizeof(Local) + Identities.bytes() + Footprints.bytes() +
         Snapshots.size() + Memos.size() * sizeof(Memo);
}

} // namespace fencepost::states
