// The part of a failing trace that its culprits depend on, as a graph.

#include "report/FailureGraph.h"

#include <algorithm>

namespace fencepost::report {
namespace {

bool isEvent(const Step &S) {
  return S.Kind != StepKind::Flush &&
         (S.Kind != StepKind::Fence || S.Ordering > Order::Relaxed);
}

} // namespace

FailureGraph::FailureGraph(const Result &R)
    : Outcome(R), Culprits(R.Failing.Culprits), PorfEdges(size()),
      Edges(size()) {
  std::ranges::sort(Culprits);
  findOverlaps();
  findPorfEdges();
  preferTwoEntries();
  const std::vector<bool> Needed = needsEveryStep()
                                       ? std::vector<bool>(size(), true)
                                       : porfPrefixOf(Culprits);
  for (int I = 0; I < size(); ++I) {
    if (!Needed[I] || !isEvent((*this)[I]))
      continue;
    Kept.push_back(I);
    Threads[(*this)[I].Thread].push_back(I);
    for (const Edge &In : PorfEdges[I])
      Edges[In.From].push_back(In);
  }
  addCoherence();
}

bool FailureGraph::isCulprit(int I) const {
  return std::ranges::binary_search(Culprits, I);
}

bool FailureGraph::bothInside() const {
  return Culprits.size() == 2 && std::ranges::all_of(Culprits, [&](int I) {
           return (*this)[I].Kind == StepKind::Enter;
         });
}

std::optional<std::pair<int, int>> FailureGraph::accessAndFree() const {
  if (Outcome.Kind != FailureKind::MemoryError || Culprits.size() != 2)
    return std::nullopt;
  const bool FreeFirst = (*this)[Culprits[0]].Kind == StepKind::Free;
  const int Access = Culprits[FreeFirst ? 1 : 0];
  const int Free = Culprits[FreeFirst ? 0 : 1];
  if (!isAccess((*this)[Access]) || (*this)[Free].Kind != StepKind::Free ||
      (*this)[Access].Thread == (*this)[Free].Thread)
    return std::nullopt;
  return std::pair(Access, Free);
}

void FailureGraph::findOverlaps() {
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

Address FailureGraph::cellOf(int I) const {
  return isMixed(I) ? Mixed.at((*this)[I].Cell) : (*this)[I].Cell;
}

std::vector<Address> FailureGraph::startsIn(int I) const {
  const Step &S = (*this)[I];
  std::vector<Address> Starts{S.Cell};
  for (auto Next = Mixed.upper_bound(S.Cell);
       S.Scheduled && Next != Mixed.end() && Next->first < S.Cell + S.Size;
       ++Next)
    Starts.push_back(Next->first);
  return Starts;
}

int FailureGraph::sourceAt(int I, Address Byte) const {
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

bool FailureGraph::isNewer(int Write, int Than) const {
  return Than == Step::None || std::pair((*this)[Write].Coherence, Write) >
                                   std::pair((*this)[Than].Coherence, Than);
}

void FailureGraph::findPorfEdges() {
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
        PorfEdges[I].push_back({Earlier, I,
                                (*this)[Earlier].Thread == S.Thread
                                    ? Relation::ProgramOrder
                                    : Relation::ThreadOrder});
    };
    Follow(Latest[S.Thread]);
    if (S.Kind == StepKind::Join)
      Follow(Latest[S.OtherThread]);
    if (S.Source != Step::None)
      PorfEdges[I].push_back({S.Source, I, Relation::ReadsFrom});
    for (const int Source : S.OtherSources)
      PorfEdges[I].push_back({Source, I, Relation::ReadsFrom});
    Latest[S.Thread] = I;
    if (S.Kind == StepKind::Create)
      Latest[S.OtherThread] = I;
  }
}

std::vector<bool>
FailureGraph::porfPrefixOf(const std::vector<int> &Roots) const {
  std::vector<bool> Needed(size());
  // With load buffering, a read's source may come later in the trace.
  for (std::vector<int> Work = Roots; !Work.empty();) {
    const int I = Work.back();
    Work.pop_back();
    if (Needed[I])
      continue;
    Needed[I] = true;
    for (const Edge &In : PorfEdges[I])
      Work.push_back(In.From);
  }
  return Needed;
}

void FailureGraph::preferTwoEntries() {
  if (Outcome.Kind != FailureKind::MutualExclusion || Culprits.size() != 2)
    return;
  const bool LeaveFirst = (*this)[Culprits[0]].Kind == StepKind::Leave;
  const int Leave = Culprits[LeaveFirst ? 0 : 1];
  const int Entry = Culprits[LeaveFirst ? 1 : 0];
  if ((*this)[Leave].Kind != StepKind::Leave || porfPrefixOf({Entry})[Leave])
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

bool FailureGraph::runsOn() const {
  return std::ranges::count(trace().Steps, StepKind::RunOn, &Step::Kind) != 0;
}

bool FailureGraph::isStuck() const {
  return Outcome.Kind == FailureKind::Deadlock ||
         Outcome.Kind == FailureKind::Livelock ||
         Outcome.Kind == FailureKind::Starvation;
}

// An access that races with a free is clearest if it is shown after the free.
bool FailureGraph::comesLast(int I) const {
  const Step &S = (*this)[I];
  return S.Kind == StepKind::Blocked || S.Kind == StepKind::Failure ||
         S.Kind == StepKind::RunOn ||
         (Outcome.Kind == FailureKind::MemoryError && isAccess(S) &&
          isCulprit(I) && Edges[I].empty());
}

// A lone culprit of a memory error or a misuse may depend on a step that it did
// not read from.
bool FailureGraph::needsEveryStep() const {
  return Culprits.empty() || isStuck() || runsOn() ||
         (Culprits.size() == 1 && (Outcome.Kind == FailureKind::MemoryError ||
                                   Outcome.Kind == FailureKind::Misuse));
}

void FailureGraph::addCoherence() {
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
