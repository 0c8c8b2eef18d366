// The tables of the instrumented modules: sites, positions and names.

#ifndef FENCEPOST_PROGRAM_TABLES_H
#define FENCEPOST_PROGRAM_TABLES_H

#include "trace/Result.h"

#include <span>

namespace fencepost {

/// Has each module register, without running any of the user's code. Returns
/// what is wrong with the binary, if anything.
std::optional<std::string> loadTables(int Count, char **Arguments);

/// Whether a constructor is the pass's, which loadTables has run.
bool isRegistration(Address Constructor);

/// Identifies the binary and its arguments.
uint64_t programDigest();

size_t siteCount();
const Site &siteAt(size_t Index);
/// Step::None if the site is the runtime's.
int indexOfSite(const Site *);
void overrideOrder(size_t Index, Order Ordering, Order FailureOrdering);

/// The positions of a chain of frames in the user's code, innermost first.
std::vector<Location> userStack(const Frame *);
Location userLocation(const Frame *);
/// "the loop at FILE:LINE", with the variables that it carries.
std::string describeLoop(const Site &, const Frame *);

struct CellName {
  std::string Name;
  const Type *Shape = nullptr; ///< If the cell is one whole scalar.
};

/// Locals and heap blocks have their names only while an execution is recorded.
/// A size of zero names the whole record or scalar that starts at the address.
CellName nameOfCell(Address, size_t Size);
std::string formatValue(Value, size_t Size, const Type *Shape);

/// Null unless one of the eight bytes from A on is in a global's red zone.
const char *globalBeforeRedZone(Address A);

/// The native address of a thread's copy of a thread-local.
Address nativeThreadLocal(Address);

std::span<const ModuleTable *const> modules();

} // namespace fencepost

#endif
