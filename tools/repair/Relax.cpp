// fencepost relax: finds the weakest orders and fewest fences that verify.

#include "options/Words.h"
#include "repair/Commands.h"
#include "repair/Messages.h"
#include "repair/Patch.h"
#include "repair/Prices.h"
#include "repair/Search.h"

#include <algorithm>

namespace fencepost::repair {
namespace {

constexpr Cost SavingPerWeight = Cost{1} << 10;
constexpr Cost SavingPerFence = 2 * SavingPerWeight;
constexpr Cost PerEdit = 1;

/// Why the access must stay as it is, or an empty string. The check says
/// nothing about code that it never runs.
std::string reasonToKeep(const Access &A, const std::set<unsigned> &Reached,
                         const Sources &Parsed) {
  auto IsReached = [&](unsigned Site) { return Reached.contains(Site); };
  for (const auto &[Point, Sites] : A.SitesAt)
    if (A.Spellings.size() > 1 ? !std::ranges::all_of(Sites, IsReached)
                               : std::ranges::none_of(Sites, IsReached))
      return A.SitesAt.size() == 1 && A.Spellings.size() <= 1
                 ? "no execution reaches it"
                 : "its macro also makes accesses that no execution reaches";
  if (A.IsAssembly)
    return "it is inline assembly";
  if (A.Spellings.empty())
    return "it is in a library, or written in a way that cannot be changed";
  for (const Spelling &S : A.Spellings)
    if (!S.Defined.empty())
      for (SourcePoint Use : Parsed.usesOf(S.Defined))
        if (!A.SitesAt.contains(Use))
          return "the macro " + std::string(S.Defined) +
                 " has uses that were not checked";
  return {};
}

Knob knobFor(const Access &A, const Prices &Price) {
  Knob Made{A.sites(), weakerThan(A.Kind, A.Orders)};
  for (Strength S : Made.Settings) {
    bool IsFence = A.Kind == SiteKind::Fence && S.Ordering != Order::Relaxed;
    Made.Costs.push_back(
        (A.Spellings.size() * ((Price.of(A.Kind, S) * SavingPerWeight) +
                               (IsFence ? SavingPerFence : 0))) +
        (S == A.Orders ? 0 : PerEdit));
  }
  return Made;
}

void sayHarness(const driver::Invocation &Call) {
  std::string Harness = joinWords(Call.Files);
  if (!Call.ProgramArguments.empty())
    Harness += " --arguments=" + quoteWord(joinWords(Call.ProgramArguments));
  if (!Call.Rest.empty())
    Harness += " -- " + joinWords(Call.Rest);
  say("This holds for the threads, rounds and assertions of '" + Harness +
      "' only. More threads or other callers may need stronger orders.");
}

} // namespace

driver::ExitCode relax(Subject &Program) {
  Binary Original = Program.buildOriginal();
  std::set<unsigned> Reached;
  Standing Before = Program.check(Original, &Reached);
  if (Before.Violation) {
    say("The program " + describe(*Before.Violation));
    say("Only a program that verifies can be relaxed; try 'fencepost fix'.");
    return driver::ExitViolation;
  }
  if (!Before.isVerified()) {
    sayStanding("The program", Before);
    say("Only a program that verifies can be relaxed. Give its threads a fixed "
        "number of rounds, or raise the limit.");
    return driver::ExitInconclusive;
  }

  const Sources &Parsed = Program.sources();
  const Prices Price(Program.invocation().Settings.Models);
  std::vector<Access> Accesses;
  std::vector<Knob> Knobs;
  std::set<std::tuple<const SourceFile *, unsigned, std::string>> Said;
  for (const Access &A : findAccesses(Program.sitesOf(Original), Parsed)) {
    if (A.Orders == Strength{})
      continue;
    if (std::string Reason = reasonToKeep(A, Reached, Parsed);
        !Reason.empty()) {
      std::string Note =
          "the " + describe(A.Kind, A.Orders) + " stays: " + Reason;
      auto [File, Offset] = A.where();
      if (Said.emplace(File, lineOf(File->Text, Offset), Note).second)
        sayAt(A.where(), Note);
      continue;
    }
    Accesses.push_back(A);
    Knobs.push_back(knobFor(A, Price));
  }

  bool AnyCut = false;
  std::optional<Found> Best = findCheapest(Knobs, [&](const Overrides &Orders) {
    Standing Trial = Program.tryOrders(Original, Orders);
    if (Trial.Violation || Trial.isVerified())
      return Trial.Violation;
    AnyCut = true;
    return std::optional(Trial.Inconclusive.front());
  });
  if (!Best) {
    say("A limit cut a search that had finished before; nothing was changed.");
    return driver::ExitInconclusive;
  }

  Patch Weaker(Program);
  for (size_t K = 0; K < Knobs.size(); ++K)
    Weaker.reorder(Accesses[K], Knobs[K].Settings[Best->Settings[K]]);
  Standing After = Weaker.size() == 0 ? Before : Weaker.verify();
  if (!After.isVerified()) {
    sayStanding("The relaxed program", After);
    say("The patch is withheld.");
    return driver::ExitInconclusive;
  }
  Weaker.print();
  sayStanding(Weaker.size() == 0
                  ? "Unchanged, the program"
                  : "With " + countOf(Weaker.size(), "change") + " the program",
              After);
  if (Best->KeepsFullFence)
    say("A fence that keeps a store before a load stays seq_cst: a weaker "
        "order "
        "verifies only where it is the same instruction.");
  say(std::string(Best->KeepsFullFence ? "No other" : "No single further") +
      " weakening verifies" +
      (AnyCut ? ", though for some a limit cut the search." : "."));
  sayHarness(Program.invocation());
  if (Program.invocation().has("--in-place"))
    Weaker.applyInPlace();
  return driver::ExitVerified;
}

} // namespace fencepost::repair
