// The race detector. Each word has lists of the accesses that no later access
// stands for. The lists share their tails and are never changed in place, so
// backtracking restores only their heads.

#include "program/Races.h"

#include "program/Assumptions.h"
#include "program/Joins.h"
#include "program/Recording.h"
#include "program/Rounds.h"
#include "program/Running.h"
#include "program/Scratch.h"
#include "program/SideCells.h"
#include "program/Tables.h"
#include "program/Tracing.h"

#include <utility>

namespace fencepost {
namespace {

struct Record {
  const Site *At;
  uint32_t Next;
  int32_t Epoch;
  uint8_t Index;
  ThreadId By;
  ByteMask Bytes;
  AccessKind Kind;
  /// At is the loop of one that is Reserved or Scratch, and the load of a
  /// Partner.
  enum Role : uint8_t { Ordinary, Reserved, Scratch, Partner } Is;
  bool IsScheduled;
  uint32_t Before; ///< The thread's own last record.
  Address Word;
};

ReservedStack<Record> Records;
ReservedStack<Touch> Footprint;
bool IsReserving = false;

[[noreturn, gnu::noinline]] void onRace(const Record &Old, Address Word,
                                        ByteMask Bytes, AccessKind Kind,
                                        bool Atomic) {
  ThreadId Self = Running.Self->Id;
  IsReserving = false;
  if (Old.Is == Record::Partner)
    learnAndRestart(
        {Fact::Unpaired, static_cast<uint64_t>(indexOfSite(Old.At)), 0});
  if (Running.Scratching || Old.Is != Record::Ordinary)
    learnAndRestart(
        rereadsAt(Running.Scratching ? Running.Scratching : Old.At));
  if (Old.By == ThreadId::Main && mainIsAhead())
    stopDeferringJoins();
  // Symmetric threads start from one clock, which hides what their parent did
  // between creating them.
  if (TheDistinctions.HasSymmetricChildren[Self] ||
      TheDistinctions.HasSymmetricChildren[Old.By])
    learnAndRestart({Fact::Asymmetric, 0, 0});

  if (blameLibrary(Word, Bytes & Old.Bytes))
    halt();
  // A library that has just run may have synchronised the two.
  endTracing();
  checkTracedAccesses();

  FailureKind What = FailureKind::DataRace;
  bool Frees = Kind == AccessKind::Free || Old.Kind == AccessKind::Free;
  if (isSectionCell(Word))
    What = FailureKind::MutualExclusion;
  else if (Frees && (Old.Epoch > TheTurn.PorfPrefix[Old.Index] ||
                     (Running.FollowsLabels && Old.IsScheduled)))
    What = FailureKind::MemoryError;
  else if (!Running.RacesAreErrors)
    learnAndRestart({Fact::Racy, subjectOf(Word),
                     static_cast<ByteMask>(Bytes & Old.Bytes)});

  Running.InProgram = false;
  Conflict Both{What,   Word,   static_cast<ByteMask>(Bytes & Old.Bytes),
                Old.By, Old.At, Self};
  if (Atomic && Kind != AccessKind::Free)
    Both.SecondIsScheduled = true;
  prepareHalt(Halt::Failure, What,
              Running.Recording ? nativeRecorder().addConflict(Both) : "");
  halt();
}

/// For an access and a free that the clocks do not order. With store buffers,
/// it is enough that the first has been performed at all. Out of order, a free
/// is a write, and only a scheduled access can be shown to precede that.
[[gnu::noinline]] bool isInTime(const Record &Old, AccessKind Kind) {
  if (!Running.FollowsLabels || Kind != AccessKind::Free)
    return Old.Epoch <= TheTurn.PorfPrefix[Old.Index];
  RuntimeScope Scope;
  return Old.IsScheduled &&
         TheTurn.Orders->precedesNextWrite(Old.Index, Old.Epoch);
}

inline void check(const Record &Old, Address Word, ByteMask Bytes,
                  AccessKind Kind, bool Atomic) {
  if (!(Old.Bytes & Bytes) || Old.Index == TheTurn.Index ||
      (Old.Kind == AccessKind::Read && Kind == AccessKind::Read))
    return;
  TheTurn.MetOthers = true;
  TheTurn.Overwrote |= !Atomic && Kind != AccessKind::Read;
  if (Old.Epoch <= TheTurn.HappensBefore[Old.Index]) [[likely]]
    return;
  bool Frees = Kind == AccessKind::Free || Old.Kind == AccessKind::Free;
  if (Frees && !Running.RacesAreErrors && isInTime(Old, Kind))
    return;
  onRace(Old, Word, Bytes, Kind, Atomic);
}

inline uint32_t push(uint32_t Next, Address Word, ByteMask Bytes,
                     AccessKind Kind, int32_t Epoch, bool IsScheduled) {
  if (TheTurn.IsLoose && Running.SightsRaces) [[unlikely]]
    sight(Fact::Loose, Word, Bytes, Kind, IsScheduled);
  const Frame *Top = __fencepost_frame;
  Thread &Self = *Running.Self;
  Record &New = *Records.grow() = {.At = Top ? Top->At : nullptr,
                                   .Next = Next,
                                   .Epoch = Epoch,
                                   .Index = TheTurn.Index,
                                   .By = Self.Id,
                                   .Bytes = Bytes,
                                   .Kind = Kind,
                                   .IsScheduled = IsScheduled,
                                   .Before = Self.LastRecord,
                                   .Word = Word};
  if (Running.Scratching && Kind == AccessKind::Write) [[unlikely]] {
    New.At = Running.Scratching;
    New.Is = IsReserving ? Record::Reserved : Record::Scratch;
  }
  return Self.LastRecord = Records.size() - 1;
}

/// The list without the records that Covered accepts, in any order.
template <typename F> uint32_t without(uint32_t Head, F Covered) {
  uint32_t LastCovered = 0;
  for (uint32_t I = Head; I; I = Records[I].Next)
    if (Covered(Records[I]))
      LastCovered = I;
  if (!LastCovered)
    return Head;
  uint32_t Rest = Records[LastCovered].Next;
  for (uint32_t I = Head; I != LastCovered; I = Records[I].Next) {
    if (Covered(Records[I]))
      continue;
    Records.push(Records[I]);
    Records.back().Next = Rest;
    Rest = Records.size() - 1;
  }
  return Rest;
}

void touch(Shadow &S, Address Word, ByteMask Bytes, AccessKind Kind) {
  if (!S.Accesses.Plain) {
    Footprint.push({Word});
    S.Accesses.Plain = Footprint.size();
  }
  Touch &T = Footprint[S.Accesses.Plain - 1];
  (Kind == AccessKind::Read    ? T.Read
   : Kind == AccessKind::Write ? T.Written
                               : T.Freed) |= Bytes;
}

} // namespace

void createRaceDetector() {
  Records.create(size_t{1} << 30);
  Records.grow(); // Index zero ends a list.
  Footprint.create(size_t{1} << 28);
}

size_t raceRecordCount() { return Records.size(); }
void dropRaceRecords(size_t Count) { Records.truncate(Count); }

void watchPlain(Shadow &S, Address Word, ByteMask Bytes, AccessKind Kind) {
  if (Running.Direct)
    return;
  if (listsFootprints())
    return touch(S, Word, Bytes, Kind);

  bool Known = false;
  for (uint32_t I = S.Accesses.Plain; I; I = Records[I].Next) {
    const Record &Old = Records[I];
    check(Old, Word, Bytes, Kind, false);
    Known |= Old.Is == Record::Ordinary && Old.Index == TheTurn.Index &&
             Old.Epoch == TheTurn.Epoch && Old.Kind >= Kind &&
             !(Bytes & ~Old.Bytes);
  }
  if (Known)
    return;
  for (uint32_t I = S.Accesses.Atomic; I; I = Records[I].Next)
    check(Records[I], Word, Bytes, Kind, false);

  // Whatever races with an access that happens before this write, or with the
  // thread's own earlier read, races with this access too.
  auto Covered = [Bytes, Kind](const Record &Old) {
    return !(Old.Bytes & ~Bytes) &&
           (Kind != AccessKind::Read ||
            (Old.Kind == AccessKind::Read && Old.Index == TheTurn.Index));
  };
  Shadow::Heads New = S.Accesses;
  if (Kind != AccessKind::Read)
    New.Atomic = without(New.Atomic, Covered);
  New.Plain = push(without(New.Plain, Covered), Word, Bytes, Kind,
                   TheTurn.Epoch, false);
  TheMemory.Undo.set(S.Accesses, New);
}

void watchReserved(Shadow &S, Address Word, ByteMask Bytes, const Site &Loop) {
  Running.Scratching = &Loop;
  IsReserving = true;
  watchPlain(S, Word, Bytes, AccessKind::Write);
  IsReserving = false;
  Running.Scratching = nullptr;
}

// These are atomic writes that never happen before anything. There are two, as
// no thread conflicts with itself.
void watchPartner(Shadow &S, ByteMask Bytes, const Site &Load) {
  TheMemory.Undo.save(&S.Accesses);
  for (uint8_t Index : {0, 1}) {
    Records.push({&Load, S.Accesses.Atomic, INT32_MAX, Index, ThreadId::Main,
                  Bytes, AccessKind::Write, Record::Partner});
    S.Accesses.Atomic = Records.size() - 1;
  }
}

void watchAtomic(Shadow &S, Address Word, ByteMask Bytes, AccessKind Kind,
                 int32_t Epoch) {
  if (Running.Direct)
    return;
  for (uint32_t I = S.Accesses.Plain; I; I = Records[I].Next)
    check(Records[I], Word, Bytes, Kind, true);
  TheMemory.Undo.save(&S.Accesses);
  // Or a spin would slow down each plain access to the rest of the word.
  uint32_t Rest = S.Accesses.Atomic;
  if (const Record &Last = Records[Rest];
      Last.IsScheduled && Last.Index == TheTurn.Index && Last.Bytes == Bytes &&
      Last.Kind <= Kind)
    Rest = Last.Next;
  S.Accesses.Atomic = push(Rest, Word, Bytes, Kind, Epoch, true);
}

// A next round that begins alike does all that this one did before its first
// answer. Scratch stores are reserved in every round.
void sightRound(int32_t FirstEpoch, bool Repeats) {
  for (uint32_t I = Running.Self->LastRecord;
       I && Records[I].Epoch >= FirstEpoch; I = Records[I].Before)
    if (const Record &Own = Records[I];
        Own.Is == Record::Ordinary &&
        (!Repeats || Own.Epoch > FirstEpoch ||
         (Own.IsScheduled && Own.Kind == AccessKind::Write)))
      sight(Fact::InRound, Own.Word, Own.Bytes, Own.Kind, Own.IsScheduled);
}

uint64_t plainWriteStamp(Address Cell, size_t Size) {
  uint64_t Stamp = 0;
  forEachPiece(Cell, Size, [&](Address A, size_t Piece) {
    const Shadow *S = TheMemory.shadowOf(A);
    if (!S || listsFootprints())
      return;
    for (uint32_t I = S->Accesses.Plain; I; I = Records[I].Next)
      if (const Record &Old = Records[I]; Old.Kind != AccessKind::Read &&
                                          Old.Is != Record::Reserved &&
                                          (Old.Bytes & maskOf(A, Piece)))
        Stamp += fingerprint(Address{Old.Index}, Old.Epoch);
  });
  return Stamp;
}

void beginFootprint() { Footprint.truncate(0); }

void endFootprint() {
  TheTurn.Footprint = {Footprint.begin(), Footprint.end()};
  const Thread &Self = *Running.Self;
  for (Touch &T : Footprint) {
    TheMemory.shadowOf(T.Word)->Accesses.Plain = 0;
    T.IsGone = arena::isLocal(T.Word) && arena::ownerOf(T.Word) == Self.Id
                   ? T.Word >= Self.LocalsTop
                   : T.Freed != 0;
  }
}

} // namespace fencepost
