// Says what to change in an installed library's header, which is never patched.

#include "repair/Installed.h"

#include "repair/Messages.h"
#include "repair/Offer.h"

#include <algorithm>

namespace fencepost::repair {
namespace {

using SiteList = std::vector<const LocatedSite *>;

/// The atomic and volatile accesses of installed headers, but not those whose
/// order is an argument that the user's code passes.
SiteList installedSites(const std::vector<LocatedSite> &Sites,
                        const std::vector<Access> &Accesses) {
  std::set<unsigned> Spelt;
  for (const Access &A : Accesses)
    if (!A.Spellings.empty())
      std::ranges::copy(A.sites(), std::inserter(Spelt, Spelt.end()));
  SiteList Found;
  for (const LocatedSite &S : Sites)
    if (S.Installed && !S.Probe && !Spelt.contains(S.Index) &&
        (S.Volatile || S.Orders.Ordering != Order::Plain))
      Found.push_back(&S);
  return Found;
}

bool sayOrders(Subject &Program, const Binary &Probed, const SiteList &Sites) {
  std::map<std::tuple<std::string, unsigned, unsigned, SiteKind, Order, Order>,
           SiteList>
      Alike;
  for (const LocatedSite *S : Sites)
    if (const Location &Where = S->Positions.front();
        S->Orders.Ordering != Order::Plain && !S->Assembly)
      Alike[{Where.File, Where.Line, Where.Column, S->Kind, S->Orders.Ordering,
             S->Orders.Failure}]
          .push_back(S);
  const Prices Price(Program.invocation().Settings.Models);
  std::vector<const LocatedSite *> Examples;
  std::vector<Knob> Knobs;
  for (const auto &[Key, Group] : Alike) {
    std::vector<unsigned> Indices;
    for (const LocatedSite *S : Group)
      Indices.push_back(S->Index);
    Examples.push_back(Group.front());
    Knobs.push_back(strengthening(std::move(Indices), Group.front()->Kind,
                                  Group.front()->Orders, PerChange, Price));
  }
  std::optional<Found> Best = findCheapest(Knobs, [&](const Overrides &Orders) {
    return Program.tryOrders(Probed, Orders).Violation;
  });
  if (!Best)
    return false;
  say("Stronger orders in an installed library would remove the failure for "
      "all its callers:");
  for (size_t K = 0; K < Knobs.size(); ++K)
    if (const LocatedSite &S = *Examples[K]; Best->Settings[K] != 0)
      say(S.Positions.front().File + ':' +
          std::to_string(S.Positions.front().Line) + ": make the " +
          describe(S.Kind, S.Orders) + " " +
          describe(Knobs[K].Settings[Best->Settings[K]]));
  return true;
}

} // namespace

bool adviseOnInstalled(Subject &Program, const Binary &Probed,
                       const std::vector<LocatedSite> &Sites,
                       const std::vector<Access> &Accesses,
                       const Result &Violation, bool OrNameThem) {
  SiteList Installed = installedSites(Sites, Accesses);
  std::set<int> Reached;
  for (const Step &S : Violation.Failing.Steps)
    Reached.insert(S.SiteIndex);
  std::set<std::string> Files;
  for (const LocatedSite *S : Installed)
    if (Reached.contains(static_cast<int>(S->Index)))
      Files.insert(S->Positions.front().File);
  if (Files.empty())
    return false;
  if (!sayOrders(Program, Probed, Installed)) {
    if (!OrNameThem)
      return false;
    say("The fault may be in " + listOf({Files.begin(), Files.end()}) +
        ", which the failing execution synchronises through.");
  }
  say("An installed header is never patched. To repair it, copy it to a folder "
      "of your own, name that with -I, and run fix again.");
  return true;
}

} // namespace fencepost::repair
