// fencepost fix: finds the cheapest fences and orders that repair a program.

#include "repair/Commands.h"
#include "repair/Messages.h"
#include "repair/Patch.h"
#include "repair/Trial.h"

#include <algorithm>

namespace fencepost::repair {
namespace {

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
       Race = Program.explore(Probed, languageModel(), Orders)) {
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
  std::vector<Model> Machines = defaultModels();
  std::erase_if(Machines, racesAreErrors);
  say("For the fences that the hardware alone needs, use --model=" +
      namesOf(Machines) +
      (AnyVolatile ? "; to read volatile as atomic, --volatile=relaxed."
                   : "."));
}

/// Names what a repair would have to change inside a critical section. Returns
/// false if not even that would do.
bool adviseOnSections(Trial &Bench, const Offer &All) {
  std::optional<Found> Best = Bench.cheapestOf(All.Knobs);
  if (!Best)
    return false;
  say("No repair was found outside the critical sections. Code that runs "
      "inside one is taken for the test's, and is never changed:");
  std::vector<Knob> Allowed = All.without(Bench.Marked.inside());
  for (size_t K = 0; K < Allowed.size(); ++K)
    if (Best->Settings[K] >= Allowed[K].Settings.size())
      sayAt(All.where(K), "a repair would change this, which runs between "
                          "fencepost_enter and fencepost_leave");
  say("If that is the lock's own code, as when locks nest, mark only sections "
      "in which it does not run.");
  return true;
}

void explainWhyNot(Trial &Bench, const Binary &Original) {
  Subject &Program = Bench.Program;
  if (Result Sc = Program.explore(Original, strongestModel());
      Sc.Answer == Verdict::Violation) {
    say("No fence can help: the algorithm itself is wrong. With no reordering "
        "at all, it " +
        describe(Sc));
    say("'fencepost check --model=sc' shows the execution.");
    return;
  }
  Offer All = Bench.offer();
  Overrides Strongest = overridesFor(All.Knobs, strongest(All.Knobs));
  std::optional<Result> Left = Bench.failureWith(Strongest);
  if (!Left && adviseOnSections(Bench, All)) {
    Bench.blameInstalled(/*OrNameThem=*/true);
    return;
  }
  if (Left && Left->Kind == FailureKind::DataRace) {
    std::set<unsigned> Plain;
    for (const LocatedSite &S : Bench.Sites)
      if (S.Orders.Ordering == Order::Plain)
        Plain.insert(S.Index);
    return adviseOnRaces(Program, Bench.Probed, Strongest, *Left, Plain);
  }
  say("No repair was found. With a seq_cst fence wherever one can be written, "
      "the program " +
      (Left ? "still " + describe(*Left) : "is not verified"));
  if (!Bench.blameInstalled(/*OrNameThem=*/true))
    say("The accesses to keep apart may be in one expression or in a system "
        "header; 'fencepost check' names them.");
}

/// Warns of each change that may leave the lock itself broken.
void qualify(Trial &Bench, const Offer &All, const Choice &Chosen) {
  const Roles &Guess = Bench.roles();
  bool InTest = false;
  for (size_t K = 0; K < All.Places.size(); ++K) {
    const Place &Where = All.Places[K];
    if (Chosen[K] == 0 || Where.Form == Place::Shape::InMacro ||
        Guess.of(Where.Within) != Role::Test)
      continue;
    InTest = true;
    sayAt(All.where(K), "this fence seems to be in the test, so other callers "
                        "of the lock may need it too");
  }
  Bench.blameInstalled(/*OrNameThem=*/InTest);
}

/// Nothing if a hasty search has chosen a repair that fails after all.
std::optional<driver::ExitCode> tryToRepair(Trial &Bench,
                                            const Binary &Original) {
  Subject &Program = Bench.Program;
  std::optional<Found> Best = Bench.cheapestOutsideSections();
  if (!Best) {
    explainWhyNot(Bench, Original);
    return driver::ExitViolation;
  }

  Offer All = Bench.offer();
  Patch Repair(Program);
  for (size_t K = 0; K < All.Knobs.size(); ++K) {
    Strength Chosen = All.Knobs[K].Settings[Best->Settings[K]];
    if (K < All.Places.size())
      Repair.addFence(All.Places[K], Chosen.Ordering);
    else
      Repair.reorder(All.Accesses[K - All.Places.size()], Chosen);
  }
  Standing After = Repair.verify();
  if (After.Violation)
    return std::nullopt;
  Repair.print();
  sayStanding("With " + countOf(Repair.size(), "change") + " the program",
              After);
  qualify(Bench, All, Best->Settings);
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

  Program.IsHasty = true;
  Trial Bench(Program);
  std::optional<driver::ExitCode> Code;
  while (!(Code = tryToRepair(Bench, Original)))
    Bench.beThorough();
  return *Code;
}

} // namespace fencepost::repair
