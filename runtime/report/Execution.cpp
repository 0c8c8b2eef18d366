// The part of a failing trace that its culprits depend on, as a graph.

#include "report/Execution.h"

#include <algorithm>

namespace fencepost::report {
namespace {

bool isEvent(const Step &S) {
  return S.Kind != StepKind::Flush &&
         (S.Kind != StepKind::Fence || S.Ordering > Order::Relaxed);
}

} // namespace

Execution::Execution(const Result &R)
    : Outcome(R), Culprits(R.Failing.Culprits), Causes(size()), Edges(size()) {
  std::ranges::sort(Culprits);
  findOverlaps();
  findCauses();
  preferTwoEntries();
  const std::vector<bool> Needed =
      needsEveryStep() ? std::vector<bool>(size(), true) : closureOf(Culprits);
  for (int I = 0; I < size(); ++I) {
    if (!Needed[I] || !isEvent((*this)[I]))
      continue;
    Kept.push_back(I);
    Threads[(*this)[I].Thread].push_back(I);
    for (const Edge &Cause : Causes[I])
      Edges[Cause.From].push_back(Cause);
  }
  addCoherence();
}

bool Execution::isCulprit(int I) const {
  return std::ranges::binary_search(Culprits, I);
}

bool Execution::bothInside() const {
  return Culprits.size() == 2 && std::ranges::all_of(Culprits, [&](int I) {
           return (*this)[I].Kind == StepKind::Enter;
         });
}

void Execution::findOverlaps() {
  std::set<std::pair<Address, size_t>> Cells;
  for (const Step &S : trace().Steps)
    if (isAccess(S) && S.Scheduled)
      Cells.emplace(S.Cell, S.Size);
  Address Start = Address::Null;
  Address End = Address::Null;
  for (const auto &[At, Size] : Cells) {
    if (At < End)
      Mixed[At] = Mixed[Start] = Start;
    else
      Start = At;
    End = std::max(End, At + Size);
  }
}

Address Execution::cellOf(int I) const {
  return isMixed(I) ? Mixed.at((*this)[I].Cell) : (*this)[I].Cell;
}

std::vector<Address> Execution::startsIn(int I) const {
  const Step &S = (*this)[I];
  std::vector<Address> Starts{S.Cell};
  for (auto Next = Mixed.upper_bound(S.Cell);
       S.Scheduled && Next != Mixed.end() && Next->first < S.Cell + S.Size;
       ++Next)
    Starts.push_back(Next->first);
  return Starts;
}

int Execution::sourceAt(int I, Address Byte) const {
  int Newest = Step::None;
  const auto Consider = [&](int Write) {
    if (Write != Step::None && isNewer(Write, Newest) &&
        Byte - (*this)[Write].Cell < (*this)[Write].Size)
      Newest = Write;
  };
  Consider((*this)[I].Source);
  std::ranges::for_each((*this)[I].OtherSources, Consider);
  return Newest;
}

bool Execution::isNewer(int Write, int Than) const {
  return Than == Step::None || std::pair((*this)[Write].Coherence, Write) >
                                   std::pair((*this)[Than].Coherence, Than);
}

void Execution::findCauses() {
  unsigned ThreadCount = 0;
  for (const Step &S : trace().Steps)
    ThreadCount = std::max({ThreadCount, S.Thread + 1, S.OtherThread + 1});
  Threads.resize(ThreadCount);
  // A thread's latest step, or else its creation.
  std::vector<int> Latest(ThreadCount, Step::None);
  for (int I = 0; I < size(); ++I) {
    const Step &S = (*this)[I];
    if (!isEvent(S))
      continue;
    const auto Follow = [&](int Earlier) {
      if (Earlier != Step::None)
        Causes[I].push_back({Earlier, I,
                             (*this)[Earlier].Thread == S.Thread
                                 ? Relation::ProgramOrder
                                 : Relation::ThreadOrder});
    };
    Follow(Latest[S.Thread]);
    if (S.Kind == StepKind::Join)
      Follow(Latest[S.OtherThread]);
    if (S.Source != Step::None)
      Causes[I].push_back({S.Source, I, Relation::ReadsFrom});
    for (const int Source : S.OtherSources)
      Causes[I].push_back({Source, I, Relation::ReadsFrom});
    Latest[S.Thread] = I;
    if (S.Kind == StepKind::Create)
      Latest[S.OtherThread] = I;
  }
}

std::vector<bool> Execution::closureOf(const std::vector<int> &Roots) const {
  std::vector<bool> Needed(size());
  for (const int Root : Roots)
    Needed[Root] = true;
  for (int I = size(); I-- > 0;)
    if (Needed[I])
      for (const Edge &Cause : Causes[I])
        Needed[Cause.From] = true;
  return Needed;
}

void Execution::preferTwoEntries() {
  if (Outcome.Kind != FailureKind::MutualExclusion || Culprits.size() != 2)
    return;
  const bool LeaveFirst = (*this)[Culprits[0]].Kind == StepKind::Leave;
  const int Leave = Culprits[LeaveFirst ? 0 : 1];
  const int Entry = Culprits[LeaveFirst ? 1 : 0];
  if ((*this)[Leave].Kind != StepKind::Leave || closureOf({Entry})[Leave])
    return;
  for (int I = Leave; I-- > 0;) {
    const Step &S = (*this)[I];
    if (S.Kind == StepKind::Enter && S.Thread == (*this)[Leave].Thread &&
        S.Cell == (*this)[Leave].Cell) {
      Culprits = {std::min(I, Entry), std::max(I, Entry)};
      return;
    }
  }
}

bool Execution::isStuck() const {
  return Outcome.Kind == FailureKind::Deadlock ||
         Outcome.Kind == FailureKind::Livelock ||
         Outcome.Kind == FailureKind::Starvation;
}

// An access that could follow a free is clearest if it does.
bool Execution::comesLast(int I) const {
  const Step &S = (*this)[I];
  return S.Kind == StepKind::Blocked || S.Kind == StepKind::Failure ||
         (Outcome.Kind == FailureKind::MemoryError && isAccess(S) &&
          isCulprit(I) && Edges[I].empty());
}

// A lone culprit of a memory error or a misuse may depend on a step that it did
// not read from.
bool Execution::needsEveryStep() const {
  return Culprits.empty() || isStuck() ||
         (Culprits.size() == 1 && (Outcome.Kind == FailureKind::MemoryError ||
                                   Outcome.Kind == FailureKind::Misuse));
}

void Execution::addCoherence() {
  std::map<Address, std::vector<int>> Writes;
  for (const int I : Kept)
    if (isWrite((*this)[I]))
      for (const Address Start : startsIn(I))
        Writes[Start].push_back(I);

  // Accesses that were not scheduled took effect in the trace's order.
  const auto Add = [&](int From, int To, Relation Kind) {
    if (From < To || ((*this)[From].Scheduled && (*this)[To].Scheduled))
      Edges[From].push_back({From, To, Kind});
  };
  const auto IsOlder = [this](int A, int B) { return isNewer(B, A); };
  for (auto &[Start, List] : Writes) {
    std::ranges::sort(List, IsOlder);
    for (size_t K = 1; K < List.size(); ++K)
      Add(List[K - 1], List[K], Relation::Coherence);
  }
  for (const int I : Kept) {
    if ((*this)[I].Kind != StepKind::Load)
      continue;
    for (const Address Start : startsIn(I)) {
      const std::vector<int> &List = Writes[Start];
      const auto Missed =
          std::ranges::upper_bound(List, sourceAt(I, Start), IsOlder);
      if (Missed != List.end())
        Add(I, *Missed, Relation::FromRead);
    }
  }
}

} // namespace fencepost::report
