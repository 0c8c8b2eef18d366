// Armv8's relations are named as in Arm's formal model (aarch64.cat of
// herdtools7 7.58), and RVWMO's rules are numbered as in the RISC-V manual.
// docs/memory-models.md has the instructions that each access of C becomes.

#include "Machines.h"

namespace oracle {
namespace {

/// Whether a read is compiled with acquire. A compare-exchange has one read for
/// both of its orders.
bool loadsAcquire(const Event &E) {
  return isRead(E) && (isAcquire(E.Ordering) || isAcquire(E.OtherOrdering));
}

bool storesRelease(const Event &E) {
  return isWrite(E) && isRelease(E.Ordering);
}

bool isLink(const Event &E) { return E.Is == Event::Link; }

/// What the two machines' formulas have in common.
struct Terms {
  explicit Terms(const Execution &Run);

  Relation fences(Order Ordering) const {
    return Run.only(
        [&](const Event &E) { return isFence(E) && E.Ordering == Ordering; });
  }

  /// The writes that are kept after a read by way of a pick dependency, given
  /// the thread's other orderings: Arm's pob and pick-lob.
  Relation picked(const Relation &Local) const {
    Relation Pob = PickAddr * Po.optional() * W | PickData;
    Relation PickDep = PickData * (Lrs * (PickData | Data)).star();
    Relation Lob = (Local | Pob).closure();
    return Pob | PickDep * Lrs.optional() * Lob * W;
  }

  const Execution &Run;
  size_t Size = Run.Size;
  const Relation &Po = Run.Sb;
  Relation R = Run.only(isRead), W = Run.only(isWrite);
  Relation PoLoc = Po & Run.SamePlace;
  /// Between accesses of one place, with no write to it between them.
  Relation PoLocNoW = PoLoc - PoLoc * W * PoLoc;
  Relation Lrs = W * PoLocNoW * R;
  /// Creating, starting, finishing and joining a thread are full fences.
  Relation Links = Run.only(isLink) * Po | Po * Run.only(isLink);
  Relation Communication = Run.Spawn | (Run.Rf - Po) | Run.Mo | Run.Rb;
  Relation Addr{Size}, Data{Size}, Ctrl{Size}, PickAddr{Size}, PickData{Size};
};

Terms::Terms(const Execution &Run) : Run(Run) {
  for (size_t To = 0; To < Size; ++To) {
    const Event &E = Run.Events[To];
    Addr.addAll(E.Address.Computed, To);
    PickAddr.addAll(E.Address.Picked, To);
    Data.addAll(E.Data.Computed, To);
    PickData.addAll(E.Data.Picked | E.Compared, To);
    Ctrl.addAll(E.Control, To);
  }
  PickData = PickData * W;
}

/// What `cas` returns when it succeeds may come from its own operand, so a
/// dependency on that is only a pick.
void weakenSwappedValues(Terms &T) {
  Relation Swapped = T.Run.only([](const Event &E) {
    return E.IsCompareExchange;
  }) & T.Run.Rmw * T.Run.Rmw.inverse();
  T.PickAddr = T.PickAddr | Swapped * T.Addr;
  T.PickData = T.PickData | Swapped * T.Data;
  T.Addr = T.Addr - Swapped * T.Addr;
  T.Data = T.Data - Swapped * T.Data;
}

/// The branches in the loop of `lr` and `sc`: on the loaded and the expected
/// value, and on the status.
Relation branchesOfCompareExchange(const Terms &T) {
  Relation Branches(T.Size);
  for (size_t I = 0; I < T.Size; ++I)
    if (const Event &E = T.Run.Events[I]; E.IsCompareExchange)
      Branches.addAll(E.Compared | EventSet{1} << I, I);
  return Branches * T.Po;
}

/// From what an acquiring and releasing compare-exchange expects, if it
/// succeeds, to all that follows. `casal` orders that, and so does a branch.
Relation pastFullSwaps(const Terms &T) {
  Relation Expected(T.Size);
  for (size_t I = 0; I < T.Size; ++I)
    if (const Event &E = T.Run.Events[I]; E.IsCompareExchange)
      Expected.addAll(E.Compared, I);
  return Expected * T.Run.only(loadsAcquire) * T.Run.Rmw *
         T.Run.only(storesRelease) * T.Po;
}

/// RVWMO's rule 4, for C's fences and for those around its loads and stores.
Relation riscvFences(const Terms &T) {
  const Relation &Po = T.Po, &R = T.R, &W = T.W;
  Relation Single = T.Run.only([](const Event &E) { return !E.InUpdate; });
  Relation Acquires = Single * T.Run.only(loadsAcquire);
  Relation Releases = Single * T.Run.only(storesRelease);
  Relation SeqCst = Single * T.Run.only(isSeqCst);
  auto Across = [&](Order Ordering) { return Po * T.fences(Ordering) * Po; };
  Relation AfterReads = Across(Order::Acquire) | Po.optional() * Acquires * Po;
  Relation BeforeWrites =
      Across(Order::Release) | Po * Releases * Po.optional();
  Relation Tso = Across(Order::AcqRel);
  Relation Full = Across(Order::SeqCst) | Po * SeqCst * R * Po.optional() |
                  Po.optional() * SeqCst * W * Po;
  Relation M = R | W;
  return R * (AfterReads | Tso) * M | M * (BeforeWrites | Tso) * W |
         M * Full * M;
}

} // namespace

std::optional<Relation> keptByArm(const Execution &Run) {
  Terms T(Run);
  weakenSwappedValues(T);
  const Relation &Po = T.Po, &R = T.R, &W = T.W;
  Relation M = R | W, L = Run.only(storesRelease);
  Relation AOrQ = Run.only(loadsAcquire);
  Relation A =
      AOrQ * Run.only([](const Event &E) { return E.InUpdate || isSeqCst(E); });
  Relation DmbLd = T.fences(Order::Acquire);
  Relation DmbFull = Run.only(isFence) - DmbLd;

  Relation Lwfs = T.PoLoc * W;
  Relation Dob = T.Addr | T.Data | T.Ctrl * W | T.Addr * Po * W |
                 (T.Addr | T.Data) * T.Lrs;
  Relation Aob = Run.Rmw | Run.Rmw * T.Lrs * AOrQ;
  Relation Bob = M * Po * DmbFull * Po * M | R * Po * DmbLd * Po * M |
                 L * Po * A | AOrQ * Po * M | M * Po * L;
  Relation Lob = Lwfs | Dob | Aob | Bob | T.Links | pastFullSwaps(T) * W;
  Relation Local = Lob | T.picked(Lob);
  Relation HazOb = R * T.PoLoc * R * (Run.Rb - Po);
  if (!(Local | HazOb | T.Communication).acyclic())
    return std::nullopt;
  return Local;
}

std::optional<Relation> keptByRiscv(const Execution &Run) {
  Terms T(Run);
  const Relation &Po = T.Po, &R = T.R, &W = T.W;
  Relation M = R | W, Rfi = Run.Rf & Po;
  Relation Atomic = Run.only([](const Event &E) { return E.InUpdate; });
  Relation Aq = Atomic * Run.only(loadsAcquire);
  Relation Rl = Atomic * Run.only([](const Event &E) {
    bool IsSeqCst = isSeqCst(E) || E.OtherOrdering == Order::SeqCst;
    return storesRelease(E) || (isRead(E) && E.IsCompareExchange && IsSeqCst);
  });
  // A read that awaits its source may yet share it with any other.
  Relation Differ(T.Size);
  for (size_t I = 0; I < T.Size; ++I)
    for (size_t J = 0; J < T.Size; ++J) {
      int One = Run.Events[I].Source, Other = Run.Events[J].Source;
      Differ.add(I, J, One != Other && One != Awaited && Other != Awaited);
    }

  Relation Overlapping = T.PoLoc * W |                              // 1
                         (R * T.PoLocNoW * R & Differ) |            // 2
                         Atomic * Rfi;                              // 3
  Relation Explicit = riscvFences(T) | T.Links |                    // 4
                      Aq * Po * M | M * Po * Rl |                   // 5, 6
                      (Aq | Rl) * Po * (Aq | Rl) | Run.Rmw;         // 7, 8
  Relation Syntactic = T.Addr | T.Data |                            // 9, 10
                       (T.Ctrl | branchesOfCompareExchange(T)) * W; // 11
  Relation Pipeline = (T.Addr | T.Data) * Rfi | T.Addr * Po * W;    // 12, 13
  Relation Ppo = Overlapping | Explicit | Syntactic | Pipeline;

  // An `amo` is one event, so each of its halves has the edges of both. A
  // library's locks are taken to use `lr` and `sc`, which order less.
  Relation Amo = Run.only([](const Event &E) {
    return !E.IsCompareExchange && !E.IsLock;
  }) * Run.Rmw;
  Relation Whole = (Amo | Amo.inverse()).optional();
  auto Merged = [&](const Relation &Edges) {
    return Whole * (Edges - Amo) * Whole;
  };
  Ppo = Merged(Ppo);
  Relation Local = Ppo | Merged(T.picked(Ppo));
  if (!(Local | Merged(T.Communication)).acyclic())
    return std::nullopt;
  return Local | Amo;
}

} // namespace oracle
