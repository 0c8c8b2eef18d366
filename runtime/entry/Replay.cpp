// A token of today's is simply played. One of the first release names a program
// by a digest, its variables by their addresses and an execution by its steps,
// and today's pass and library models may give an unchanged source others of
// each. Whatever fails here is a true failure of this binary, so such a token
// is tried as it is, then with the addresses that a new search finds, and last
// that search's own failure stands in for it.

#include "entry/Replay.h"

#include "entry/Tournament.h"
#include "entry/Witness.h"
#include "program/Native.h"
#include "program/Tables.h"
#include "workers/Signals.h"

namespace fencepost {
namespace {

/// What the search may take for a token that may well be another program's.
constexpr uint64_t StrangersWork = 200'000'000;

constexpr const char *OtherBinary =
    "the replay token was made by another binary, or with other arguments";

bool fails(Workbench &Bench, const Token &T, const Options &Its) {
  configure(Its, !T.IsCurrent);
  return play(Bench, T).Answer == Verdict::Violation;
}

/// A token for the same failure as Old's, or else for one under its options.
std::optional<Token> migrate(Workbench &Bench, const Token &Old, Options Its,
                             bool &Replaced) {
  if (fails(Bench, Old, Its))
    return Old;
  configure(Its);
  Its.Diagnose = false;
  Its.Jobs = 1;
  watchForInterrupts(Its.Timeout);
  Result Found =
      checkModels(Bench, Its,
                  Old.Binary == programDigest() ? UINT64_MAX : StrangersWork)
          .front();
  std::string Unused;
  std::optional<Token> New = decodeToken(Found.Replay, Unused);
  if (!New)
    return std::nullopt;
  Token Moved = Old;
  Moved.Known = New->Known;
  std::erase_if(Moved.Known,
                [](const Fact &F) { return !isInFirstEdition(F.About); });
  Replaced = !fails(Bench, Moved, Its);
  return Replaced ? New : Moved;
}

} // namespace

std::optional<Result> replayToken(Workbench &Bench, const Options &Opts,
                                  std::string &Error) {
  std::optional<Token> T = decodeToken(Opts.Replay, Error);
  if (!T)
    return std::nullopt;
  Options Its = optionsOf(*T, Opts);
  bool Fits = T->Binary == programDigest(), Replaced = false;
  if ((T->IsCurrent && !Fits) || configure(Its)) {
    Error = OtherBinary;
    return std::nullopt;
  }
  if (!T->IsCurrent && !(T = migrate(Bench, *T, Its, Replaced))) {
    Error = Fits ? "the replay token is from an earlier release, and its "
                   "failure is not one that this release finds"
                 : OtherBinary;
    return std::nullopt;
  }

  configure(Its, !T->IsCurrent);
  stopAtFailures();
  Result Found = play(Bench, *T);
  Found.Executions = 1;
  if (Replaced)
    Found.Notes.emplace_back(
        "the token is from an earlier release, whose steps do not fit this "
        "build; a search with its options found the failure that is shown");
  else if (!Fits)
    Found.Notes.emplace_back(
        "the token is from an earlier release and another build of a program; "
        "its steps lead to a failure in this one too");
  return Found;
}

} // namespace fencepost
