// The notes on a proof, and the proofs that are none.

#include "entry/Qualify.h"

#include "program/CarryOver.h"
#include "program/Tables.h"
#include "program/Usages.h"

#include <string_view>

namespace fencepost {
namespace {

/// Whether the user's own code has any call by which it could fail a check.
bool checksAnything() {
  for (const ModuleTable *M : modules()) {
    for (const Site &S : std::span(M->Sites, M->SiteCount)) {
      if (S.Kind != SiteKind::Call || !S.Name)
        continue;
      std::string_view Callee = S.Name;
      if (Callee == "__fencepost_enter" || Callee.starts_with("_ZN7testing"))
        return true;
      if (!S.Where->InSystemHeader &&
          (Callee == "__assert_fail" || Callee == "abort" ||
           Callee == "__cxa_throw"))
        return true;
    }
  }
  return false;
}

/// A fact on a read of uninitialised memory: one that decides, if any does.
std::optional<Fact> uninitialisedRead(const Facts &Known) {
  std::optional<Fact> Found;
  for (const Fact &Each : Known)
    if (Each.About == Fact::Uninitialised && Each.Subject < siteCount() &&
        (!Found || Each.Detail > Found->Detail))
      Found = Each;
  return Found;
}

std::string placeOf(uint64_t SiteIndex) {
  if (SiteIndex >= siteCount())
    return "a library call";
  Frame At{nullptr, &siteAt(SiteIndex)};
  Location Where = userLocation(&At);
  return Where.File + ":" + std::to_string(Where.Line);
}

bool asksForAnyValue(const Fact &Read) {
  const Site &At = siteAt(Read.Subject);
  return At.Kind == SiteKind::Call && At.Name &&
         std::string_view(At.Name).starts_with("__VERIFIER_nondet");
}

/// Empty if there is none.
std::string reasonAgainstProof(const Coverage &Covered) {
  if (!Covered.HasExecution)
    return "the assumptions drop every execution, so nothing was checked";
  if (int Status = Covered.Seen.EarlyExitStatus)
    return "the program exits with status " + std::to_string(Status) +
           " before it starts a thread, so nothing was checked; give it "
           "--arguments if it needs any, or --exit-status=0 if that is a "
           "failure";
  std::optional<Fact> Read = uninitialisedRead(Covered.Known);
  if (!Read || !Read->Detail)
    return "";
  if (asksForAnyValue(*Read))
    return "the program asks for an arbitrary value at " +
           placeOf(Read->Subject) +
           "; nothing fails with the few that were tried, but it could be "
           "anything";
  return "an uninitialised value decides what happens at " +
         placeOf(Read->Subject) +
         "; nothing fails if it is zero or a pattern, but it could be anything";
}

void addNotes(Result &Found, const Remarks &Seen, const Options &Opts) {
  if (Seen.ExitStatus)
    Found.Notes.push_back(
        "the program can exit with status " + std::to_string(Seen.ExitStatus) +
        ", which is not counted as a failure; --exit-status=0 makes it one");
  if (Seen.StuckAt)
    Found.Notes.push_back(
        "a thread can be stuck for ever at " + Seen.StuckAt->File + ":" +
        std::to_string(Seen.StuckAt->Line) +
        " when the program exits; join it to have that count as a deadlock");
  if (Seen.Prints && !Opts.Outcomes && !Opts.ExitStatus && !checksAnything())
    Found.Notes.emplace_back(
        "the program prints, but asserts and marks nothing, so what it prints "
        "was not checked; --outcomes lists it");
}

} // namespace

std::optional<std::string> describePassedLoad(const Facts &Known) {
  auto Pair = std::ranges::find(Known, Fact::Passed, &Fact::About);
  if (Pair == Known.end())
    return std::nullopt;
  if (Pair->Detail == NoCounterpart)
    return "C has no atomic for the instruction at " + placeOf(Pair->Subject);
  if (Pair->Detail == AfterAssumption)
    return "a store after an assumption may pass the load at " +
           placeOf(Pair->Subject);
  return "the store at " + placeOf(Pair->Detail) + " may pass the load at " +
         placeOf(Pair->Subject);
}

void qualify(Result &Found, const Coverage &Covered, const Options &Opts) {
  for (size_t I = 0; I < Covered.Seen.Dropped.size(); ++I)
    if (uint64_t Count = Covered.Seen.Dropped[I])
      Found.Dropped[nameOf(static_cast<Drop>(I))] = Count;
  if (auto Read = uninitialisedRead(Covered.Known);
      Read && !asksForAnyValue(*Read) &&
      (Found.Answer == Verdict::Inconclusive ||
       (Found.Answer == Verdict::Verified && !Read->Detail)))
    Found.Notes.push_back("an uninitialised value is read at " +
                          placeOf(Read->Subject) +
                          "; only zero and a pattern were tried for it");
  std::ranges::move(notesOnUsages(Covered.Known),
                    std::back_inserter(Found.Notes));
  if (Found.Answer != Verdict::Verified)
    return;
  Found.Message = reasonAgainstProof(Covered);
  if (Found.Message.empty())
    addNotes(Found, Covered.Seen, Opts);
  Found.IsExhaustive = !Found.Message.empty();
  if (Found.IsExhaustive)
    Found.Answer = Verdict::Inconclusive;
}

} // namespace fencepost
