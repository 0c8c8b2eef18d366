// The models without load buffering, as axioms. Names and formulas for rc11 are those of Lahav, Vafeiadis, Kang, Hur and Dreyer, "Repairing Sequential Consistency in
// C/C++11", PLDI 2017, section 3.

#include "Axioms.h"

#include "Machines.h"

namespace oracle {
namespace {

bool isAtomic(const Event &E) { return E.Ordering != Order::Plain; }
bool acquires(const Event &E) { return !isWrite(E) && isAcquire(E.Ordering); }
bool releases(const Event &E) { return !isRead(E) && isRelease(E.Ordering); }

/// Whether a machine empties the thread's store buffer at this event.
bool drains(const Event &E) {
  return E.Is == Event::Link || E.InUpdate || (isSeqCst(E) && !isRead(E));
}

struct Formulas : Execution {
  using Execution::Execution;

  bool allowedBySc() const { return (Sb | Spawn | Eco).acyclic(); }
  bool allowedByStoreBuffers(bool StoresPass) const;
  Relation happensBefore() const;
  bool allowedByRc11(const Relation &Hb) const;
  std::set<int> racyPlaces(const Relation &Hb) const;
};

bool Formulas::allowedByStoreBuffers(bool StoresPass) const {
  Relation Reads = only(isRead), Writes = only(isWrite), Drains = only(drains);
  Relation Releases = only(releases);
  Relation Kept = Reads * Sb | Drains * Sb | Sb * Drains;
  if (StoresPass)
    Kept = Kept | Writes * Sb * Releases * Writes |
           Writes * Sb * Releases * only(isFence) * Sb * Writes;
  else
    Kept = Kept | Writes * Sb * Writes;
  // A thread reads its own store early, from its buffer.
  return (Kept | Spawn | (Rf - Sb) | Mo | Rb).acyclic();
}

Relation Formulas::happensBefore() const {
  Relation Atomic = only(isAtomic), Fences = only(isFence);
  // C++20 drops the paper's later writes of the same thread.
  Relation Rs = only(isWrite) * Atomic * (Rf * Rmw).closure().optional();
  Relation Sw = only(releases) * (Fences * Sb).optional() * Rs * Rf * Atomic *
                (Sb * Fences).optional() * only(acquires);
  return (Sb | Spawn | Sw).closure();
}

bool Formulas::allowedByRc11(const Relation &Hb) const {
  if (!(Hb * Eco.optional()).irreflexive())
    return false;
  Relation Esc = only(isSeqCst), Fsc = Esc * only(isFence);
  Relation Elsewhere = Sb - SamePlace;
  Relation Scb = Sb | Elsewhere * Hb * Elsewhere | (Hb & SamePlace) | Mo | Rb;
  Relation PscBase =
      (Esc | Fsc * Hb.optional()) * Scb * (Esc | Hb.optional() * Fsc);
  Relation PscF = Fsc * (Hb | Hb * Eco * Hb) * Fsc;
  return (PscBase | PscF).acyclic();
}

std::set<int> Formulas::racyPlaces(const Relation &Hb) const {
  std::set<int> Places;
  for (size_t I = 0; I < Size; ++I)
    for (size_t J = 0; J < I; ++J) {
      const Event &A = Events[I], &B = Events[J];
      if (SamePlace.has(I, J) && (isWrite(A) || isWrite(B)) &&
          !(isAtomic(A) && isAtomic(B)) && !Hb.has(J, I))
        Places.insert(A.Place);
    }
  return Places;
}

} // namespace

Judgement judge(const Graph &Events, Models Candidates) {
  Formulas Run(Events);
  Judgement Result;
  if (!Run.coherentPerPlace())
    return Result;
  Result.Allowed[SC] = Candidates[SC] && Run.allowedBySc();
  Result.Allowed[TSO] = Candidates[TSO] && Run.allowedByStoreBuffers(false);
  Result.Allowed[PSO] = Candidates[PSO] && Run.allowedByStoreBuffers(true);
  if (Candidates[RC11]) {
    Relation Hb = Run.happensBefore();
    Result.Allowed[RC11] = Run.allowedByRc11(Hb);
    if (Result.Allowed[RC11])
      Result.RacyPlaces = Run.racyPlaces(Hb);
  }
  for (auto [Machine, KeptBy] :
       {std::pair(Arm, &keptByArm), std::pair(Riscv, &keptByRiscv)}) {
    std::optional<Relation> Kept =
        Candidates[Machine] ? KeptBy(Run) : std::nullopt;
    if (!Kept)
      continue;
    Result.Allowed[Machine] = true;
    Relation Causes = (*Kept | Run.Spawn | (Run.Rf - Run.Sb)).closure();
    Result.Causes = Causes & Result.Causes.value_or(Causes);
  }
  return Result;
}

} // namespace oracle
