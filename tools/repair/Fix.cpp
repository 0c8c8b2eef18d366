// fencepost fix: finds the cheapest fences and orders that repair a program.

#include "repair/Commands.h"
#include "repair/Messages.h"
#include "repair/Patch.h"
#include "repair/Search.h"

#include <algorithm>

namespace fencepost::repair {
namespace {

// Each of these outweighs any likely sum of those after it.
constexpr Cost LastResort = Cost{1} << 40;
constexpr Cost PerChange = Cost{1} << 30;
constexpr Cost PerWeight = Cost{1} << 20;
constexpr Cost PerFence = Cost{1} << 14;
constexpr Cost PerLoop = 64;
constexpr Cost Clutter = 32; // Of new braces, or a macro that is written out.
constexpr unsigned FarAway = 31;

/// A change to a macro counts once for each use, and would rather be avoided if
/// it has several.
Cost costOfChange(size_t Uses) {
  return (Uses * PerChange) + (Uses > 1 ? LastResort : 0);
}

/// Prices a fence at a place, by what surrounds it in its function.
class Surroundings {
public:
  Surroundings(const Place &Where, const std::vector<LocatedSite> &Sites,
               const Sources &Parsed)
      : Where(Where) {
    std::set<unsigned> Ordering;
    for (const LocatedSite &S : Sites) {
      auto [File, Offset] = S.Point;
      if (S.Probe || File != Where.Within.File || Offset < Where.Within.Begin ||
          Offset >= Where.Within.End)
        continue;
      Accesses.insert(Offset);
      if (S.Volatile || S.Orders.Ordering != Order::Plain)
        Ordering.insert(Offset);
    }
    InHarness = Ordering.empty() &&
                (Where.Within.Name.empty() ||
                 std::ranges::none_of(Parsed.units(), [&](const Unit &U) {
                   return U.Called.contains(Where.Within.Name);
                 }));
    if (!Ordering.empty())
      Accesses = std::move(Ordering);
  }

  Cost costOf(Order Kind) const {
    Cost Price = PerFence + (Where.LoopDepth * PerLoop) + distance(Kind);
    if (InHarness)
      Price += LastResort;
    if (Where.Form == Place::Shape::Expression)
      Price += LastResort;
    return Where.Form == Place::Shape::Statement ? Price : Price + Clutter;
  }

private:
  /// A release fence reads best just before its store, and any other just after
  /// the access that it holds back.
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
  /// In a thread's function or main, with no atomic access of its own. A fence
  /// there would repair the test and leave the lock broken.
  bool InHarness = false;
};

/// The changes on offer. The knobs are the places' and then the accesses'.
struct Candidates {
  std::vector<Place> Places;
  std::vector<Access> Accesses;
  std::vector<Knob> Knobs;
};

template <typename Pricer>
Knob knobFor(std::vector<unsigned> Sites, SiteKind Kind, Strength Now,
             Pricer Price) {
  Knob Made{std::move(Sites), strongerThan(Kind, Now)};
  for (Strength S : Made.Settings)
    Made.Costs.push_back(
        S == Now ? 0 : Price(S) + ((weightOf(S) - weightOf(Now)) * PerWeight));
  return Made;
}

void offerFences(Candidates &Offer, const std::vector<Place> &Places,
                 const std::vector<LocatedSite> &Sites, const Sources &Parsed) {
  std::map<unsigned, std::vector<unsigned>> SitesOf;
  std::map<unsigned, std::set<SourcePoint>> UsesOf;
  for (const LocatedSite &S : Sites)
    if (S.Probe) {
      SitesOf[*S.Probe].push_back(S.Index);
      UsesOf[*S.Probe].insert(S.Point);
    }
  for (const auto &[Number, Own] : SitesOf) {
    const Place &Where = Places.at(Number);
    Surroundings Around(Where, Sites, Parsed);
    Cost Change = costOfChange(UsesOf[Number].size());
    Offer.Places.push_back(Where);
    Offer.Knobs.push_back(knobFor(Own, SiteKind::Fence, {}, [&](Strength S) {
      return Change + Around.costOf(S.Ordering);
    }));
  }
}

void offerOrders(Candidates &Offer, const std::vector<LocatedSite> &Sites,
                 const Sources &Parsed) {
  for (const Access &A : findAccesses(Sites, Parsed)) {
    if (A.Spellings.empty())
      continue;
    Cost Change = costOfChange(A.SitesAt.size()) +
                  ((A.Spellings.size() - 1) * PerChange) +
                  (A.Spellings[0].Expanded.empty() ? 0 : Clutter);
    Offer.Accesses.push_back(A);
    Offer.Knobs.push_back(
        knobFor(A.sites(), A.Kind, A.Orders, [&](Strength) { return Change; }));
  }
}

/// "want" for "want[1]", and "nodes.next" for "nodes[0].next".
std::string withoutIndices(const std::string &Variable) {
  std::string Name;
  int Depth = 0;
  for (char C : Variable) {
    Depth += C == '[' ? 1 : 0;
    if (Depth == 0)
      Name += C;
    Depth -= C == ']' ? 1 : 0;
  }
  return Name;
}

/// Makes the variables that race whatever the fences atomic, one by one, and
/// advises the user to do the same.
void adviseOnRaces(Subject &Program, const Binary &Probed, Overrides Orders,
                   Result Race, const std::set<unsigned> &Plain) {
  say("No fence or stronger order can remove this: what threads read and write "
      "at the same time must be atomic.");
  std::set<std::string> Named;
  bool AnyVolatile = false;
  for (size_t Before = 0;
       Race.Answer == Verdict::Violation &&
       Race.Kind == FailureKind::DataRace && !Race.Failing.Culprits.empty();
       Race = Program.explore(Probed, Model::RC11, Orders)) {
    const Step *Racing = &Race.Failing.Steps[Race.Failing.Culprits.front()];
    if (Racing->Ordering != Order::Plain)
      Racing = &Race.Failing.Steps[Race.Failing.Culprits.back()];
    AnyVolatile = AnyVolatile || Racing->Volatile;
    if (std::string Name = withoutIndices(Racing->Variable);
        Named.insert(Name).second)
      say(Racing->Where.File + ':' + std::to_string(Racing->Where.Line) +
          ": make '" + Name + "' atomic (_Atomic in C, std::atomic in C++)");
    Before = Orders.size();
    for (const Step &S : Race.Failing.Steps)
      if (S.Cell == Racing->Cell && Plain.contains(S.SiteIndex))
        Orders[S.SiteIndex] = {Order::SeqCst};
    if (Orders.size() == Before)
      break;
  }
  say("If it is data rather than part of a protocol, guard it with a lock "
      "instead. Then run fix again.");
  say(std::string("For the fences that the hardware alone needs, use "
                  "--model=sc,tso,pso") +
      (AnyVolatile ? "; to read volatile as atomic, --volatile=relaxed."
                   : "."));
}

void explainWhyNot(Subject &Program, const Binary &Original,
                   const Binary &Probed, const std::vector<LocatedSite> &Sites,
                   const Overrides &Strongest) {
  if (Result Sc = Program.explore(Original, Model::SC);
      Sc.Answer == Verdict::Violation) {
    say("No fence can help: the algorithm itself is wrong. With no reordering "
        "at all, it " +
        describe(Sc));
    say("'fencepost check --model=sc' shows the execution.");
    return;
  }
  std::optional<Result> Left = Program.tryOrders(Probed, Strongest).Violation;
  if (Left && Left->Kind == FailureKind::DataRace) {
    std::set<unsigned> Plain;
    for (const LocatedSite &S : Sites)
      if (S.Orders.Ordering == Order::Plain)
        Plain.insert(S.Index);
    return adviseOnRaces(Program, Probed, Strongest, *Left, Plain);
  }
  say("No repair was found. With a seq_cst fence wherever one can be written, "
      "the program " +
      (Left ? "still " + describe(*Left) : "is not verified"));
  say("The accesses to keep apart may be in one expression or in a system "
      "header; 'fencepost check' names them.");
}

} // namespace

driver::ExitCode fix(Subject &Program) {
  Binary Original = Program.buildOriginal();
  Standing Before = Program.check(Original);
  if (!Before.Violation) {
    sayStanding("The program", Before);
    say(Before.isVerified() ? "There is nothing to repair."
                            : "There is no failure to repair.");
    return Before.isVerified() ? driver::ExitVerified
                               : driver::ExitInconclusive;
  }
  say("The program " + describe(*Before.Violation));

  const Sources &Parsed = Program.sources();
  std::vector<Place> Places = Parsed.places();
  Binary Probed = Program.buildProbed(Places);
  std::vector<LocatedSite> Sites = Program.sitesOf(Probed);
  Candidates Offer;
  offerFences(Offer, Places, Sites, Parsed);
  if (!Program.invocation().has("--only-fences"))
    offerOrders(Offer, Sites, Parsed);

  // A candidate that is inconclusive ends the search too: more fences would not
  // make an endless program end.
  std::optional<Found> Best =
      findCheapest(Offer.Knobs, [&](const Overrides &Orders) {
        return Program.tryOrders(Probed, Orders).Violation;
      });
  if (!Best) {
    explainWhyNot(Program, Original, Probed, Sites,
                  overridesFor(Offer.Knobs, strongest(Offer.Knobs)));
    return driver::ExitViolation;
  }

  Patch Repair(Program);
  for (size_t K = 0; K < Offer.Knobs.size(); ++K) {
    Strength Chosen = Offer.Knobs[K].Settings[Best->Settings[K]];
    if (K < Offer.Places.size())
      Repair.addFence(Offer.Places[K], Chosen.Ordering);
    else
      Repair.reorder(Offer.Accesses[K - Offer.Places.size()], Chosen);
  }
  Standing After = Repair.verify();
  Repair.print();
  sayStanding("With " + countOf(Repair.size(), "change") + " the program",
              After);
  if (!Best->Cheapest)
    say("Each change is needed, but there were too many combinations to rule "
        "out a smaller repair.");
  bool InPlace = Program.invocation().has("--in-place");
  if (!After.isVerified()) {
    say(std::string("The patch removes every failure that was found, but is "
                    "not proved") +
        (InPlace ? ", so no file was changed." : "."));
    return driver::ExitInconclusive;
  }
  if (InPlace)
    Repair.applyInPlace();
  return driver::ExitVerified;
}

} // namespace fencepost::repair
