// Picks the platform that a program is built for, and finds its parts.

#include "driver/Target.h"

#include "driver/Error.h"
#include "driver/Toolchain.h"

#include <elf.h>
#include <fcntl.h>
#include <unistd.h>

namespace fencepost::driver {
namespace {

/// Where Debian installs the libraries of a cross toolchain.
std::string rootOf(const Platform &Target) { return "/usr/" + Target.Triple; }

[[noreturn]] void lacks(const Platform &Target, const std::string &Part) {
  throw Error(Target.Name + " programs need " + Part +
              (Target.SetUp.empty()
                   ? "; check them on an " + Target.Name + " machine"
                   : "; run '" + Target.SetUp + "' in Fencepost's sources"));
}

} // namespace

const Platform &targetOf(const ClangLine &Line) {
  std::optional<std::string> Triple;
  for (const ClangFlag &Flag : Line.Flags)
    if (Flag.Name == "-target" || Flag.Name.starts_with("--target="))
      Triple = Flag.Next.value_or(Flag.Name.substr(Flag.Name.find('=') + 1));
  if (!Triple)
    return nativePlatform();
  if (const Platform *Named = platformOfTriple(*Triple))
    return *Named;
  std::string Known;
  for (const Platform &Each : allPlatforms())
    Known += (Known.empty() ? "" : " and ") + Each.Triple;
  throw Error("the target '" + *Triple +
              "' is not supported: the runtime is for " + Known + " only");
}

const Platform &targetOfProgram(const std::string &Path) {
  Elf64_Ehdr Header = {};
  if (int File = open(Path.c_str(), O_RDONLY | O_CLOEXEC); File >= 0) {
    if (read(File, &Header, sizeof Header) != sizeof Header)
      Header = {};
    close(File);
  }
  const Platform *Found = platformOfMachine(Header.e_machine);
  return Found ? *Found : nativePlatform();
}

std::string runtimeFolder(const Platform &Target) {
  return Target.isNative() ? libraryFolder()
                           : libraryFolder() + "/" + Target.Triple;
}

std::string runtimePath(const Platform &Target) {
  if (Target.isNative())
    return libraryPart(RuntimeName);
  std::string Path = runtimeFolder(Target) + "/" + RuntimeName;
  if (access(Path.c_str(), R_OK) != 0)
    lacks(Target, "a runtime that this installation does not have");
  return Path;
}

Arguments launcherOf(const Platform &Target) {
  if (Target.isNative())
    return {};
  runtimePath(Target);
  std::string Emulator = findProgram(Target.Emulator);
  if (Emulator.empty())
    lacks(Target, Target.Emulator + ", which is not on PATH");
  return {Emulator, "-L", rootOf(Target), "--"};
}

std::string libraryPathOf(const Platform &Target) {
  // The loader is the cross toolchain's, and works with no other C library.
  return runtimeFolder(Target) +
         (Target.isNative() ? "" : ":" + rootOf(Target) + "/lib");
}

} // namespace fencepost::driver
