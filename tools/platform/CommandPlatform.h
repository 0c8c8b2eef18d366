// All that the commands know about the processors that they build programs for.

#ifndef FENCEPOST_TOOLS_PLATFORM_COMMANDPLATFORM_H
#define FENCEPOST_TOOLS_PLATFORM_COMMANDPLATFORM_H

#include <cstdint>
#include <string>
#include <vector>

namespace fencepost::driver {

struct Platform {
  /// As messages spell it.
  std::string Name;
  /// As Debian spells it, in the names of tools and folders.
  std::string Triple;
  /// What a triple for it may start with.
  std::vector<std::string> Architectures;
  /// The e_machine of its ELF files.
  uint16_t ElfMachine;
  /// The path of the dynamic loader, as a program names it.
  std::string Loader;
  /// Given to Clang before the user's flags.
  std::vector<std::string> CompileFlags;
  /// Clang's flags that select an ABI for which there is no runtime.
  std::vector<std::string> OtherAbiFlags;
  /// The models that are checked if none is asked for, as --model takes them.
  std::string DefaultModels;
  /// The program that runs its programs on another platform, and the command
  /// that sets that up. Empty if there is none.
  std::string Emulator;
  std::string SetUp;

  bool isNative() const;
};

const std::vector<Platform> &allPlatforms();
/// The platform of the machine that the commands run on.
const Platform &nativePlatform();
/// Each is null if there is no such platform.
const Platform *platformOfMachine(uint16_t ElfMachine);
const Platform *platformOfTriple(std::string_view Triple);

inline bool Platform::isNative() const { return this == &nativePlatform(); }

} // namespace fencepost::driver

#endif
