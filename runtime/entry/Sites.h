// The site table as JSON, for fix and relax.

#ifndef FENCEPOST_ENTRY_SITES_H
#define FENCEPOST_ENTRY_SITES_H

#include <span>
#include <string>

namespace fencepost {

/// The accesses and fences.
std::string describeSites();
std::string describeReached(std::span<const bool> BySite);

} // namespace fencepost

#endif
