// The four models as axioms. Names and formulas for rc11 are those of Lahav,
// Vafeiadis, Kang, Hur and Dreyer, "Repairing Sequential Consistency in
// C/C++11", PLDI 2017, section 3.

#include "Axioms.h"

#include "Relation.h"

namespace oracle {
namespace {

bool isRead(const Event &E) { return E.Is == Event::Read; }
bool isWrite(const Event &E) { return E.Is == Event::Write; }
bool isFence(const Event &E) { return E.Is == Event::Fence; }
bool isAtomic(const Event &E) { return E.Ordering != Order::Plain; }
bool isSeqCst(const Event &E) { return E.Ordering == Order::SeqCst; }

bool acquires(const Event &E) {
  return !isWrite(E) &&
         (E.Ordering == Order::Acquire || E.Ordering >= Order::AcqRel);
}

bool releases(const Event &E) {
  return !isRead(E) && E.Ordering >= Order::Release;
}

/// Whether a machine empties the thread's store buffer at this event.
bool drains(const Event &E) {
  return E.Is == Event::Link || E.InUpdate || (isSeqCst(E) && !isRead(E));
}

class Execution {
public:
  explicit Execution(const Graph &Events);

  bool coherentPerPlace() const {
    return (Rmw & (Rb * Mo)).empty() && (Sb * Eco).irreflexive();
  }
  bool allowedBySc() const { return (Sb | Spawn | Eco).acyclic(); }
  bool allowedByStoreBuffers(bool StoresPass) const;
  Relation happensBefore() const;
  bool allowedByRc11(const Relation &Hb) const;
  std::set<int> racyPlaces(const Relation &Hb) const;

private:
  /// The paper's [A]: the identity on the events that pass the test.
  Relation only(bool (*Test)(const Event &)) const {
    Relation Result(Size);
    for (size_t I = 0; I < Size; ++I)
      Result.add(I, I, Test(Events[I]));
    return Result;
  }

  const Graph &Events;
  size_t Size = Events.size();
  Relation Sb{Size}, Spawn{Size}, Rf{Size}, Mo{Size}, Rb{Size}, Rmw{Size},
      SamePlace{Size}, Eco{Size};
};

Execution::Execution(const Graph &Events) : Events(Events) {
  for (size_t I = 0; I < Size; ++I) {
    const Event &A = Events[I];
    if (A.Source != None)
      (isRead(A) ? Rf : Spawn).add(A.Source, I);
    if (isWrite(A) && A.InUpdate)
      Rmw.add(I - 1, I);
    int Seen = A.Source == None ? 0 : Events[A.Source].Rank;
    for (size_t J = 0; J < Size; ++J) {
      const Event &B = Events[J];
      Sb.add(I, J, I < J && A.Thread == B.Thread);
      if (A.Place == None || A.Place != B.Place)
        continue;
      SamePlace.add(I, J);
      Mo.add(I, J, isWrite(A) && isWrite(B) && A.Rank < B.Rank);
      Rb.add(I, J, isRead(A) && isWrite(B) && Seen < B.Rank);
    }
  }
  Eco = (Rf | Mo | Rb).closure();
}

bool Execution::allowedByStoreBuffers(bool StoresPass) const {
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

Relation Execution::happensBefore() const {
  Relation Atomic = only(isAtomic), Fences = only(isFence);
  // C++20 drops the paper's later writes of the same thread.
  Relation Rs = only(isWrite) * Atomic * (Rf * Rmw).closure().optional();
  Relation Sw = only(releases) * (Fences * Sb).optional() * Rs * Rf * Atomic *
                (Sb * Fences).optional() * only(acquires);
  return (Sb | Spawn | Sw).closure();
}

bool Execution::allowedByRc11(const Relation &Hb) const {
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

std::set<int> Execution::racyPlaces(const Relation &Hb) const {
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
  Execution Run(Events);
  Judgement Result;
  if (!Run.coherentPerPlace())
    return Result;
  Result.Allowed[SC] = Candidates[SC] && Run.allowedBySc();
  Result.Allowed[TSO] = Candidates[TSO] && Run.allowedByStoreBuffers(false);
  Result.Allowed[PSO] = Candidates[PSO] && Run.allowedByStoreBuffers(true);
  Relation Hb = Run.happensBefore();
  Result.Allowed[RC11] = Candidates[RC11] && Run.allowedByRc11(Hb);
  if (Result.Allowed[RC11])
    Result.RacyPlaces = Run.racyPlaces(Hb);
  return Result;
}

} // namespace oracle
