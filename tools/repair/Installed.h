// Says what to change in an installed library's header, which is never patched.

#ifndef FENCEPOST_REPAIR_INSTALLED_H
#define FENCEPOST_REPAIR_INSTALLED_H

#include "repair/Accesses.h"

namespace fencepost::repair {

/// If stronger orders in installed headers would repair the program by
/// themselves, says which. Otherwise, with OrNameThem, names the installed
/// headers that Violation synchronises through. Returns whether it said
/// anything. Sites, Accesses and Violation are those of Probed.
bool adviseOnInstalled(Subject &, const Binary &Probed,
                       const std::vector<LocatedSite> &Sites,
                       const std::vector<Access> &Accesses,
                       const Result &Violation, bool OrNameThem);

} // namespace fencepost::repair

#endif
