// The hooks of accesses and fences.

#include "program/Hooks.h"

#include "program/Access.h"
#include "program/CarryOver.h"
#include "program/Dependencies.h"
#include "program/Links.h"
#include "program/Recording.h"
#include "program/Reuse.h"
#include "program/Running.h"
#include "program/Tables.h"
#include "program/Tallies.h"
#include "support/Wide.h"

#include <algorithm>

namespace fencepost {
namespace {

/// The order with which an access is scheduled, or Plain.
inline Order orderAt(const Site &S) {
  if (S.Ordering == Order::Plain && (S.Flags & Site::Volatile) &&
      Running.Config.VolatileIsRelaxed && Running.RacesAreErrors)
    return Order::Relaxed;
  return S.Ordering;
}

inline uint8_t arithmeticFlags(const Site &S) {
  return Operation::AlwaysWrites |
         (S.Flags & Site::Discarded ? Operation::Discarded : 0);
}

bool isX86Assembly(const Site &S) {
  return (S.Flags & Site::Assembly) && S.Exactly == Form::None;
}

Model machineOfSearch() {
  return Running.Mode.StandsFor.value_or(Running.Mode.MemoryModel);
}

/// Whether a fence of AArch64 assembly is no operation for this search. A proof
/// under C's model that leaves out an isb holds all the more with it.
bool ordersNothing(const Site &S) {
  return S.Exactly == Form::ClearExclusive ||
         (S.Exactly == Form::InstructionBarrier &&
          !runsOutOfOrder(Running.Mode.MemoryModel));
}

/// For a cell that is not aligned to its size.
[[gnu::cold]] void checkMisalignment(const Site &S, Address Cell) {
  using platform::Misalignment;
  bool IsInstruction = S.Flags & Site::Assembly;
  Misalignment OnProcessor = platform::misalignmentOf(
      Cell, S.Size,
      (S.Kind != SiteKind::Load && S.Kind != SiteKind::Store) ||
          S.Exactly == Form::Exclusive ||
          (S.Exactly == Form::AsInC && S.Ordering != Order::Relaxed));
  if (S.Ordering == Order::Plain || (S.Flags & Site::Unaligned) ||
      !TheMemory.shadowOf(Cell) ||
      (IsInstruction && OnProcessor == Misalignment::Harmless))
    return;
  if (OnProcessor == Misalignment::Tears && S.Exactly != Form::None)
    refuse("a misaligned access of %d bytes in assembly", S.Size);
  Running.InProgram = false;
  fail(FailureKind::MemoryError,
       "misaligned atomic access of %d bytes at %s, which %s", S.Size,
       keepString(nameOfCell(Cell, S.Size).Name),
       !IsInstruction ? "must be aligned to its size"
       : OnProcessor == Misalignment::Faults
           ? "the processor faults on"
           : "crosses a cache line and can be torn");
}

void fence(Order Ordering) {
  performFence({.Kind = OpKind::Fence, .Ordering = Ordering});
}

/// A locked instruction orders all accesses around it, and a seq_cst update in
/// C's model does not.
[[gnu::noinline]] const Answer &performBetweenFences() {
  Operation Locked = Running.Self->Next;
  fence(Order::SeqCst);
  Running.Self->Next = Locked;
  Answer Reply = performNext();
  fence(Order::SeqCst);
  return TheTurn.Reply = Reply;
}

[[gnu::always_inline]] inline const Answer &access(const Site &S, OpKind Kind,
                                                   Order Ordering, void *Cell,
                                                   Value A = 0, Value B = 0,
                                                   Rule Apply = nullptr) {
  if (raw(addressOf(Cell)) & (S.Size - 1)) [[unlikely]]
    checkMisalignment(S, addressOf(Cell));
  Running.Self->Next = {.Kind = Kind,
                        .Ordering = Ordering,
                        .FailureOrdering = S.FailureOrdering,
                        .Size = static_cast<uint8_t>(S.Size),
                        .Flags = Apply == applyArithmetic ? arithmeticFlags(S)
                                                          : uint8_t{0},
                        .Arithmetic = S.Update,
                        .Cell = addressOf(Cell),
                        .A = A,
                        .B = B,
                        .Apply = Apply};
  if (Kind == OpKind::Update && isX86Assembly(S) && Running.RacesAreErrors &&
      !Running.Config.FirstEdition) [[unlikely]]
    return performBetweenFences();
  return performNext();
}

[[gnu::always_inline]] inline const Answer &
exchange(const Site &S, void *Cell, Value Expected, Value Desired) {
  return access(S, OpKind::Update, S.Ordering, Cell, Expected, Desired,
                S.Flags & Site::Weak ? applyWeakExchange : applyStrongExchange);
}

[[gnu::noinline]] void watchAccess(Frame &F, void *Cell, void *From,
                                   size_t Size) {
  const Site &S = *F.At;
  if (Running.Reached)
    Running.Reached[indexOfSite(&S)] = true;
  if (Model Machine = machineOfSearch();
      (S.Flags & Site::Assembly) && runsOutOfOrder(Machine)) {
    if (isX86Assembly(S) || !definitionOf(Machine).RunsAArch64)
      refuse("%s assembly under %s", isX86Assembly(S) ? "x86" : "AArch64",
             nameOf(Machine));
    if (ordersNothing(S))
      return;
    if (Running.Mode.StandsFor && S.Exactly >= Form::WithoutResult)
      denyCarryOver(S);
  }
  if (S.Kind != SiteKind::Fence && Running.FollowsLabels)
    beginLabelledAccess(F, addressOf(Cell), addressOf(From), Size);
  else if (S.Kind == SiteKind::Fence && Running.Mode.StandsFor)
    watchCarryOver({Action::Fence, S.Ordering});
  else if (Running.FollowsLabels && S.Exactly <= Form::AsInC)
    noteFence(S.Ordering);
}

/// The pieces of a range are told apart by the answers so far.
inline void beginRange(Frame *F, const Site *S, void *Cell, size_t Size,
                       void *From = nullptr) {
  arriveAt(F, S);
  ++TheTurn.Effort;
  Running.Self->History = 0;
  if (Running.WatchesAccesses) [[unlikely]]
    watchAccess(*F, Cell, From, Size);
  if (platform::IsAArch64 && Running.Self->ExclusiveCell &&
      S->Kind != SiteKind::Load && S->Exactly != Form::Exclusive)
    noteWriteWhileExclusive(addressOf(Cell), Size);
}

[[gnu::always_inline]] inline void storeAt(const Site &S, void *Cell, Value V) {
  Order Ordering = orderAt(S);
  if (Ordering == Order::Plain ||
      (Running.Scratching && Ordering == Order::Relaxed &&
       raw(addressOf(Cell)) % S.Size == 0))
    storePlain(Cell, S.Size, V);
  else
    access(S, OpKind::Store, Ordering, Cell, V);
}

inline Value updateAt(const Site &S, void *Cell, Value Operand) {
  return access(S, OpKind::Update, S.Ordering, Cell, Operand, 0,
                applyArithmetic)
      .Old;
}

/// Runs a store or an addition at a site that Counts; see Tallies.cpp.
[[gnu::noinline]] Value countAt(const Site &S, void *Cell, Value V) {
  Address A = addressOf(Cell);
  bool Adds = S.Kind == SiteKind::Update;
  if (isTally(A, S.Size)) {
    if (Running.Recording)
      recordCircumstance(Circumstance::Tally, A, S.Size);
    // On hardware, a plain store that races would only fill the store buffer. A
    // load fails wherever it would.
    if (orderAt(S) == Order::Plain &&
        (TheMemory.shadowOf(A)->Racy & maskOf(A, S.Size)))
      return loadPlain(Cell, S.Size);
    // Memory need not hold what an atomic store replaces.
    V = orderAt(S) == Order::Plain ? loadBytes(A, S.Size) : 0;
  }
  // A library's own code may read what its headers count.
  bool IsCandidate = !Running.Direct && mayBecomeTally(A, S.Size) &&
                     (S.Ordering != Order::Plain || !S.Where->InSystemHeader);
  WaitDetector &Waits = Running.Self->Waits;
  uint64_t Before = Waits.Sums.total();
  uint32_t Operations = Running.Self->Operations;
  if (Adds)
    V = updateAt(S, Cell, V);
  else
    storeAt(S, Cell, V);
  if (IsCandidate) {
    // The state search does not say whether a write has changed anything.
    if (listsFootprints() && Running.Self->Operations != Operations)
      noteEffect();
    Waits.Counted += Waits.Sums.total() - Before;
    Waits.CountedCell = A;
    Waits.CountedSize = S.Size;
  }
  return V;
}

/// For a fence of AArch64 assembly that C has no order for.
[[gnu::noinline]] void fenceExactly(const Site &S) {
  if (S.Exactly == Form::ClearExclusive)
    clearExclusive();
  if (ordersNothing(S))
    return;
  Variety Computes = S.Exactly == Form::StoreBarrier ? Variety::StoreBarrier
                     : S.Exactly == Form::CompletedStores
                         ? Variety::CompletedStores
                         : Variety::InstructionBarrier;
  if (runsOutOfOrder(machineOfSearch()))
    performFence(
        {.Kind = OpKind::Fence, .Ordering = S.Ordering, .A = raw(Computes)});
  else if (Running.Heeds[raw(S.Ordering)])
    fence(S.Ordering);
}

Address beginExclusive(Frame *F, const Site *S, void *Cell) {
  beginRange(F, S, Cell, S->Size);
  if (raw(addressOf(Cell)) & (S->Size - 1))
    checkMisalignment(*S, addressOf(Cell));
  return addressOf(Cell);
}

Value wideAt(const uint64_t *Words) {
  RuntimeScope Scope;
  return packWide(Words[0], Words[1]);
}

/// As the hook `wide`, for Form::Exclusive.
bool accessExclusivePair(Address Cell, const Site &S, uint64_t *Words) {
  if (S.Kind != SiteKind::Load)
    return storeExclusive(Cell, S.Size, wideAt(Words + 2), S.Ordering);
  std::ranges::copy(unpackWide(loadExclusive(Cell, S.Size, S.Ordering)), Words);
  return false;
}

} // namespace

uint64_t __fencepost_load_exclusive(Frame *F, const Site *S, void *Cell) {
  return loadExclusive(beginExclusive(F, S, Cell), S->Size, S->Ordering);
}

CompareExchangeResult __fencepost_store_exclusive(Frame *F, const Site *S,
                                                  void *Cell, uint64_t,
                                                  uint64_t New) {
  return {
      0, storeExclusive(beginExclusive(F, S, Cell), S->Size, New, S->Ordering)};
}

unsigned __fencepost_choose_tearing(unsigned Ways) {
  return chooseTearing(Ways);
}

uint64_t __fencepost_load(Frame *F, const Site *S, void *Cell) {
  beginRange(F, S, Cell, S->Size);
  Order Ordering = orderAt(*S);
  if (Ordering == Order::Plain)
    return loadPlain(Cell, S->Size);
  return access(*S, OpKind::Load, Ordering, Cell).Old;
}

void __fencepost_store(Frame *F, const Site *S, void *Cell, uint64_t V) {
  beginRange(F, S, Cell, S->Size);
  if (S->Flags & Site::Counts)
    countAt(*S, Cell, V);
  else
    storeAt(*S, Cell, V);
}

uint64_t __fencepost_update(Frame *F, const Site *S, void *Cell,
                            uint64_t Operand) {
  beginRange(F, S, Cell, S->Size);
  return S->Flags & Site::Counts ? countAt(*S, Cell, Operand)
                                 : updateAt(*S, Cell, Operand);
}

CompareExchangeResult __fencepost_compare_exchange(Frame *F, const Site *S,
                                                   void *Cell,
                                                   uint64_t Expected,
                                                   uint64_t Desired) {
  beginRange(F, S, Cell, S->Size);
  const Answer &Reply = exchange(*S, Cell, Expected, Desired);
  noteComparison(Expected, Reply.Old);
  return {Reply.Old, Reply.Wrote};
}

uint64_t __fencepost_wide(Frame *F, const Site *S, void *Cell, void *Operands) {
  auto *Words = static_cast<uint64_t *>(Operands);
  if (S->Exactly == Form::Exclusive)
    return accessExclusivePair(beginExclusive(F, S, Cell), *S, Words);
  beginRange(F, S, Cell, S->Size);
  if (S->Kind == SiteKind::Update && S->Update >= UpdateKind::FAdd)
    refuse("16-byte floating-point atomic arithmetic");
  Value First = S->Kind == SiteKind::Load ? 0 : wideAt(Words);
  Answer Reply;
  if (S->Kind == SiteKind::CompareExchange)
    Reply = exchange(*S, Cell, First, wideAt(Words + 2));
  else if (S->Kind == SiteKind::Update)
    Reply = access(*S, OpKind::Update, S->Ordering, Cell, First, 0,
                   applyArithmetic);
  else
    Reply = access(*S, S->Kind == SiteKind::Load ? OpKind::Load : OpKind::Store,
                   S->Ordering, Cell, First);
  std::array<uint64_t, 2> Old = unpackWide(Reply.Old);
  // A tag that differs would defeat the exchange whatever the pointer.
  for (unsigned I = 0; I < 2 && S->Kind == SiteKind::CompareExchange; ++I)
    if (Words[1 - I] == Old[1 - I])
      noteComparison(Words[I], Old[I]);
  std::ranges::copy(Old, Words);
  return Reply.Wrote;
}

void __fencepost_fence(Frame *F, const Site *S) {
  beginRange(F, S, nullptr, 0);
  if (S->Exactly > Form::AsInC) [[unlikely]]
    return fenceExactly(*S);
  if (!Running.Heeds[raw(S->Ordering)]) {
    if (Running.Recording)
      recordMarker(StepKind::Fence, Address::Null);
    return;
  }
  fence(S->Ordering);
}

void __fencepost_copy(Frame *F, const Site *S, void *To, void *From,
                      uint64_t Size) {
  beginRange(F, S, To, Size, From);
  copyPlain(To, From, Size);
}

void __fencepost_fill(Frame *F, const Site *S, void *To, uint64_t Byte,
                      uint64_t Size) {
  beginRange(F, S, To, Size);
  fillPlain(To, Byte, Size);
}

void __fencepost_clobber(Frame *F, const Site *S, void *At, uint64_t Size) {
  arriveAt(F, S);
  noteClobber(addressOf(At), Size);
}

void __fencepost_refuse(Frame *F, const Site *S) {
  arriveAt(F, S);
  refuse("%s", S->Name);
}

} // namespace fencepost
