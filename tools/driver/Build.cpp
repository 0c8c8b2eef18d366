// Compiles and links sources into a binary that explores itself.
//
// Starting Clang takes longer than compiling or linking a small program. So it
// is started once for each source, and the linker is run directly if possible.

#include "driver/Build.h"

#include "driver/Configuration.h"
#include "driver/Error.h"
#include "driver/Flags.h"
#include "driver/Toolchain.h"
#include "options/Files.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <sstream>
#include <sys/stat.h>
#include <unistd.h>

namespace fencepost::driver {
namespace {

ClangInput classify(const std::string &File, const ClangLine &Line) {
  Language Named = languageOf(File);
  return {File, Named == Language::Binary
                    ? Named
                    : Line.forcedLanguage().value_or(Named)};
}

void checkInput(const ClangInput &Input) {
  struct stat Status = {};
  const char *Path = Input.Path.c_str();
  if (stat(Path, &Status) != 0 || access(Path, R_OK) != 0)
    throw Error("cannot read '" + Input.Path + "': " + strerror(errno));
  if (S_ISDIR(Status.st_mode))
    throw Error("'" + Input.Path + "' is a directory; name the source files");
  if (Input.Kind == Language::Header)
    throw Error("'" + Input.Path +
                "' is a header; name a source file that includes it");
  if (Input.Kind == Language::Unknown)
    throw Error("cannot tell the language of '" + Input.Path +
                "' by its name; add '-- -x c' or '-- -x c++', or use "
                "'fencepost run' for a built program");
}

void checkFlags(const ClangLine &Line) {
  rejectUnsupported(Line);
  for (const ClangFlag &Flag : Line.Flags)
    if (Flag.isAnyOf({"-c", "-S", "-E", "-M", "-MM", "-r", "-o", "-shared",
                      "-fsyntax-only", "-emit-llvm"}))
      throw Error("the compiler flag " + Flag.Name +
                  " would leave no program to explore; to build one yourself, "
                  "use fencepost-cc");
}

bool suits(const ClangFlag &Flag, Language Kind) {
  if (!Flag.startsWithAnyOf({"-std=", "--std"}))
    return true;
  bool ForCxx = Flag.Next.value_or(Flag.Name).find("++") != std::string::npos;
  return Kind == (ForCxx ? Language::Cxx : Language::C);
}

Arguments compilerFor(Language Kind, const ClangLine &Line) {
  Arguments Words = {clangPath(), "-Qunused-arguments", fileNameFlag()};
  Words += leadingCompileFlags(targetOf(Line));
  for (const ClangFlag &Flag : Line.Flags)
    if (suits(Flag, Kind))
      Flag.appendTo(Words);
  Words += trailingCompileFlags();
  Words += positionIndependence(Line);
  return Words;
}

/// Whether Flag makes no difference to the link, so that the linker can be run
/// without Clang.
bool leavesLinkAlone(const ClangFlag &Flag) {
  return Flag.isAnyOf({"-w", "-g", "-pedantic", "-pthread", "-lpthread", "-lm",
                       "-include", "-iquote", "-isystem", "-fno-exceptions",
                       "-fno-rtti", "-fno-strict-aliasing"}) ||
         (Flag.startsWithAnyOf({"-D", "-U", "-I", "-O", "-W", "-x", "-std="}) &&
          !Flag.startsWithAnyOf({"-Wl,", "-Ofast"}));
}

/// What to change, if Clang's Messages reject a use of atomics that GCC
/// accepts.
std::string adviceOnAtomics(const std::string &Messages) {
  std::istringstream Lines(Messages);
  for (std::string Text; std::getline(Lines, Text);) {
    auto Has = [&](const char *Part) {
      return Text.find(Part) != std::string::npos;
    };
    if (!Has("error: address argument to atomic "))
      continue;
    if (Has("must be a pointer to _Atomic type"))
      return "\nUnlike GCC, Clang takes <stdatomic.h>'s functions only on "
             "_Atomic objects: declare the object _Atomic, or use "
             "__atomic_load_n and its kin";
    if (Has("_Atomic("))
      return "\nUnlike GCC, Clang takes no __atomic_ or __sync_ builtin on an "
             "_Atomic object: use <stdatomic.h>'s atomic_load_explicit and its "
             "kin, or declare the object without _Atomic";
  }
  return "";
}

class Builder {
public:
  Builder(const BuildRequest &Request, const Workspace &Space,
          const std::string &Name)
      : Request(Request), Line(Request.Flags), Binary(Space.path(Name)) {}

  std::string build() {
    checkFlags(Line);
    for (const std::string &File : inputsOf(Request)) {
      Inputs.push_back(classify(File, Line));
      checkInput(Inputs.back());
      if (const Platform &Its = targetOfProgram(File);
          !Its.isNative() && &Its != &targetOf(Line))
        throw Error("'" + File + "' is for " + Its.Name +
                    "; add -- --target=" + Its.Triple);
    }
    compile();
    if (!linkDirectly())
      linkThroughClang();
    return Binary;
  }

private:
  void compile() {
    std::vector<Command> Commands;
    Arguments Sources;
    for (const ClangInput &Input : Inputs) {
      if (Input.Kind == Language::Binary) {
        Objects.push_back(Input.Path);
        continue;
      }
      Objects.push_back(Binary + "." + std::to_string(Objects.size()) + ".o");
      Sources.push_back(Input.Path);
      Command &Compile = Commands.emplace_back();
      Compile.Words = compilerFor(Input.Kind, Line);
      Compile.Words += {"-c", Input.Path, "-o", Objects.back()};
      Compile.Streams.Errors = Request.ErrorFile;
    }
    std::vector<Ending> Endings = runAll(Commands);
    throwIfInterrupted();
    for (size_t I = 0; I < Endings.size(); ++I) {
      // Clang's driver exits with 1 for an error in its input, and with other
      // codes when it or a plugin has crashed.
      if (Endings[I].Signal != 0 || Endings[I].Status > 1)
        throw Error("the compiler crashed on '" + Sources[I] + "'",
                    ExitInternal);
      if (!Endings[I].succeeded())
        throw Error("'" + Sources[I] + "' does not compile" +
                    adviceOnAtomics(messagesOf(Commands[I])));
    }
  }

  /// What a compilation that failed has said. If that went to the terminal,
  /// Clang is run again to say it into a file.
  std::string messagesOf(Command Compile) const {
    if (Compile.Streams.Errors.empty()) {
      Compile.Streams.Errors = Binary + ".log";
      Compile.Words += {"-fsyntax-only", "-fno-color-diagnostics"};
      run(Compile);
      throwIfInterrupted();
    }
    std::string Messages;
    throwIf(readFile(Compile.Streams.Errors, Messages));
    return Messages;
  }

  bool needsCxxLibrary() const {
    return std::ranges::any_of(
        Inputs, [](const ClangInput &I) { return I.Kind != Language::C; });
  }

  /// Runs the linker itself. It fails without a message, as linkThroughClang is
  /// tried next and gives the error.
  bool linkDirectly() const {
    std::string Linker = findProgram("ld.gold");
    const bool IsGold = !Linker.empty();
    if (!IsGold)
      Linker = findProgram("ld");
    if (Linker.empty() || !std::ranges::all_of(Line.Flags, leavesLinkAlone))
      return false;
    const std::string Libc = configured::LibcFolder;
    const std::string Gcc = configured::GccFolder;
    Arguments Words = {Linker, "-pie", "--eh-frame-hdr", "--hash-style=gnu"};
    // Else it copies all of libgcc.a, which doubles its time.
    if (IsGold)
      Words.emplace_back("--no-map-whole-files");
    Words += {"-dynamic-linker", nativePlatform().Loader, "-o", Binary};
    Words += {"-L" + Gcc, "-L" + Libc};
    Words += {Libc + "/Scrt1.o", Libc + "/crti.o", Gcc + "/crtbeginS.o"};
    Words += runtimeLinkerArguments(nativePlatform());
    Words += Objects;
    if (needsCxxLibrary())
      Words += {"-lstdc++", "-lgcc_s"};
    Words += {"-lgcc", "--as-needed", "-lm", "-lgcc_s", "--no-as-needed"};
    Words += {"-lc", Gcc + "/crtendS.o", Libc + "/crtn.o"};
    // Much of a link is page faults, so its heap is to be made of huge pages.
    const std::string Heap =
        "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=16777216";
    bool Linked = run({.Words = Words,
                       .Environment = {{"GLIBC_TUNABLES", Heap}},
                       .Streams = {"/dev/null", "/dev/null"}})
                      .succeeded();
    throwIfInterrupted();
    return Linked;
  }

  void linkThroughClang() const {
    Arguments Words = {clangPath(), "-Qunused-arguments", "-o", Binary};
    if (needsCxxLibrary())
      Words.emplace_back("--driver-mode=g++");
    Words += throughClang(runtimeLinkerArguments(targetOf(Line)));
    Words += Objects;
    for (const ClangFlag &Flag : Line.Flags)
      if (!Flag.Name.starts_with("-x"))
        Flag.appendTo(Words);
    Words += {"-pie", "-fno-lto", "-lm"};

    std::string Log =
        Request.ErrorFile.empty() ? Binary + ".log" : Request.ErrorFile;
    Ending End = run({.Words = Words,
                      .Environment = {{"LC_ALL", "C"}},
                      .Streams = {.Errors = Log}});
    throwIfInterrupted();
    std::string Messages;
    throwIf(readFile(Log, Messages));
    for (const char *NoMain : {"reference to `main'", "reference to 'main'",
                               "undefined symbol: main\n"})
      if (!End.succeeded() && Messages.find(NoMain) != std::string::npos)
        throw Error("no input defines main; Fencepost explores a whole "
                    "program, so add a main that starts the threads");
    if (Request.ErrorFile.empty())
      fputs(Messages.c_str(), stderr);
    if (!End.succeeded())
      throw Error("the program does not link");
  }

  const BuildRequest &Request;
  ClangLine Line;
  std::string Binary;
  std::vector<ClangInput> Inputs;
  Arguments Objects;
};

} // namespace

std::string buildProgram(const BuildRequest &Request, const Workspace &Space,
                         const std::string &Name) {
  return Builder(Request, Space, Name).build();
}

Arguments compilerCommand(const std::string &File, const Arguments &Flags) {
  ClangLine Line(Flags);
  return compilerFor(classify(File, Line).Kind, Line);
}

Arguments inputsOf(const BuildRequest &Request) {
  Arguments Files = Request.Files;
  for (const ClangInput &Input : ClangLine(Request.Flags).Inputs)
    Files.push_back(Input.Path);
  return Files;
}

} // namespace fencepost::driver
