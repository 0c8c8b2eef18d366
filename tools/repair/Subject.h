// Builds the user's program, with or without edits, and explores it.

#ifndef FENCEPOST_REPAIR_SUBJECT_H
#define FENCEPOST_REPAIR_SUBJECT_H

#include "driver/Invocation.h"
#include "driver/Workspace.h"
#include "repair/Counterexample.h"
#include "repair/Reports.h"
#include "repair/Sources.h"

namespace fencepost::repair {

struct Binary {
  std::string Path;
  Edits Applied; ///< The edits to the user's files that it was built with.
};

/// A site, and where it is in the user's unedited text. Point's file is null if
/// the site is in none of the user's files.
struct LocatedSite : SiteEntry {
  SourcePoint Point;
  /// It is in a file that cannot be patched, such as the header of an installed
  /// library. Point is then that of the user's call, which may pass the order.
  bool Installed = false;
};

/// What became of each model that was asked for.
struct Standing {
  /// Under a model that fails, and that no other failing model includes.
  std::optional<Result> Violation;
  std::vector<Result> Inconclusive;
  std::vector<Model> Verified;
  std::set<std::string> Notes; ///< What the verified results do not cover.

  bool isVerified() const { return !Violation && Inconclusive.empty(); }
};

/// Every member throws driver::Error for bad input and for what is not
/// modelled.
class Subject {
public:
  explicit Subject(driver::Invocation Call) : Call(std::move(Call)) {}

  const driver::Invocation &invocation() const { return Call; }
  /// The user's files, which the first call parses.
  const Sources &sources();

  /// Builds the unedited program, and shows the compiler's messages.
  Binary buildOriginal();
  /// The compiler reads edited copies under the names of the user's files.
  /// Nothing if they do not build; compilerMessages() then says why.
  std::optional<Binary> buildEdited(const Edits &);
  /// With probe number N, switched off, at Places[N]. If N is Watched, a thread
  /// that is inside a critical section there also passes probe number
  /// N + Places.size().
  Binary buildProbed(const std::vector<Place> &Places,
                     const std::set<unsigned> &Watched = {});
  std::string compilerMessages() const;

  std::vector<LocatedSite> sitesOf(const Binary &);

  Result explore(const Binary &, Model, const Overrides & = {});
  /// Explores one candidate of the search for a repair, weaker models first,
  /// until one fails. A model that verifies settles all that it includes.
  Standing tryOrders(const Binary &, const Overrides &);
  /// As `fencepost check` would: only a proof under the language's model
  /// settles the models that it includes. Reached, if given, gains the sites
  /// that ran under the weakest models.
  Standing check(const Binary &, std::set<unsigned> *Reached = nullptr);
  /// The sites that run under the weakest models, as far as their searches get.
  std::set<unsigned> reachedBy(const Binary &, const Overrides &);

  /// Candidates that cannot be exhausted get only a part of --effort.
  bool IsHasty = false;

private:
  Options watchingSites() const;
  Options forCandidate(Options) const;
  std::optional<Binary> build(const Edits &, driver::Arguments Flags);
  /// Runs the binary, and returns what it wrote to the file Report.
  std::string run(const Binary &, const Options &, const std::string &Report);
  Result explore(const Binary &, Model, const Overrides &, Options);

  driver::Invocation Call;
  driver::Workspace Space;
  std::optional<Sources> Parsed;
  unsigned Builds = 0;
};

} // namespace fencepost::repair

#endif
