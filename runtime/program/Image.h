// The executable and the libraries as they were loaded.

#ifndef FENCEPOST_PROGRAM_IMAGE_H
#define FENCEPOST_PROGRAM_IMAGE_H

#include "support/Ids.h"

#include <span>
#include <string_view>
#include <vector>

namespace fencepost {

struct Region {
  Address Start = Address::Null;
  size_t Size = 0;

  bool contains(Address A) const { return A - Start < Size; }
  Address end() const { return Start + Size; }
};

/// A shared object that is neither the runtime, nor a C or C++ runtime library.
struct Library {
  Region Whole;
  Region Data;
  Region Linkage; ///< The part of Data that the dynamic linker fills in.
  /// Its thread-locals are at one address for all threads.
  bool HasFixedThreadLocals = false;
  /// It allocated memory before main, where accesses cannot be watched.
  bool HasEarlyHeap = false;
};

struct Image {
  using Constructor = void (*)(int, char **, char **);

  Region Executable; ///< Every segment of it.
  Region Runtime;
  Region Data; ///< The executable's writable data, in whole words.
  /// The native blocks of which each thread has a copy at an address of its
  /// own: the executable's, and then those of Libraries.
  std::vector<Region> ThreadLocals;
  std::vector<Library> Libraries;
  std::span<const Constructor> Constructors;
  /// Of the libraries whose state is the program's: all but the C library's
  /// own family and the runtime.
  std::vector<Region> LibraryData;
  /// The other blocks of those libraries, whose content goes with the running
  /// thread.
  std::vector<Region> SwappedThreadLocals;
  /// The arguments, the environment and what libraries allocated before main.
  std::vector<Region> StartupMemory;
};

/// Whether a shared object is one of the C or C++ runtime libraries.
bool isRuntimeLibrary(std::string_view Path);

/// Call once, before the runtime allocates or loads anything.
Image inspectImage(char **Arguments);

} // namespace fencepost

#endif
