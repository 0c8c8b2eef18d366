// Labels in frames and in memory.
//
// A byte's label is that of the thread's own last store to it, whatever others
// have stored since: a load that reads such a later store is ordered after the
// thread's own all the same.

#include "program/Dependencies.h"

#include "program/Access.h"
#include "program/Hooks.h"
#include "program/Tables.h"

#include <unordered_map>
#include <utility>

namespace fencepost {

Labels TheLabels;

namespace {

/// The pointers that a thread has given to its latest call of a library.
struct GivenPointers {
  struct Pointer {
    Address To;
    uint64_t Its; ///< A Label, in a word for the trail.
  };

  const Frame *From;
  uint64_t Count;
  std::array<Pointer, FrameLabels> Pointers;
};
PerThread<GivenPointers> LatestCalls; ///< On the trail.
GivenPointers Announced;              ///< For the call that is about to begin.

/// By word and thread. They change on the trail.
struct alignas(8) WordLabels : std::array<Label, 8> {};
std::unordered_map<uint64_t, WordLabels> Stored;
/// By cell and thread, likewise: the label of its last read there.
std::unordered_map<uint64_t, uint64_t> LastReads;

[[gnu::noinline]] Label join(Label A, Label B) {
  if (isEmpty(A) || isEmpty(B) || A == B)
    return isEmpty(A) ? B : A;
  RuntimeScope Scope;
  return TheLabels.join(A, B);
}

uint64_t keyOf(Address A) {
  return raw(wordOf(A)) * (MaxThreads / 8) + raw(Running.Self->Id);
}

std::span<Label> storedLabels(Address A, size_t Piece) {
  auto Found = Stored.find(keyOf(A));
  return Found == Stored.end()
             ? std::span<Label>()
             : std::span(Found->second.data() + (raw(A) % 8), Piece);
}

Label labelAt(Address Start, size_t Size) {
  Label All = Label::None;
  if (!Stored.empty())
    forEachPiece(Start, Size, [&All](Address A, size_t Piece) {
      for (Label Each : storedLabels(A, Piece))
        All = join(All, Each);
    });
  return All;
}

void setLabel(Address Start, size_t Size, Label New) {
  if (isEmpty(New) && Stored.empty())
    return;
  forEachPiece(Start, Size, [New](Address A, size_t Piece) {
    if (!isEmpty(New)) {
      RuntimeScope Scope;
      Stored.try_emplace(keyOf(A));
    }
    for (Label &Each : storedLabels(A, Piece)) {
      if (Each == New)
        continue;
      TheMemory.Undo.save(pointerTo(wordOf(addressOf(&Each))));
      Each = New;
    }
  });
}

/// Whether each of these reads is ordered before all the thread's later writes.
/// Those before the position FencedFrom are, and those that it has Acquired.
bool isSettled(Label Reads) {
  const Thread &Self = *Running.Self;
  return !TheLabels.any(Reads, Self.FencedFrom, [&Self](Labels::Read Each) {
    return !TheLabels.has(Self.Needs.Control, Each.Position) &&
           !TheLabels.has(Self.Acquired, Each.Position);
  });
}

/// A thread supposes what is not so in order to find the writes that could pass
/// the reads that say otherwise. Once none can, there is no more to learn.
void endSettledSupposition() {
  if (Label Reads = Running.Self->Supposed; !isEmpty(Reads) && isSettled(Reads))
      [[unlikely]]
    drop(Drop::StaleWait);
}

[[gnu::noinline]] void control(Label Decider) {
  Label &Control = Running.Self->Needs.Control;
  Control = join(Control, Decider);
  endSettledSupposition();
}

/// The label of an address that a library has come to. All comes from its only
/// pointer; of several, from the one that is just below.
Label labelInLibrary(const Frame *F, Address A) {
  constexpr size_t Reach = size_t{1} << 16;
  const GivenPointers &Call = LatestCalls[Running.Self->Id];
  if (!F || Call.From != F || !Call.Count)
    return Label::None;
  const GivenPointers::Pointer &Nearest = *std::ranges::min_element(
      Call.Pointers.begin(), Call.Pointers.begin() + Call.Count, {},
      [A](const GivenPointers::Pointer &Each) { return A - Each.To; });
  return Call.Count == 1 || A - Nearest.To < Reach
             ? static_cast<Label>(Nearest.Its)
             : Label::None;
}

uint64_t &lastReadOf(Address Cell) {
  RuntimeScope Scope;
  return LastReads[(raw(Cell) * MaxThreads) + raw(Running.Self->Id)];
}

Label &carriedLabel(Frame &F, size_t Offset) {
  return F
      .Labels[std::min<size_t>(FirstCarried + (Offset / 8), FrameLabels - 1)];
}

/// The frame that has called a library, if labels are followed.
Frame *libraryCaller() {
  Frame *F = __fencepost_frame;
  return Running.FollowsLabels && F && F->At->Kind == SiteKind::Call ? F
                                                                     : nullptr;
}

/// Visits each offset before the copy overwrites its source.
void forEachCopiedByte(Address To, Address From, size_t Size, auto Visit) {
  bool Backwards = To - From < Size;
  for (size_t Done = 0; Done < Size; ++Done)
    Visit(Backwards ? Size - 1 - Done : Done);
}

/// The two addresses' labels stay in the frame.
void beginCopy(Frame &F, Address To, Address From, size_t Size) {
  Running.Self->CopyDistance = To - From;
  control(F.Labels[1]);
  if (!(F.At->Flags & Site::Carries))
    std::fill(F.Labels.begin() + FirstCarried, F.Labels.end(), Label::None);
  if (Stored.empty() && !(F.At->Flags & Site::Labelled))
    return;
  forEachCopiedByte(To, From, Size, [&](size_t I) {
    Label Its =
        join(F.Labels[1], isOnOwnMachineStack(From) ? carriedLabel(F, I)
                                                    : labelAt(From + I, 1));
    if (isOnOwnMachineStack(To))
      carriedLabel(F, I) = join(carriedLabel(F, I), Its);
    else
      setLabel(To + I, 1, join(F.Labels[0], Its));
  });
}

/// A piece of a copy has been read by a scheduled load.
void labelCopy(Frame &F, const Operation &Op, Label Read) {
  Address To = Op.Cell + Running.Self->CopyDistance;
  if (!isOnOwnMachineStack(To))
    return setLabel(To, Op.Size, join(labelAt(To, Op.Size), Read));
  for (size_t I : {size_t{0}, size_t{Op.Size} - 1}) {
    Label &Its = carriedLabel(F, To - Running.Self->CopyStart + I);
    Its = join(Its, Read);
  }
}

/// What a compare-exchange writes depends on its expected value, but that it
/// writes nothing does not. So a later write may be early only if it fails, and
/// it may fail only if that write is early.
Effect applyOrSupposeFailure(const Operation &Op, Value Old, unsigned Variant) {
  Effect Does = applyWeakExchange(Op, Old, Variant);
  Does.IsSupposed = Does.Spurious;
  return Does;
}

bool isRuntimesOwn(Address A) {
  return arena::isRecord(A) ||
         (arena::contains(A) && arena::ownerOf(A) == arena::Process);
}

Instruction instructionOfNext(bool Writes) {
  const Thread &Self = *Running.Self;
  return definitionOf(Running.Mode.MemoryModel)
      .InstructionOf(actionOf(Self.Next,
                              {.Does = Writes ? Effect::Write : Effect::Read},
                              varietyOfNext()));
}

} // namespace

void resetLabels() {
  TheLabels = {};
  Stored = {};
  LastReads = {};
}

Variety varietyOfNext() {
  const Operation &Op = Running.Self->Next;
  if (Op.Flags & (Operation::Linked | Operation::Conditional))
    return Variety::Exclusive;
  if (Op.Purpose == Operation::Inlined)
    return Op.Kind == OpKind::Load ? Variety::Simple : Variety::Arithmetic;
  if (Running.Self->IsCopying)
    return Variety::Simple;
  if (!__fencepost_frame || __fencepost_frame->At->Kind > SiteKind::Range)
    return isRuntimesOwn(Op.Cell) ? Variety::Bookkeeping : Variety::Library;
  if (Op.Kind != OpKind::Update)
    return Variety::Simple;
  if (__fencepost_frame->At->Exactly == Form::WithoutResult)
    return Variety::WithoutResult;
  return Op.Apply != applyArithmetic             ? Variety::CompareExchange
         : Op.Arithmetic == UpdateKind::Exchange ? Variety::Exchange
                                                 : Variety::Arithmetic;
}

void beginLabelledAccess(Frame &F, Address Cell, Address From, size_t Size) {
  const Site &S = *F.At;
  if (!(S.Flags & Site::Labelled))
    std::fill_n(F.Labels.begin(), 3, Label::None);
  Requirements &Needs = Running.Self->Needs;
  Needs.Place = F.Labels[0];
  Needs.Data = Label::None;
  control(Needs.Place);
  if (From != Address::Null) {
    Running.Self->CopyStart = Cell;
    return beginCopy(F, Cell, From, Size);
  }
  if (S.Kind != SiteKind::Load)
    Needs.Data = F.Labels[S.Kind == SiteKind::CompareExchange ? 2 : 1];
  if (S.Kind == SiteKind::Store || S.Kind == SiteKind::Range)
    setLabel(Cell, Size, join(Needs.Place, Needs.Data));
  else
    F.Labels[0] = join(Needs.Place, labelAt(Cell, Size));
}

void beginLabelledCall(Frame &F, bool IsLibrary) {
  uint64_t Count = std::exchange(Announced.Count, 0);
  GivenPointers &Own = LatestCalls[Running.Self->Id];
  Trail &Undo = TheMemory.Undo;
  if (const Frame *From = IsLibrary && Count ? &F : nullptr; From || Own.From)
    Undo.set(Own.From, From);
  if (!IsLibrary)
    return;
  if (Count)
    Undo.set(Own.Count, Count);
  for (uint64_t I = 0; I < Count; ++I) {
    Undo.set(Own.Pointers[I].To, Announced.Pointers[I].To);
    Undo.set(Own.Pointers[I].Its, Announced.Pointers[I].Its);
    control(static_cast<Label>(Own.Pointers[I].Its));
  }
  Label All = Label::None;
  for (unsigned I = 0; I < F.At->Size; ++I)
    All = join(All, F.Labels[I]);
  F.Labels.fill(picking(All));
}

void forgetLabels(Address Start, size_t Size) {
  setLabel(Start, Size, Label::None);
}

void noteOverwritten(Address Start, size_t Size) {
  if (!Running.Self->IsCopying &&
      (!__fencepost_frame || __fencepost_frame->At->Kind > SiteKind::Range))
    forgetLabels(Start, Size);
}

void copyBytes(void *ToPointer, const void *FromPointer, size_t Size) {
  Address To = addressOf(ToPointer), From = addressOf(FromPointer);
  const Frame *F = libraryCaller();
  if (!F || isOnOwnMachineStack(To) || isOnOwnMachineStack(From))
    return copyPlain(ToPointer, FromPointer, Size);
  Label Places = join(labelInLibrary(F, To), labelInLibrary(F, From));
  if (!Stored.empty() || !isEmpty(Places))
    forEachCopiedByte(To, From, Size, [&](size_t I) {
      setLabel(To + I, 1, join(Places, labelAt(From + I, 1)));
    });
  Running.Self->CopyDistance = To - From;
  Running.Self->IsCopying = true;
  copyPlain(ToPointer, FromPointer, Size);
  Running.Self->IsCopying = false;
}

void noteDecidingBytes(const void *From, size_t Size) {
  if (Frame *F = libraryCaller())
    F->Labels[0] = join(F->Labels[0], picking(labelAt(addressOf(From), Size)));
}

void describeNeeds() {
  const Operation &Op = Running.Self->Next;
  Requirements &Needs = Running.Self->Needs;
  const Frame *F = __fencepost_frame;
  Needs.Computes = varietyOfNext();
  Needs.SiteIndex = F ? indexOfSite(F->At) : Step::None;
  if (Op.Purpose == Operation::Inlined) {
    Needs.Place = labelInLibrary(F, Op.Cell);
    Needs.Data = Label::None;
  } else if (Running.Self->IsCopying) {
    Needs.Place = labelInLibrary(F, Op.Cell);
    Needs.Data = join(F->Labels[0], labelAt(Op.Cell, Op.Size));
  } else if (Needs.Computes >= Variety::Exclusive &&
             !(F && F->At->Exactly == Form::Exclusive)) {
    bool IsCall = F && F->At->Kind == SiteKind::Call;
    Needs.Place = IsCall && Needs.Computes != Variety::Bookkeeping
                      ? labelInLibrary(F, Op.Cell)
                      : Label::None;
    Needs.Data = IsCall ? F->Labels[0] : Label::None;
  } else if (F->At->Kind == SiteKind::Range) {
    Needs.Place = F->Labels[Op.Kind == OpKind::Load];
    Needs.Data = labelAt(Op.Cell, Op.Size);
  } else if (Needs.Computes == Variety::CompareExchange) {
    Label Expected = F->Labels[1];
    Needs.Data = join(Needs.Data, picking(Expected));
    if (instructionOfNext(true).BranchesOnRead)
      control(Expected);
    else if (!(F->At->Flags & Site::Branches) &&
             Op.Apply == applyStrongExchange && !isSettled(Expected))
      Running.Self->Next.Apply = applyOrSupposeFailure;
  }
  // Where the bytes differ, the search follows each part of the access itself.
  Label First = labelAt(Op.Cell, 1);
  Needs.Forwarded =
      Op.Kind != OpKind::Store && First == labelAt(Op.Cell + (Op.Size - 1), 1)
          ? First
          : Label::None;
  // A pick orders no load, but an acquiring load passes it on to later writes.
  if (!isEmpty(Needs.Forwarded) && instructionOfNext(false).Acquires)
    control(Needs.Forwarded);
}

void doubtAssumption() {
  Thread &Self = *Running.Self;
  const Frame *F = __fencepost_frame;
  // An atomic block is fenced all round.
  if (!F || Running.Direct || Self.AtomicDepth || isSettled(F->Labels[0]))
    drop(Drop::Assumption);
  Self.Supposed = F->Labels[0];
  Self.Next = {.Kind = OpKind::Dropped,
               .Purpose = Operation::Doubted,
               .A = raw(Drop::Assumption)};
  yield();
}

void noteFence(Order Ordering) {
  if (!(definitionOf(Running.Mode.MemoryModel)
            .InstructionOf({Action::Fence, Ordering})
            .Before &
        ReadToWrite))
    return;
  Running.Self->FencedFrom = TheTurn.Epoch;
  endSettledSupposition();
}

void labelAnswer() {
  const Operation &Op = Running.Self->Next;
  const Requirements &Needs = Running.Self->Needs;
  bool Wrote = TheTurn.Reply.Wrote;
  if (Needs.Computes >= Variety::Library || Op.Purpose == Operation::Inlined) {
    if (Wrote)
      forgetLabels(Op.Cell, Op.Size);
    return;
  }
  if (Op.Kind == OpKind::Store)
    return;

  // An acquiring read is before all that follows, but a trace is also asked
  // what a weaker one would do.
  Label Read = Label::None;
  if (!acquires(Op.Ordering) || Running.Recording) {
    RuntimeScope Scope;
    Read = TheLabels.of(TheTurn.Epoch - 1);
  }
  if (acquires(Op.Ordering))
    Running.Self->Acquired = join(Running.Self->Acquired, Read);
  Frame &F = *__fencepost_frame;
  if (F.At->Kind == SiteKind::Range || Running.Self->IsCopying)
    return labelCopy(F, Op, Read);
  if (Op.Flags & Operation::Conditional) {
    if (Wrote && F.At->Exactly == Form::Exclusive)
      setLabel(Op.Cell, Op.Size, join(Needs.Place, Needs.Data));
    F.Labels[0] = F.Labels[1] = Label::None;
    return;
  }
  F.Labels[0] = join(F.Labels[0], Read);
  auto Earlier = Label::None;
  if (!isEmpty(Read)) {
    uint64_t &Last = lastReadOf(Op.Cell);
    Earlier = static_cast<Label>(Last);
    TheMemory.Undo.set(Last, uint64_t{raw(Read)});
  }
  if (Op.Kind == OpKind::Load)
    return;

  Instruction Code = instructionOfNext(Wrote);
  // What a compare-exchange has read picks the value that it leaves there.
  Label Carried = Code.Forwards >= Instruction::Read           ? Read
                  : Needs.Computes == Variety::CompareExchange ? picking(Read)
                                                               : Label::None;
  if (Wrote)
    setLabel(Op.Cell, Op.Size, join(join(Needs.Place, Needs.Data), Carried));
  if (Needs.Computes != Variety::CompareExchange)
    return;
  Label Expected = F.Labels[1];
  if (Op.Apply == applyOrSupposeFailure && TheTurn.Reply.Variant)
    Running.Self->Supposed = Expected;
  // The write of a cas that acquires and releases is before all that follows,
  // and an exclusive pair has a branch.
  if (Wrote && Code.Acquires && Code.Releases)
    control(Expected);
  F.Labels[1] = picking(join(F.Labels[0], Expected));
  // A cas that succeeds may leave the expected value as the old one, or not. If
  // that came from the same cell, what was before its read is before both.
  if (Wrote && !Code.BranchesOnRead && !isEmpty(Read))
    F.Labels[0] =
        join(picking(F.Labels[0]),
             join(Expected, Earlier) == Expected ? Earlier : Label::None);
}

Label __fencepost_join_labels(Label A, Label B) {
  return Running.FollowsLabels ? join(A, B) : Label::None;
}

void __fencepost_pass_pointer(void *Pointer, Label Its) {
  if (Running.FollowsLabels && Announced.Count < FrameLabels) [[unlikely]]
    Announced.Pointers[Announced.Count++] = {addressOf(Pointer), raw(Its)};
}

Label __fencepost_label_pointer(Frame *F, void *Result) {
  return Running.FollowsLabels
             ? join(F->Labels[0], labelInLibrary(F, addressOf(Result)))
             : Label::None;
}

void __fencepost_branch(Label Decider) {
  if (Running.FollowsLabels) [[unlikely]]
    control(Decider);
}

} // namespace fencepost
