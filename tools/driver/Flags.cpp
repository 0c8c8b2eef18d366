// The flags that make Clang build a program which explores itself.

#include "driver/Flags.h"

#include "driver/Error.h"
#include "driver/Toolchain.h"

#include <algorithm>
#include <array>
#include <climits>
#include <unistd.h>

namespace fencepost::driver {
namespace {

/// Why the runtime cannot work under Flag; empty if it can.
std::string objectionTo(const ClangFlag &Flag, const Platform &Target) {
  if (Flag.isAnyOf({"-static", "--static", "-static-pie", "-static-libstdc++"}))
    return "the runtime takes the place of library functions, which needs "
           "dynamic linking";
  if (Flag.Name.starts_with("-fsanitize="))
    return "a sanitizer cannot share a process with the runtime, which finds "
           "races and memory errors itself";
  if (std::ranges::count(Target.OtherAbiFlags, Flag.Name) != 0)
    return "the runtime is for " + Target.Name + " only";
  return {};
}

} // namespace

Arguments leadingCompileFlags(const Platform &Target) {
  Arguments Flags = {"-fpass-plugin=" + pluginPath(), "-D__FENCEPOST__",
                     "-isystem", includeFolder(), "-fPIE"};
  Flags += Target.CompileFlags;
  return Flags;
}

Arguments trailingCompileFlags() {
  // -Wp comes after every -D, so it also undoes -Wp,-D_FORTIFY_SOURCE. With no
  // sanitizer on, -fsanitize-address-use-after-scope only makes Clang emit
  // lifetime markers at every -O.
  return {"-g",
          "-gcolumn-info",
          "-Wp,-U_FORTIFY_SOURCE",
          "-fno-stack-protector",
          "-fno-lto",
          "-Xclang",
          "-fsanitize-address-use-after-scope"};
}

Arguments positionIndependence(const ClangLine &Line) {
  Arguments Remedy;
  for (const ClangFlag &Flag : Line.Flags) {
    if (Flag.isAnyOf({"-fno-pic", "-fno-PIC", "-fno-pie", "-fno-PIE"}))
      Remedy = {"-fPIE"};
    else if (Flag.isAnyOf({"-fpic", "-fPIC", "-fpie", "-fPIE"}))
      Remedy.clear();
  }
  return Remedy;
}

std::string fileNameFlag() {
  // Clang drops the prefix that a file's name shares with the compilation
  // folder, unless that is only the root. No name shares more with
  // "/./some/folder".
  std::array<char, PATH_MAX> Folder{};
  if (!getcwd(Folder.data(), Folder.size()))
    throw Error("the current folder no longer exists");
  return std::string("-fdebug-compilation-dir=/.") + Folder.data();
}

Arguments runtimeLinkerArguments(const Platform &Target) {
  return {"--push-state",
          "--no-as-needed",
          runtimePath(Target),
          "--pop-state",
          "-rpath",
          runtimeFolder(Target),
          "-z",
          "now",
          "--enable-new-dtags"};
}

Arguments throughClang(const Arguments &LinkerArguments) {
  Arguments Flags;
  for (const std::string &Word : LinkerArguments) {
    // -Wl splits its value at commas.
    if (Word.find(',') != std::string::npos)
      Flags += {"-Xlinker", Word};
    else if (!Flags.empty() && Flags.back().starts_with("-Wl,"))
      Flags.back() += "," + Word;
    else
      Flags.push_back("-Wl," + Word);
  }
  return Flags;
}

void rejectUnsupported(const ClangLine &Line) {
  const Platform &Target = targetOf(Line);
  // Without the runtime, the target's headers are probably missing too.
  if (!Target.isNative())
    runtimePath(Target);
  for (const ClangFlag &Flag : Line.Flags)
    if (std::string Objection = objectionTo(Flag, Target); !Objection.empty())
      throw Error(Flag.Name + " is not supported: " + Objection);
}

} // namespace fencepost::driver
