// The fences and orders that fix may choose from, and their prices.

#include "repair/Offer.h"

#include <algorithm>

namespace fencepost::repair {
namespace {

// The parts of a price. Each outweighs any likely sum of those after it.
// PerChange comes between LastResort and PerWeight.
constexpr Cost InTest = Cost{1} << 48;
constexpr Cost LastResort = Cost{1} << 40;
constexpr Cost PerWeight = Cost{1} << 20;
constexpr Cost PerhapsInTest = Cost{1} << 17;
constexpr Cost PerFence = Cost{1} << 14;
constexpr Cost PerLoop = 64;
constexpr Cost Clutter = 32; // Of new braces, or a macro that is written out.
constexpr Cost SecondChoice = 1;
constexpr unsigned FarAway = 31;

/// A change to a macro counts once for each use, and would rather be avoided if
/// it has several.
Cost costOfChange(size_t Uses) {
  return (Uses * PerChange) + (Uses > 1 ? LastResort : 0);
}

/// A change outside the lock would repair the test and leave the lock broken.
Cost costOfRole(Role Around) {
  switch (Around) {
  case Role::Lock:
    return 0;
  case Role::Both:
    return PerhapsInTest;
  case Role::Bystander:
    return LastResort;
  case Role::Test:
    break;
  }
  return InTest;
}

/// Prices a fence at a place, by what surrounds it in its function.
class Surroundings {
public:
  Surroundings(const Place &Where, const std::vector<LocatedSite> &Sites)
      : Where(Where) {
    std::set<unsigned> Ordering;
    for (const LocatedSite &S : Sites) {
      if (S.Probe || !Where.Within.contains(S.Point))
        continue;
      Accesses.insert(S.Point.second);
      if (S.Volatile || S.Orders.Ordering != Order::Plain)
        Ordering.insert(S.Point.second);
    }
    if (!Ordering.empty())
      Accesses = std::move(Ordering);
  }

  Cost costOf(Order Kind) const {
    Cost Price = PerFence + (Where.LoopDepth * PerLoop) + distance(Kind);
    if (Where.Form == Place::Shape::Expression)
      Price += LastResort;
    return Where.Form == Place::Shape::Statement ? Price : Price + Clutter;
  }

private:
  /// The lines between the place and the access that a fence of this order
  /// belongs to. A release fence reads best just before its store, and any
  /// other just after the access that it holds back.
  unsigned distance(Order Kind) const {
    auto Near = Accesses.lower_bound(Where.Offset);
    if (Where.File != Where.Within.File ||
        Near == (Kind == Order::Release ? Accesses.end() : Accesses.begin()))
      return FarAway;
    if (Kind != Order::Release)
      --Near;
    auto [Low, High] = std::minmax(*Near, Where.Offset);
    auto Between = std::string_view(Where.File->Text).substr(Low, High - Low);
    return std::min(lineOf(Between, Between.size()), FarAway);
  }

  const Place &Where;
  std::set<unsigned> Accesses;
};

} // namespace

Knob strengthening(std::vector<unsigned> Sites, SiteKind Kind, Strength Current,
                   Cost Change, const Prices &Price) {
  Knob Made{std::move(Sites), strongerThan(Kind, Current)};
  for (Strength S : Made.Settings)
    Made.Costs.push_back(
        S == Current
            ? 0
            : Change + (Price.isSecondChoice(Kind) ? SecondChoice : 0) +
                  ((Price.of(Kind, S) - Price.of(Kind, Current)) * PerWeight));
  return Made;
}

Offer::Offer(const std::vector<Place> &AllPlaces,
             const std::vector<Access> &AllAccesses,
             const std::vector<LocatedSite> &Sites, const Roles &Guess,
             const Prices &Price) {
  std::map<unsigned, std::vector<unsigned>> SitesOf;
  std::map<unsigned, std::set<SourcePoint>> UsesOf;
  for (const LocatedSite &S : Sites)
    if (S.Probe) {
      SitesOf[*S.Probe].push_back(S.Index);
      UsesOf[*S.Probe].insert(S.Point);
    }
  for (const auto &[Number, Own] : SitesOf) {
    const Place &Where = Places.emplace_back(AllPlaces.at(Number));
    // A macro belongs to no function, and may be the lock wherever it is used.
    Role Around = Where.Form == Place::Shape::InMacro
                      ? std::min(Guess.of(Where.Within), Role::Bystander)
                      : Guess.of(Where.Within);
    Knob &Fence = Knobs.emplace_back(strengthening(
        Own, SiteKind::Fence, {},
        costOfChange(UsesOf[Number].size()) + costOfRole(Around), Price));
    Surroundings Near(Where, Sites);
    for (size_t S = 1; S < Fence.Settings.size(); ++S)
      Fence.Costs[S] += Near.costOf(Fence.Settings[S].Ordering);
  }

  for (const Access &A : AllAccesses) {
    if (A.Spellings.empty())
      continue;
    Accesses.push_back(A);
    Knobs.push_back(
        strengthening(A.sites(), A.Kind, A.Orders,
                      costOfChange(A.SitesAt.size()) +
                          ((A.Spellings.size() - 1) * PerChange) +
                          (A.Spellings[0].Expanded.empty() ? 0 : Clutter) +
                          costOfRole(Guess.at(A.where())),
                      Price));
  }
}

std::vector<Knob> Offer::without(const std::set<unsigned> &Sites) const {
  std::vector<Knob> Left = Knobs;
  for (Knob &K : Left)
    if (std::ranges::any_of(K.Sites,
                            [&](unsigned S) { return Sites.contains(S); })) {
      K.Settings.resize(1);
      K.Costs.resize(1);
    }
  return Left;
}

SourcePoint Offer::where(size_t KnobIndex) const {
  if (KnobIndex < Places.size())
    return {Places[KnobIndex].File, Places[KnobIndex].Offset};
  return Accesses[KnobIndex - Places.size()].where();
}

} // namespace fencepost::repair
