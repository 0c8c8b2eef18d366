// Learns which sites of a probed program run inside a marked critical section.
//
// The failing executions that a repair meets show most of those sites. The
// others are found by a copy of the program that counts the sections which each
// thread is in. At a watched probe, a thread whose count is not zero runs a
// second probe.

#include "repair/Sections.h"

#include "driver/Error.h"
#include "options/Files.h"

#include <algorithm>
#include <ranges>

namespace fencepost::repair {
namespace {

bool importsMarkers(const Binary &Program) {
  std::string Bytes;
  driver::throwIf(readFile(Program.Path, Bytes));
  return Bytes.find("__fencepost_enter") != std::string::npos;
}

} // namespace

Sections::Sections(Subject &Program, const Binary &Probed,
                   const std::vector<Place> &Places,
                   const std::vector<LocatedSite> &Sites)
    : Program(Program), Places(Places), HasMarkers(importsMarkers(Probed)) {
  for (const LocatedSite &S : Sites)
    SiteAt[S.Index] = &S;
}

void Sections::learn(const Trace &Seen) {
  struct Thread {
    int Depth = 0;
    /// The probes that it ran since it last entered or left a section.
    std::vector<unsigned> Probes;
  };
  std::map<unsigned, Thread> Threads;
  for (const Step &S : Seen.Steps) {
    Thread &Own = Threads[S.Thread];
    if (S.Kind == StepKind::Enter || S.Kind == StepKind::Leave) {
      Own = {Own.Depth + (S.Kind == StepKind::Enter ? 1 : -1)};
      continue;
    }
    auto Found = SiteAt.find(S.SiteIndex);
    if (S.Kind == StepKind::Flush || Found == SiteAt.end())
      continue;
    const LocatedSite &Site = *Found->second;
    if (Own.Depth > 0)
      Inside.insert(Site.Index);
    if (Site.Probe) {
      Own.Probes.push_back(*Site.Probe);
    } else if (!ProbeBefore.contains(Site.Index)) {
      auto Passed = std::views::reverse(Own.Probes);
      auto Last = std::ranges::find_if(Passed, [&](unsigned Probe) {
        return Places[Probe].Within.contains(Site.Point);
      });
      if (Last != Passed.end())
        ProbeBefore[Site.Index] = *Last;
    }
  }
}

std::optional<unsigned> Sections::probeFor(unsigned Site) const {
  auto Found = ProbeBefore.find(Site);
  return Found == ProbeBefore.end() ? SiteAt.at(Site)->Probe : Found->second;
}

/// Gives the sites of another build the orders that the same text has here.
Overrides Sections::translate(const Overrides &Orders,
                              const std::vector<LocatedSite> &Others) const {
  auto TextOf = [](const LocatedSite &S) {
    return std::tuple(S.Probe, S.Probe ? SourcePoint{} : S.Point, S.Kind,
                      S.Orders.Ordering, S.Orders.Failure);
  };
  std::map<decltype(TextOf({})), Strength> ByText;
  for (auto [Site, Given] : Orders)
    ByText[TextOf(*SiteAt.at(Site))] = Given;
  Overrides Same;
  for (const LocatedSite &S : Others)
    if (auto Found = ByText.find(TextOf(S)); Found != ByText.end())
      Same[S.Index] = Found->second;
  return Same;
}

void Sections::survey(const Overrides &Orders,
                      const std::vector<unsigned> &Changed) {
  if (!HasMarkers)
    return;
  // To watch every probe would keep loops that only pause from being deleted.
  std::set<unsigned> Watched;
  for (unsigned Site : Changed)
    if (std::optional<unsigned> Probe = probeFor(Site))
      Watched.insert(*Probe);
  Binary Watching = Program.buildProbed(Places, Watched);
  std::vector<LocatedSite> Others = Program.sitesOf(Watching);
  std::set<unsigned> Reached =
      Program.reachedBy(Watching, translate(Orders, Others));

  std::set<unsigned> Caught;
  for (const LocatedSite &S : Others)
    if (S.Probe && *S.Probe >= Places.size() && Reached.contains(S.Index))
      Caught.insert(*S.Probe - Places.size());
  for (unsigned Site : std::views::keys(SiteAt))
    if (std::optional<unsigned> Probe = probeFor(Site);
        Probe && Caught.contains(*Probe))
      Inside.insert(Site);
}

} // namespace fencepost::repair
