// Searches for the cheapest orders, guided by counterexamples.
//
// A choice gives each knob a setting. One that fails is grown, by strengthening
// knobs, until any further strengthening would remove the failure. Every repair
// must then exceed the grown choice at some knob: that is a clause. The
// cheapest choice that meets all clauses is tried next, and so the first to
// pass is the cheapest of all.

#include "repair/Search.h"

#include <algorithm>
#include <span>

namespace fencepost::repair {
namespace {

class Searcher {
public:
  Searcher(const std::vector<Knob> &Knobs, const Objector &Object)
      : Knobs(Knobs), Object(Object) {
    for (unsigned K = 0; K < Knobs.size(); ++K)
      for (size_t S = 1; S < Knobs[K].Settings.size(); ++S)
        Raises.push_back({K, static_cast<uint8_t>(S)});
    // Growing a choice keeps the raises that it tries first. With the cheap
    // ones first, a clause is left with the dearer changes, and lifts the cost
    // of the next choice sooner.
    std::ranges::sort(Raises, {}, [&](Raise R) {
      return std::tuple(Knobs[R.Knob].Costs[R.Setting], R.Knob, R.Setting);
    });
  }

  /// With ByAxioms, a choice is grown against the one execution that it failed
  /// in, without running the program.
  std::optional<Found> search(bool ByAxioms);
  void weaken(Found &);
  bool fails(const Choice &C) { return objectionTo(C).has_value(); }

private:
  struct Raise {
    unsigned Knob;
    uint8_t Setting;
  };
  using Test = std::function<bool(const Choice &)>;

  const std::optional<Result> &objectionTo(const Choice &);
  void grow(Choice &, std::span<const Raise>, const Test &StillFails) const;
  Clause clauseFrom(Choice Failing, const Test &StillFails) const;
  Clause clauseByRunning(Choice Failing, const Trace &);
  bool needsLuck(const Choice &) const;

  const std::vector<Knob> &Knobs;
  const Objector &Object;
  std::vector<Raise> Raises;
  std::map<Choice, std::optional<Result>> Tried;
  std::vector<Counterexample> Known;
};

const std::optional<Result> &Searcher::objectionTo(const Choice &C) {
  auto Answer = Tried.find(C);
  if (Answer == Tried.end())
    Answer = Tried.emplace(C, Object(overridesFor(Knobs, C))).first;
  return Answer->second;
}

void Searcher::grow(Choice &Failing, std::span<const Raise> Candidates,
                    const Test &StillFails) const {
  Choice Grown = Failing;
  for (Raise R : Candidates) {
    const std::vector<Strength> &Settings = Knobs[R.Knob].Settings;
    Strength Both = join(Settings[Grown[R.Knob]], Settings[R.Setting]);
    Grown[R.Knob] = static_cast<uint8_t>(std::ranges::find(Settings, Both) -
                                         Settings.begin());
  }
  if (Grown == Failing || StillFails(Grown)) {
    Failing = Grown;
  } else if (size_t Half = Candidates.size() / 2; Half != 0) {
    grow(Failing, Candidates.first(Half), StillFails);
    grow(Failing, Candidates.subspan(Half), StillFails);
  }
}

Clause Searcher::clauseFrom(Choice Failing, const Test &StillFails) const {
  grow(Failing, Raises, StillFails);
  Clause Exceed;
  for (unsigned K = 0; K < Knobs.size(); ++K) {
    const std::vector<Strength> &Settings = Knobs[K].Settings;
    uint32_t Beyond = 0;
    for (size_t S = 0; S < Settings.size(); ++S)
      if (!covers(Settings[Failing[K]], Settings[S]))
        Beyond |= uint32_t{1} << S;
    if (Beyond != 0)
      Exceed.push_back({K, Beyond});
  }
  return Exceed;
}

Clause Searcher::clauseByRunning(Choice Failing, const Trace &Seen) {
  std::set<int> Reached;
  for (const Step &S : Seen.Steps)
    Reached.insert(S.SiteIndex);
  // A knob whose sites the execution never reached cannot remove the failure.
  Choice Top = strongest(Knobs);
  for (size_t K = 0; K < Knobs.size() && !Seen.Steps.empty(); ++K)
    if (std::ranges::none_of(Knobs[K].Sites, [&](unsigned Site) {
          return Reached.contains(static_cast<int>(Site));
        }))
      Failing[K] = Top[K];
  return clauseFrom(Failing, [&](const Choice &C) { return fails(C); });
}

std::optional<Found> Searcher::search(bool ByAxioms) {
  std::vector<std::vector<Cost>> Costs;
  Costs.reserve(Knobs.size());
  for (const Knob &K : Knobs)
    Costs.push_back(K.Costs);
  HittingSet Solver(std::move(Costs));
  Known.clear();
  while (std::optional<Choice> Next = Solver.solve()) {
    Overrides Orders = overridesFor(Knobs, *Next);
    auto Survivor = std::ranges::find_if(
        Known, [&](const Counterexample &E) { return E.survives(Orders); });
    if (Survivor != Known.end()) {
      Solver.require(clauseFrom(*Next, [&](const Choice &C) {
        return Survivor->survives(overridesFor(Knobs, C));
      }));
      continue;
    }
    const std::optional<Result> &Objection = objectionTo(*Next);
    if (!Objection)
      return Found{*Next, Solver.isOptimal()};
    std::optional<Counterexample> New;
    if (ByAxioms && Objection->Answer == Verdict::Violation)
      New = Counterexample::from(*Objection);
    if (New && New->survives(Orders))
      Known.push_back(std::move(*New));
    else
      Solver.require(clauseByRunning(*Next, Objection->Failing));
  }
  return std::nullopt;
}

/// A weaker fence that is the same instruction saves nothing, and is wrong on
/// the next machine.
bool Searcher::needsLuck(const Choice &C) const {
  const Overrides Orders = overridesFor(Knobs, C);
  return std::ranges::any_of(Known, [&](const Counterexample &E) {
    return E.isRemovedByLuck(Orders);
  });
}

void Searcher::weaken(Found &Best) {
  Choice &Passing = Best.Settings;
  for (size_t K = 0; K < Knobs.size(); ++K) {
    const std::vector<Strength> &Settings = Knobs[K].Settings;
    std::vector<Strength> TooWeak;
    for (Choice Weaker = Passing; Weaker[K]-- != 0;) {
      Strength Wanted = Settings[Weaker[K]];
      if (!covers(Settings[Passing[K]], Wanted) ||
          std::ranges::any_of(TooWeak,
                              [&](Strength S) { return covers(S, Wanted); }))
        continue;
      if (fails(Weaker))
        TooWeak.push_back(Wanted);
      else if (needsLuck(Weaker))
        Best.KeepsFullFence = true;
      else
        Passing = Weaker;
    }
  }
}

} // namespace

Overrides overridesFor(const std::vector<Knob> &Knobs, const Choice &Chosen) {
  Overrides Orders;
  for (size_t K = 0; K < Knobs.size(); ++K)
    for (unsigned Site : Knobs[K].Sites)
      Orders[Site] = Knobs[K].Settings[Chosen[K]];
  return Orders;
}

Choice strongest(const std::vector<Knob> &Knobs) {
  Choice Top;
  for (const Knob &K : Knobs)
    Top.push_back(static_cast<uint8_t>(K.Settings.size() - 1));
  return Top;
}

std::optional<Found> findCheapest(const std::vector<Knob> &Knobs,
                                  const Objector &Object) {
  Searcher Search(Knobs, Object);
  std::optional<Found> Best = Search.search(/*ByAxioms=*/true);
  // The axioms only steer. Only runs of the program may decide that no choice
  // passes, or that no knob can be weakened.
  if (!Best && !Search.fails(strongest(Knobs)))
    Best = Search.search(/*ByAxioms=*/false);
  if (Best)
    Search.weaken(*Best);
  return Best;
}

} // namespace fencepost::repair
