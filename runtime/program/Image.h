// The executable and the libraries as they were loaded.

#ifndef FENCEPOST_PROGRAM_IMAGE_H
#define FENCEPOST_PROGRAM_IMAGE_H

#include "support/Ids.h"

#include <span>
#include <vector>

namespace fencepost {

struct Region {
  Address Start = Address::Null;
  size_t Size = 0;

  bool contains(Address A) const { return A - Start < Size; }
  Address end() const { return Start + Size; }
};

struct Image {
  using Constructor = void (*)(int, char **, char **);

  Region Executable; ///< Every segment of it.
  Region Runtime;
  Region Data; ///< The executable's writable data, in whole words.
  Region ThreadLocals;
  std::span<const Constructor> Constructors;
  /// Of the libraries whose state is the program's: all but the C library's
  /// own family and the runtime.
  std::vector<Region> LibraryData;
  std::vector<Region> LibraryThreadLocals;
  /// The arguments, the environment and what libraries allocated before main.
  std::vector<Region> StartupMemory;
};

/// Call once, before the runtime allocates or loads anything.
Image inspectImage(char **Arguments);

} // namespace fencepost

#endif
