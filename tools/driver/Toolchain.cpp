// Finds Clang, and Fencepost's own parts relative to the running executable.

#include "driver/Toolchain.h"

#include "driver/Configuration.h"
#include "driver/Error.h"
#include "driver/Process.h"
#include "driver/Workspace.h"
#include "options/Files.h"

#include <array>
#include <climits>
#include <cstdlib>
#include <unistd.h>

namespace fencepost::driver {
namespace {

std::string parentOf(const std::string &Path) {
  return Path.substr(0, Path.rfind('/'));
}

std::string findLibraryFolder() {
  std::array<char, PATH_MAX> Executable{};
  if (!realpath("/proc/self/exe", Executable.data()))
    throw Error("cannot find the installation without /proc", ExitInternal);
  std::string Folder = parentOf(Executable.data());
  const std::string Suffix = "/lib/fencepost";
  return Folder.ends_with(Suffix) ? Folder : parentOf(Folder) + Suffix;
}

/// Empty if Compiler is not Clang.
std::string majorVersionOf(const std::string &Compiler) {
  Workspace Space;
  std::string Answer = Space.path("macros");
  run({.Words = {Compiler, "-E", "-dM", "-x", "c", "/dev/null"},
       .Streams = {Answer, Answer}});
  std::string Macros;
  throwIf(readFile(Answer, Macros));
  const std::string Prefix = "#define __clang_major__ ";
  size_t Start = Macros.find(Prefix);
  if (Start == std::string::npos)
    return {};
  Start += Prefix.size();
  return Macros.substr(Start, Macros.find('\n', Start) - Start);
}

std::string findClang() {
  const std::string Wanted = configured::LlvmMajor;
  const char *Chosen = getenv("FENCEPOST_CLANG");
  if (!Chosen || !*Chosen) {
    for (const std::string &Name :
         {std::string(configured::Clang), "clang-" + Wanted})
      if (std::string Path = findProgram(Name); !Path.empty())
        return Path;
    throw Error("cannot find Clang " + Wanted + "; install clang-" + Wanted +
                " or set FENCEPOST_CLANG to its path");
  }
  std::string Path = findProgram(Chosen);
  std::string Subject = std::string("FENCEPOST_CLANG names '") + Chosen + "'";
  if (Path.empty())
    throw Error(Subject + ", which is not a program");
  if (std::string Major = majorVersionOf(Path); Major != Wanted)
    throw Error(Subject + ", which is " +
                (Major.empty() ? "not Clang" : "Clang " + Major) +
                ", but the plugin was built for Clang " + Wanted);
  return Path;
}

} // namespace

const std::string &libraryFolder() {
  static const std::string Folder = findLibraryFolder();
  return Folder;
}

std::string libraryPart(const std::string &Name) {
  std::string Path = libraryFolder() + "/" + Name;
  if (access(Path.c_str(), R_OK) != 0)
    throw Error("the installation is incomplete: '" + Path + "' is missing",
                ExitInternal);
  return Path;
}

const std::string &clangPath() {
  static const std::string Path = findClang();
  return Path;
}

} // namespace fencepost::driver
