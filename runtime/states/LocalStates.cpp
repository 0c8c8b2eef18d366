// Runs a thread's steps natively, and keeps what they lead to.

#include "states/LocalStates.h"

#include "support/Interrupt.h"

namespace fencepost::states {

LocalStates::LocalStates(Program &Subject, Memories &Memory, bool KeepsInFlight,
                         bool FindsLikeness)
    : Subject(Subject), Memory(Memory), All(3), Memos(1024),
      KeepsInFlight(KeepsInFlight), FindsLikeness(FindsLikeness) {
  // Identities and LocalStateIds are numbered alike.
  for (uint64_t Special : {1, 2})
    Identities.intern(std::array<uint64_t, 2>{UINT64_MAX, Special});
}

SuspendedThread &LocalStates::restore(LocalStateId Id) const {
  const LocalState &L = All[raw(Id)];
  return Subject.restoreThread(L.Thread,
                               {Snapshots.data() + L.Snapshot, L.SnapshotSize});
}

LocalStateId LocalStates::intern(SuspendedThread &T, FootprintId InFlight) {
  Scratch.assign(1, raw(InFlight));
  Subject.identify(T, Scratch);
  uint32_t Id = Identities.intern(Scratch);
  if (Id < All.size())
    return LocalStateId{Id};

  const Operation &Op = T.Next;
  std::span<const char> Bytes = Subject.snapshotOf(T);
  LocalState New{.Next = Op,
                 .InBlock = T.AtomicDepth || Op.Kind == OpKind::AtomicEnd,
                 .IsAlone = T.IsAlone,
                 .Stage = T.Stage,
                 .Thread = T.Id,
                 .InFlight = InFlight,
                 .Snapshot = Snapshots.size(),
                 .SnapshotSize = Bytes.size()};
  if (Op.Kind <= OpKind::Update) {
    New.IsMortal = Subject.lifeOf(Op.Cell);
    if ((raw(Op.Cell) & 7) + Op.Size <= 8)
      New.Word = Memory.wordAt(wordOf(Op.Cell));
  }
  Scratch.resize(1);
  if (FindsLikeness && !Distinct[raw(T.Id)] &&
      Subject.identifyAnonymously(T, Scratch))
    New.Likeness = Likenesses.intern(Scratch);
  if (Op.Kind == OpKind::Join)
    if (ThreadMask Set = ThreadMask(Op.B).set(Op.A);
        std::ranges::count(JoinSets, Set) == 0)
      JoinSets.push_back(Set);
  Snapshots.insert(Snapshots.end(), Bytes.begin(), Bytes.end());
  All.push_back(New);
  return LocalStateId{Id};
}

LocalStateId LocalStates::unstartedMain() {
  return intern(Subject.prepareMain(), FootprintId::Empty);
}

LocalStateId LocalStates::unstartedChild(LocalStateId Parent) {
  auto [Entry, IsNew] = Children.try_emplace(Parent);
  if (IsNew)
    Entry->second =
        intern(Subject.prepareChild(restore(Parent)), FootprintId::Empty);
  return Entry->second;
}

FootprintId LocalStates::footprint(bool InFlightOnly) {
  Scratch.clear();
  for (const Touch &Each : Touches) {
    if (InFlightOnly && (Each.IsGone || !(Each.Read | Each.Written)))
      continue;
    Scratch.push_back(raw(Each.Word));
    Scratch.push_back(
        Each.Read | Each.Written << 8 |
        (InFlightOnly ? 0 : Each.Freed << 16 | Each.IsGone << 24));
  }
  return FootprintId{Footprints.intern(Scratch)};
}

Touch LocalStates::touchOf(FootprintId Id, Address Word) const {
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

void LocalStates::remember(const Key &K, const Segment &Run) {
  if (2 * ++MemoCount > Memos.size()) {
    std::vector<Memo> Old(2 * Memos.size());
    Old.swap(Memos);
    for (const Memo &M : Old)
      if (M.Known)
        find(M.Of) = M;
  }
  find(K) = {K, Run, true};
}

Segment LocalStates::run(LocalStateId From, const Answer &Reply,
                         MemoryId Before) {
  Memory.load(Before);
  SuspendedThread &T = restore(From);
  Subject.Step.Reply = Reply;
  ++NativeSteps;
  Subject.resume(T);
  Distinct |= Subject.Step.Distinct;
  Segment Run{.Memory = Memory.absorbTrail(),
              .UsesMemory = Subject.Step.UsedMemory,
              .Halted = T.Next.Kind == OpKind::Halt,
              .Entered = Subject.Step.Entered,
              .ChangedValue = Subject.Step.Changes != 0};
  Touches.assign(Subject.Step.Footprint.begin(), Subject.Step.Footprint.end());
  std::ranges::sort(Touches, {}, &Touch::Word);
  Run.Touched = footprint(false);
  if (Run.Halted)
    return Run;
  Run.To = intern(T, KeepsInFlight ? footprint(true) : FootprintId::Empty);

  Key Any{Reply.Old, From, tagOf(Reply), AnyMemory};
  if (!find(Any).Known)
    remember(Any, Run);
  if (Run.UsesMemory &&
      !find({Reply.Old, From, tagOf(Reply), raw(Before)}).Known)
    remember({Reply.Old, From, tagOf(Reply), raw(Before)}, Run);
  return Run;
}

Segment LocalStates::recheck(Segment Known, LocalStateId From,
                             const Answer &Reply, MemoryId Before) {
  constexpr uint64_t OneIn = 7;
  if (++Lookups % OneIn)
    return Known;
  Segment Again = run(From, Reply, Before);
  // It may ask for a fact that an earlier run had no cause to, or run out of
  // time.
  if (Again.Halted && (Subject.lastHalt().Why == Halt::Learnt || interrupted()))
    return Again;
  FENCEPOST_INVARIANT(!Again.Halted && Again.To == Known.To);
  FENCEPOST_INVARIANT(Again.Touched == Known.Touched);
  FENCEPOST_INVARIANT(Again.Memory ==
                      (Known.UsesMemory ? Known.Memory : Before));
  return Known;
}

void LocalStates::failOnDeadCell(LocalStateId Id, MemoryId Before) {
  Subject.Step.CellIsDead = true;
  run(Id, {}, Before);
  Subject.Step.CellIsDead = false;
}

size_t LocalStates::bytes() const {
  return All.size() * sizeof(LocalState) + Identities.bytes() +
         Likenesses.bytes() + Footprints.bytes() + Snapshots.size() +
         Memos.size() * sizeof(Memo);
}

} // namespace fencepost::states
