// Finds the cycles and synchronisation paths that explain a failure.

#include "report/Paths.h"

#include <algorithm>
#include <queue>
#include <ranges>
#include <tuple>

namespace fencepost::report {
namespace {

constexpr uint64_t Lack = uint64_t{1} << 24;
constexpr uint64_t Change = 256 * Lack;

struct Route {
  std::vector<Edge> Edges;
  uint64_t Length = UINT64_MAX;
};

/// The length of an edge, or nothing if a path may not use it. A change of
/// thread outweighs any distance within one. Among changes, reads-from is the
/// lightest, the more so if its ends release and acquire. Coherence is heavier
/// than from-read, since a stale read is easier for a reader to see.
std::optional<uint64_t> weightOf(const FailureGraph &E, const Edge &Link,
                                 bool OnlyPorf) {

  const Step &From = E[Link.From];
  const Step &To = E[Link.To];
  if (Link.Kind == Relation::ProgramOrder)
    return 1;
  if (Link.Kind == Relation::ThreadOrder)
    return Change;
  if (From.Thread == To.Thread || !From.Scheduled || !To.Scheduled)
    return std::nullopt;
  if (Link.Kind == Relation::ReadsFrom)
    return Change + (releases(From.Ordering) ? 0 : Lack) +
           (acquires(To.Ordering) ? 0 : Lack);
  if (OnlyPorf)
    return std::nullopt;
  return Change + ((Link.Kind == Relation::FromRead ? 3 : 4) * Lack);
}

/// Dijkstra's algorithm. The route has an edge, even if From is To.
Route shortestRoute(const FailureGraph &E, int From, int To, bool OnlyPorf) {
  std::vector<uint64_t> Distance(E.size(), UINT64_MAX);
  std::vector<const Edge *> Arrival(E.size());
  using Entry = std::pair<uint64_t, int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> Queue;
  Queue.emplace(0, From);
  while (!Queue.empty() && Queue.top().first < Distance[To]) {
    const auto [Length, I] = Queue.top();
    Queue.pop();
    for (const Edge &Out : E.edgesFrom(I)) {
      const std::optional<uint64_t> Weight = weightOf(E, Out, OnlyPorf);
      if (!Weight || Length + *Weight >= Distance[Out.To])
        continue;
      Distance[Out.To] = Length + *Weight;
      Arrival[Out.To] = &Out;
      Queue.emplace(Distance[Out.To], Out.To);
    }
  }
  Route Found{.Length = Distance[To]};
  for (const Edge *In = Arrival[To]; In != nullptr;
       In = In->From == From ? nullptr : Arrival[In->From])
    Found.Edges.push_back(*In);
  std::ranges::reverse(Found.Edges);
  return Found;
}

std::vector<Segment> segmentsOf(const std::vector<Edge> &Edges) {
  if (Edges.empty())
    return {};
  std::vector<Segment> Segments{{Edges.front().From, Edges.front().From}};
  for (const Edge &Link : Edges) {
    if (Link.Kind == Relation::ProgramOrder) {
      Segments.back().Last = Link.To;
    } else {
      Segments.back().Exit = Link.Kind;
      Segments.push_back({Link.To, Link.To});
    }
  }
  return Segments;
}

/// The cell that a failed assertion looked at last, or null.
Address subjectOf(const FailureGraph &E) {
  if (E.result().Kind != FailureKind::Assertion || E.culprits().empty())
    return Address::Null;
  for (const int I :
       E.threads()[E[E.culprits().back()].Thread] | std::views::reverse)
    if (isRead(E[I]))
      return E.cellOf(I);
  return Address::Null;
}

} // namespace

// Every cycle passes through an access that the schedule delays, so the search
// starts from those only.
std::vector<Segment> findCycle(const FailureGraph &E, const Schedule &Order) {
  constexpr int MostStarts = 64;
  int Starts = 0;
  const Address Subject = subjectOf(E);
  // An execution may also have reorderings that do no harm. Those that delay
  // the failure's own variable are the likeliest to matter.
  const auto IsOnSubject = [&](const Edge &Link) {
    return Link.Kind != Relation::ProgramOrder && E.cellOf(Link.To) == Subject;
  };
  // Out of order, a library's own accesses make many cycles that do no harm.
  const bool OutOfOrder = runsOutOfOrder(E.result().MemoryModel);
  const auto IsInLibrary = [&](const Edge &Link) {
    return OutOfOrder && Link.Kind != Relation::ProgramOrder &&
           !E[Link.To].Call.empty();
  };
  const auto Rank = [&](const Route &R) {
    const bool Aside = OutOfOrder
                           ? std::ranges::none_of(R.Edges, IsOnSubject)
                           : R.Edges.empty() ||
                                 R.Edges.back().Kind != Relation::FromRead ||
                                 !IsOnSubject(R.Edges.back());
    return std::tuple(R.Length / Change,
                      std::ranges::any_of(R.Edges, IsInLibrary), Aside,
                      R.Length);
  };
  Route Best;
  for (const int I : E.steps()) {
    if (!Order.Delayed[I] || !E[I].Scheduled || ++Starts > MostStarts)
      continue;
    Route Other = shortestRoute(E, I, I, false);
    if (Rank(Other) < Rank(Best))
      Best = std::move(Other);
  }
  std::vector<Segment> Cycle = segmentsOf(Best.Edges);
  if (!Cycle.empty()) {
    Cycle.front().First = Cycle.back().First;
    Cycle.pop_back();
  }
  return Cycle;
}

std::vector<Segment> findSynchronisation(const FailureGraph &E, int From,
                                         int To) {
  return segmentsOf(shortestRoute(E, From, To, true).Edges);
}

} // namespace fencepost::report
