// Gathers what threads do to each cell and word, and finds by a backward
// analysis of their steps which histories each local state still needs.

#include "states/Foresight.h"

#include <utility>

namespace fencepost::states {
namespace {

/// With more overwritten values than this, any update is taken to go stale.
constexpr size_t MostValues = 256;

Order orderOfRead(const Operation &Op) {
  return Op.Kind == OpKind::Update && !(Op.Flags & Operation::AlwaysWrites)
             ? Op.FailureOrdering
             : Op.Ordering;
}

bool isSeqCstFence(const Operation &Op) {
  return (Op.Kind == OpKind::Fence && Op.Ordering == Order::SeqCst) ||
         Op.Kind == OpKind::AtomicBegin || Op.Kind == OpKind::AtomicEnd;
}

} // namespace

Foresight::StateNotes &Foresight::notesOf(LocalStateId Id) {
  if (raw(Id) >= States.size())
    States.resize(Threads.size());
  return States[raw(Id)];
}

CellId Foresight::meetAccess(LocalStateId Id) {
  const LocalState &L = Threads[Id];
  const Operation &Op = L.Next;
  auto Next = CellsByAddress.lower_bound(Op.Cell);
  if (Next == CellsByAddress.end() || Next->first != Op.Cell) {
    const CellNotes *Before = Next == CellsByAddress.begin()
                                  ? nullptr
                                  : &Cells[raw(std::prev(Next)->second)];
    if ((Next != CellsByAddress.end() && Next->first < Op.Cell + Op.Size) ||
        (Before && Op.Cell < Before->At + Before->Size) ||
        Cells.size() > UINT16_MAX)
      return CellId::None;
    Next = CellsByAddress.emplace(Op.Cell, static_cast<CellId>(Cells.size()))
               .first;
    Cells.push_back({Op.Cell, Op.Size});
    CellsByWord[wordOf(Op.Cell)].push_back(Next->second);
  }
  CellNotes &Cell = Cells[raw(Next->second)];
  if (Cell.Size != Op.Size)
    return CellId::None;
  Cell.IsShared |= Cell.User != ThreadId::None && Cell.User != L.Thread;
  Cell.User = L.Thread;
  Cell.HasStore |= Op.Kind == OpKind::Store;
  Cell.HasWeakWrite |= Op.Kind != OpKind::Load && Op.Ordering != Order::SeqCst;
  return notesOf(Id).Cell = Next->second;
}

std::span<const CellId> Foresight::cellsOfWord(Address Word) const {
  auto Found = CellsByWord.find(Word);
  return Found == CellsByWord.end() ? std::span<const CellId>() : Found->second;
}

void Foresight::noteStep(LocalStateId From, LocalStateId To, bool Wrote) {
  constexpr size_t Few = 8;
  if (ForSummaries)
    return;
  std::vector<uint32_t> &Next = notesOf(From).Next;
  uint32_t Step = 2 * raw(To) + Wrote;
  for (size_t I = 0; I < std::min(Next.size(), Few); ++I)
    if (Next[I] == Step)
      return;
  if (Next.size() < Few ||
      ManySteps.insert(uint64_t{raw(From)} << 32 | Step).second)
    Next.push_back(Step);
}

void Foresight::noteWrite(CellId Id, Value Old) {
  CellNotes &Cell = Cells[raw(Id)];
  if (Cell.Overwritten.size() <= (Cell.HasStore ? 0 : MostValues))
    Cell.Overwritten.insert(Old);
}

void Foresight::noteRead(CellId Id, Order Ordering) {
  CellNotes &Cell = Cells[raw(Id)];
  Cell.HasWeakReader |= Ordering != Order::SeqCst;
  Cell.HasOtherThanAcquire |= !acquires(Ordering) || Ordering == Order::SeqCst;
}

void Foresight::noteSeqCst(LocalStateId Id, bool Wrote, bool WasLate,
                           bool WasInDebt) {
  HasSeqCst = true;
  StateNotes &Notes = notesOf(Id);
  Notes.MayBeLate |= WasLate || WasInDebt;
  CellNotes &Cell = Cells[raw(Notes.Cell)];
  if (Notes.Cell == CellId::None)
    return;
  Cell.HasOtherThanAcquire = true;
  Cell.HasWeakWrite |= WasLate && Wrote;
}

void Foresight::noteMark(ThreadId By, const Mark &New) {
  WordNotes &Its = Words[New.Word];
  auto Add = [Code = raw(By) + 1](WordNotes::Use &Of, ByteMask Bytes) {
    if (Bytes)
      Of.Who = Of.Who && Of.Who != Code ? WordNotes::Several : Code;
    Of.Bytes |= Bytes;
  };
  Add(Its.Read, New.Read);
  Add(Its.Written, New.Written);
  Add(Its.AtomicRead, New.AtomicRead);
  Add(Its.AtomicWritten, New.AtomicWritten);
}

bool Foresight::narrow(Mark &Each) const {
  auto Found = Contended.find(Each.Word);
  if (Found == Contended.end())
    return false;
  for (ByteMask *Bytes :
       {&Each.Read, &Each.Written, &Each.AtomicRead, &Each.AtomicWritten})
    *Bytes &= Found->second;
  return Each != Mark{Each.Word};
}

bool Foresight::findContention(const ThreadMask &Matched) {
  auto Shared = [&Matched](WordNotes::Use A, WordNotes::Use B) {
    ByteMask Both = A.Bytes & B.Bytes;
    return Both && (A.Who != B.Who || A.Who == WordNotes::Several ||
                    Matched[A.Who - 1])
               ? Both
               : 0;
  };
  bool Changed = false;
  for (const auto &[Word, Its] : Words)
    if (ByteMask Bytes = Shared(Its.Written, Its.Written) |
                         Shared(Its.Written, Its.Read) |
                         Shared(Its.Written, Its.AtomicRead) |
                         Shared(Its.Written, Its.AtomicWritten) |
                         Shared(Its.Read, Its.AtomicWritten))
      Changed |= std::exchange(Contended[Word], Bytes) != Bytes;
  for (CellNotes &Cell : Cells)
    Cell.IsShared |= Cell.User != ThreadId::None && Matched[raw(Cell.User)];
  return Changed;
}

/// Whether an operation can do anything with a write that is not the newest. If
/// updates alone write a cell, each old write has its successor already.
bool Foresight::mayGoStale(const Operation &Op, const CellNotes &Cell) const {
  if (!Cell.IsShared || Cell.Overwritten.empty() ||
      Op.Purpose == Operation::Unlocks)
    return false;
  if (Op.Kind != OpKind::Update || Cell.HasStore ||
      (Op.Flags & Operation::Conditional))
    return true;
  if (Op.Flags & Operation::AlwaysWrites)
    return false;
  return Cell.Overwritten.size() > MostValues ||
         std::ranges::any_of(Cell.Overwritten, [&Op](Value Old) {
           Effect Does{.More = true};
           for (unsigned Variant = 0; Does.More && Does.Does != Effect::Read;
                ++Variant)
             Does = Op.Apply(Op, Old, Variant);
           return Does.Does == Effect::Read;
         });
}

// A seq_cst read of a weaker or a late write may itself be late.
Foresight::Use Foresight::useAt(LocalStateId Id) const {
  const StateNotes &Notes = States[raw(Id)];
  const Operation &Op = Threads[Id].Next;
  const CellNotes &Cell = Cells[raw(Notes.Cell)];
  if (Notes.Cell == CellId::None || !mayGoStale(Op, Cell))
    return Use::Newest;
  bool IsBound = Op.Ordering == Order::SeqCst &&
                 orderOfRead(Op) == Order::SeqCst && !Notes.MayBeLate &&
                 !(Op.Flags & Operation::Linked) &&
                 (Op.Kind == OpKind::Store || !Cell.HasWeakWrite);
  return IsBound ? Use::Guarded : Use::Raw;
}

/// Whether the operation, if it writes, has acquired its cell's newest write.
bool Foresight::isGate(LocalStateId Id) const {
  const Operation &Op = Threads[Id].Next;
  CellId Cell = States[raw(Id)].Cell;
  return Cell != CellId::None && Op.Kind == OpKind::Update &&
         acquires(Op.Ordering) && !Cells[raw(Cell)].HasStore;
}

bool Foresight::planCells() {
  bool Changed = false;
  for (uint32_t Id = 0; Id < States.size(); ++Id) {
    CellNotes &Cell = Cells[raw(States[Id].Cell)];
    if (Cell.Plan.History != NoHistory)
      continue;
    // If all writes are seq_cst and on time, the newest is the one that binds.
    Use Needed = useAt(LocalStateId{Id});
    if (Needed == Use::Newest || (Needed == Use::Guarded && !Cell.HasWeakWrite))
      continue;
    Changed = true;
    Overflows |= Histories == MostHistories;
    if (!Overflows)
      Cell.Plan.History = ForSummaries ? 0 : Histories++;
  }
  return Changed;
}

std::vector<Needs> Foresight::inferNeeds() const {
  std::vector<Needs> Found(States.size());
  std::vector<std::vector<uint32_t>> Previous(States.size());
  std::vector<uint32_t> Work;
  auto HistoryAt = [this](uint32_t Id) -> HistorySet {
    uint8_t History = planOf(States[Id].Cell).History;
    return History == NoHistory ? 0 : HistorySet{1} << History;
  };
  for (uint32_t Id = 0; Id < States.size(); ++Id) {
    const Operation &Op = Threads[LocalStateId{Id}].Next;
    Use Needed = HistoryAt(Id) ? useAt(LocalStateId{Id}) : Use::Newest;
    Found[Id] = {
        .Raw = Needed == Use::Raw ? HistoryAt(Id) : 0,
        .Guarded = Needed == Use::Guarded ? HistoryAt(Id) : 0,
        .Gate = isGate(LocalStateId{Id}) ? States[Id].Cell : CellId::None,
        .Acquires = isSeqCstFence(Op) ||
                    (Op.Kind == OpKind::Fence && acquires(Op.Ordering)),
        .Joins = Op.Kind == OpKind::Join};
    for (uint32_t Step : States[Id].Next)
      Previous[Step / 2].push_back(2 * Id + Step % 2);
    Work.push_back(Id);
  }
  while (!Work.empty()) {
    Needs Later = Found[Work.back()];
    const std::vector<uint32_t> &Steps = Previous[Work.back()];
    Work.pop_back();
    for (uint32_t Step : Steps) {
      uint32_t Id = Step / 2;
      // After a write, the thread's position is that write, whatever it was.
      HistorySet Kept = Step % 2 ? ~HistoryAt(Id) : UINT64_MAX;
      bool Guards = isSeqCstFence(Threads[LocalStateId{Id}].Next) &&
                    !States[Id].MayBeLate;
      Needs New = Found[Id];
      HistorySet Unbound = Later.Raw & Kept;
      bool PassesGate = Step % 2 && isGate(LocalStateId{Id});
      if (PassesGate)
        New.Gated |= std::exchange(Unbound, 0);
      // A state has one gate, and what lies behind another is taken as unbound.
      if (HistorySet Gated = Later.Gated & Kept) {
        if (New.Gate == CellId::None)
          New.Gate = Later.Gate;
        (New.Gate == Later.Gate || PassesGate ? New.Gated : Unbound) |= Gated;
      }
      (Guards ? New.Guarded : New.Raw) |= Unbound;
      New.Guarded |= Later.Guarded & Kept;
      New.Acquires |= Later.Acquires;
      New.Joins |= Later.Joins;
      if (std::exchange(Found[Id], New) != New)
        Work.push_back(Id);
    }
  }
  return Found;
}

bool Foresight::revise(const ThreadMask &Matched) {
  States.resize(Threads.size());
  bool Changed = findContention(Matched);
  Changed |= planCells();
  if (ForSummaries)
    return std::exchange(JoinsMatter, HasStepAfterJoin) != HasStepAfterJoin ||
           Changed;
  for (CellNotes &Cell : Cells) {
    CellPlan New{Cell.Plan.History, Cell.HasWeakReader,
                 Cell.HasOtherThanAcquire};
    // These two bear only on debts.
    Changed |= std::exchange(Cell.Plan, New) != New && HasSeqCst;
  }
  std::vector<Needs> Found = inferNeeds();
  for (size_t Id = 0; Id < States.size(); ++Id) {
    Needs &Its = Found[Id];
    Its.Guarded &= ~Its.Raw;
    Its.Gated &= ~Its.Raw;
    if (!Its.Gated)
      Its.Gate = CellId::None;
    Its.Joins &= Its.any() != 0;
    auto [Entry, IsNew] = NeedsNumbers.try_emplace(Its, AllNeeds.size());
    if (IsNew)
      AllNeeds.push_back(Its);
    Changed |= std::exchange(States[Id].Wants, Entry->second) != Entry->second;
  }
  return Changed;
}

} // namespace fencepost::states
