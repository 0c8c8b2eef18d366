// Builds the user's program, with or without edits, and explores it.

#ifndef FENCEPOST_REPAIR_SUBJECT_H
#define FENCEPOST_REPAIR_SUBJECT_H

#include "driver/Invocation.h"
#include "driver/Workspace.h"
#include "repair/Execution.h"
#include "repair/Reports.h"
#include "repair/Sources.h"

namespace fencepost::repair {

struct Binary {
  std::string Path;
  Edits Applied; ///< What its sources differ by from the user's.
};

/// A site, and where it is in the user's unedited text. The file is null if it
/// is in none of them.
struct LocatedSite : SiteEntry {
  SourcePoint Point;
  /// It is in a file that cannot be patched, such as the header of an installed
  /// library. Point is then that of the user's call, which may pass the order.
  bool Installed = false;
};

/// What became of each model that was asked for.
struct Standing {
  std::optional<Result> Violation; ///< Under the weakest model that fails.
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
  /// Parses them the first time.
  const Sources &sources();

  /// Shows the compiler's messages.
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
  /// For the search: the weakest model that verifies settles the rest.
  Standing tryOrders(const Binary &, const Overrides &);
  /// As `fencepost check` would: only rc11 settles the other models. Reached,
  /// if given, receives the sites that ran under the weakest.
  Standing check(const Binary &, std::set<unsigned> *Reached = nullptr);
  /// The sites that run under the weakest model, as far as its search gets.
  std::set<unsigned> reachedBy(const Binary &, const Overrides &);

private:
  Options watchingSites() const;
  std::optional<Binary> build(const Edits &, driver::Arguments Flags);
  /// Returns what the binary wrote to Report.
  std::string run(const Binary &, const Options &, const std::string &Report);
  Result explore(const Binary &, Model, const Overrides &, Options);

  driver::Invocation Call;
  driver::Workspace Space;
  std::optional<Sources> Parsed;
  unsigned Builds = 0;
};

} // namespace fencepost::repair

#endif
