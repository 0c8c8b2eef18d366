// All that the commands know about the processor that they build programs for.

#ifndef FENCEPOST_TOOLS_PLATFORM_COMMANDPLATFORM_H
#define FENCEPOST_TOOLS_PLATFORM_COMMANDPLATFORM_H

#include <cstdint>
#include <string>
#include <vector>

namespace fencepost::driver {

struct Platform {
  /// As messages spell it.
  std::string Name;
  /// The e_machine of its ELF files.
  uint16_t ElfMachine;
  /// The path of the dynamic loader, as a program names it.
  std::string Loader;
  /// Given to Clang before the user's flags.
  std::vector<std::string> CompileFlags;
  /// Clang's flags that select an ABI for which there is no runtime.
  std::vector<std::string> OtherAbiFlags;
};

/// The platform that the runtime was built for. The file of this folder that
/// cmake/Platform.cmake selects defines it.
const Platform &nativePlatform();

} // namespace fencepost::driver

#endif
