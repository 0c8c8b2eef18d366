// Groups the sites of atomic accesses and fences by the text that gives them
// their orders.

#ifndef FENCEPOST_REPAIR_ACCESSES_H
#define FENCEPOST_REPAIR_ACCESSES_H

#include "repair/Spellings.h"
#include "repair/Subject.h"

namespace fencepost::repair {

/// Sites whose orders can only change together. Inlining and templates make
/// several sites of one access, and a macro can put several accesses at one
/// position or one access at several.
struct Access {
  SiteKind Kind = SiteKind::Load;
  Strength Orders;
  bool IsAssembly = false;
  std::map<SourcePoint, std::vector<unsigned>> SitesAt;
  std::vector<Spelling> Spellings; ///< Empty if the orders cannot be changed.

  SourcePoint where() const { return SitesAt.begin()->first; }
  std::vector<unsigned> sites() const;
  /// The macro whose definition would change, or an empty name.
  std::string_view definedIn() const;
};

/// The accesses that have a position in the user's files, in the order of the
/// text.
std::vector<Access> findAccesses(const std::vector<LocatedSite> &,
                                 const Sources &);

} // namespace fencepost::repair

#endif
