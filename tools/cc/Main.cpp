// fencepost-cc and fencepost-c++: Clang, with the plugin and the runtime.

#include "driver/Main.h"
#include "driver/Error.h"
#include "driver/Flags.h"
#include "driver/Toolchain.h"

#include <algorithm>
#include <cstdlib>

using namespace fencepost::driver;

namespace {

constexpr bool IsCxx = FENCEPOST_DRIVER_IS_CXX;

/// Whether Path is a file of a configure check, which Autoconf, CMake or Meson
/// makes to try out the compiler. Such a program may be run for its own output
/// and exit status.
bool belongsToProbe(std::string_view Path) {
  std::string_view Name = Path.substr(Path.rfind('/') + 1);
  std::string_view Stem = Name.substr(0, Name.find('.'));
  auto Has = [&](std::string_view Part) {
    return Path.find(Part) != std::string_view::npos;
  };
  return Stem == "conftest" || Stem == "CMakeCCompilerId" ||
         Stem == "CMakeCXXCompilerId" || Stem.starts_with("cmTC_") ||
         Has("CMakeFiles/cmTC_") || Has("meson-private/") ||
         Stem == "sanitycheckc" || Stem == "sanitycheckcpp";
}

bool buildsNatively(const ClangLine &Line) {
  if (const char *Choice = getenv("FENCEPOST_NATIVE"); Choice && *Choice) {
    if (std::string_view(Choice) != "0" && std::string_view(Choice) != "1")
      throw Error("FENCEPOST_NATIVE must be 0 or 1");
    return *Choice == '1';
  }
  return belongsToProbe(Line.valueOf("-o")) ||
         std::ranges::any_of(Line.Inputs, [](const ClangInput &Input) {
           return belongsToProbe(Input.Path);
         });
}

/// Keeps Clang from warning that an action has no use for one of our flags.
Arguments quietly(const Arguments &Flags) {
  Arguments Words = {"--start-no-unused-arguments"};
  Words += Flags;
  Words.emplace_back("--end-no-unused-arguments");
  return Words;
}

int compile(const Arguments &Given) {
  ClangLine Line(Given);
  rejectUnsupported(Line);
  const Platform &Target = targetOf(Line);

  Arguments Before;
  Arguments After;
  if (buildsNatively(Line)) {
    After = {"-isystem", includeFolder()};
    // A configure check may link an instrumented library. Placed after libc,
    // the runtime supplies that library's hooks and intercepts nothing.
    if (Line.links()) {
      if (IsCxx)
        After += {"-lstdc++", "-lm"};
      After += throughClang({"-lc", "--push-state", "--as-needed",
                             runtimePath(Target), "--pop-state"});
    }
  } else {
    Before = leadingCompileFlags(Target);
    Before.push_back(fileNameFlag());
    After = trailingCompileFlags();
    After += positionIndependence(Line);
    if (Line.links()) {
      Before += throughClang(runtimeLinkerArguments(Target));
      if (!Line.has({"-shared"}))
        After.emplace_back("-pie");
    }
  }

  Arguments Words = {clangPath()};
  if (IsCxx)
    Words.emplace_back("--driver-mode=g++");
  // After "--" every word is a file.
  auto Files = std::ranges::find(Given, "--");
  Words += quietly(Before);
  Words += Arguments(Given.begin(), Files);
  Words += quietly(After);
  Words += Arguments(Files, Given.end());
  become({.Words = Words});
}

} // namespace

int main(int Count, char **Words) {
  return runMain(IsCxx ? "fencepost-c++" : "fencepost-cc", Count, Words,
                 compile);
}
