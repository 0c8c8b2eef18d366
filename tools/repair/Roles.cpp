// Guesses which functions are the lock and which are its test, from the calls
// that the source makes by name.

#include "repair/Roles.h"

namespace fencepost::repair {

Roles::Roles(const Sources &Parsed, const std::vector<LocatedSite> &Sites,
             const std::set<unsigned> &Inside) {
  for (const Unit &U : Parsed.units()) {
    for (const Place &P : U.Places)
      Functions.try_emplace({P.Within.File, P.Within.Begin}, P.Within);
    for (const auto &[Caller, Callee] : U.Calls) {
      Callers[Callee].insert(Caller);
      // The source does not spell out the call of a destructor.
      Callers["~" + Callee].insert(Caller);
    }
  }
  // All lambdas have the empty name, and so has a call that names no callee.
  Callers.erase("");

  std::set<std::string> Names;
  for (const LocatedSite &S : Sites) {
    if (S.Probe || S.Installed || Inside.contains(S.Index) ||
        (!S.Volatile && S.Orders.Ordering == Order::Plain))
      continue;
    if (const Function *F = functionAt(S.Point)) {
      Synchronising.emplace(F->File, F->Begin);
      Names.insert(F->Name);
    }
  }
  LeadToSynchronising = withCallers(std::move(Names));
  Entering = withCallers({"fencepost_enter"});
  Leaving = withCallers({"fencepost_leave"});
}

const Function *Roles::functionAt(SourcePoint Point) const {
  for (auto F = Functions.upper_bound(Point); F != Functions.begin();)
    if ((--F)->second.contains(Point))
      return &F->second;
  return nullptr;
}

std::set<std::string> Roles::withCallers(std::set<std::string> Names) const {
  for (std::vector Work(Names.begin(), Names.end()); !Work.empty();) {
    auto Found = Callers.find(Work.back());
    Work.pop_back();
    if (Found == Callers.end())
      continue;
    for (const std::string &Caller : Found->second)
      if (Names.insert(Caller).second)
        Work.push_back(Caller);
  }
  return Names;
}

Role Roles::at(SourcePoint Point) const {
  const Function *F = functionAt(Point);
  return F ? of(*F) : Role::Lock;
}

Role Roles::of(const Function &F) const {
  if (!Callers.contains(F.Name) ||
      (Entering.contains(F.Name) && Leaving.contains(F.Name)))
    return Synchronising.contains({F.File, F.Begin}) ? Role::Both : Role::Test;
  return LeadToSynchronising.contains(F.Name) ? Role::Lock : Role::Bystander;
}

} // namespace fencepost::repair
