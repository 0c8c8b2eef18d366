// Builds the user's program, with or without edits, and explores it.

#include "repair/Subject.h"

#include "driver/Build.h"
#include "driver/ClangLine.h"
#include "driver/Explore.h"
#include "driver/OwnFiles.h"
#include "options/Files.h"

#include <algorithm>
#include <cstdio>
#include <ranges>
#include <utility>

namespace fencepost::repair {

using driver::Arguments;
using driver::Error;
using driver::operator+=;

namespace {

// A lambda with a probe in it may still be evaluated at compile time.
constexpr std::string_view ProbeHeader = R"(
#if defined(__cplusplus)
extern "C" void __fencepost_probe(int) throw();
#define __FENCEPOST_PROBE(n) \
  (__builtin_is_constant_evaluated() ? (void)0 : __fencepost_probe(n))
#elif !defined(__ASSEMBLER__)
void __fencepost_probe(int);
#define __FENCEPOST_PROBE(n) __fencepost_probe(n)
#endif
)";

// Makes the markers of <fencepost.h> count the sections that a thread is in.
constexpr std::string_view WatchHeader = R"(
#if !defined(__ASSEMBLER__)
#if defined(__cplusplus)
extern "C" {
#endif
__attribute__((weak)) __thread int __fencepost_sections;
__attribute__((weak, visibility("default")))
void __fencepost_enter(const void *), __fencepost_leave(const void *);
__attribute__((weak, visibility("default")))
void __fencepost_counted_enter(const void *__lock) {
  __fencepost_enter(__lock);
  ++__fencepost_sections;
}
__attribute__((weak, visibility("default")))
void __fencepost_counted_leave(const void *__lock) {
  --__fencepost_sections;
  __fencepost_leave(__lock);
}
#if defined(__cplusplus)
}
#define __FENCEPOST_INSIDE \
  (!__builtin_is_constant_evaluated() && __fencepost_sections > 0)
#else
#define __FENCEPOST_INSIDE (__fencepost_sections > 0)
#endif
#define __fencepost_enter __fencepost_counted_enter
#define __fencepost_leave __fencepost_counted_leave
#define __FENCEPOST_WATCH(n, inside) \
  (__FENCEPOST_PROBE(n), __FENCEPOST_INSIDE ? __fencepost_probe(inside) : (void)0)
#endif
)";

std::string contentOf(const std::string &Path) {
  std::string Content;
  if (std::optional<std::string> Fault = readFile(Path, Content))
    throw Error(*Fault, driver::ExitInternal);
  return Content;
}

bool isSource(const std::string &File, const Arguments &Flags) {
  driver::Language Kind = driver::languageOf(File);
  if (Kind != driver::Language::Binary)
    Kind = driver::ClangLine(Flags).forcedLanguage().value_or(Kind);
  return Kind == driver::Language::C || Kind == driver::Language::Cxx;
}

/// Whether the compiler's messages name a line that the place touches.
bool mentions(const std::string &Messages, const Place &Where) {
  const SourceFile &File = *Where.File;
  std::string Name = File.Path.substr(File.Path.rfind('/') + 1);
  unsigned Last = lineOf(File.Text, Where.Until);
  for (unsigned Line = lineOf(File.Text, Where.Offset); Line <= Last; ++Line)
    if (Messages.find(Name + ':' + std::to_string(Line) + ':') !=
        std::string::npos)
      return true;
  return false;
}

void record(Result Answer, Standing &Into) {
  if (Answer.Answer == Verdict::Verified)
    Into.Notes.insert(Answer.Notes.begin(), Answer.Notes.end());
  if (Answer.Answer == Verdict::Violation)
    Into.Violation = std::move(Answer);
  else if (Answer.Answer == Verdict::Verified)
    Into.Verified.insert(Into.Verified.begin(), Answer.MemoryModel);
  else
    Into.Inconclusive.push_back(std::move(Answer));
}

} // namespace

const Sources &Subject::sources() {
  if (Parsed)
    return *Parsed;
  Parsed.emplace();
  for (const std::string &File : driver::inputsOf({Call.Files, Call.Rest})) {
    if (!isSource(File, Call.Rest))
      continue;
    Arguments Command = driver::compilerCommand(File, Call.Rest);
    std::erase_if(Command, [](const std::string &Word) {
      return Word.starts_with("-fpass-plugin=");
    });
    if (std::optional<std::string> Fault = Parsed->parse(File, Command))
      throw Error("'" + File + "' compiles, but libclang rejects it: " + *Fault,
                  driver::ExitInternal);
  }
  if (Parsed->units().empty())
    throw Error("no input is C or C++ source, so there is no text to change");
  return *Parsed;
}

Binary Subject::buildOriginal() {
  Binary Built{driver::buildProgram({Call.Files, Call.Rest}, Space)};
  driver::announceOwnFiles(Call, Space);
  return Built;
}

std::optional<Binary> Subject::build(const Edits &Changes, Arguments Flags) {
  std::string Name = "edited" + std::to_string(++Builds);
  unsigned Copies = 0;
  for (const SourceFile &File : sources().files()) {
    Edits Own = editsOf(File, Changes);
    if (Own.empty())
      continue;
    if (File.Path.find(';') != std::string::npos)
      throw Error("the compiler cannot be given an edited copy of '" +
                  File.Path + "', as its path has a semicolon");
    std::string Copy = Space.path(Name + "-" + std::to_string(++Copies));
    driver::throwIf(writeFileAtomically(Copy, applyEdits(File.Text, Own)));
    Flags += {"-Xclang", "-remap-file", "-Xclang", File.Path + ";" + Copy};
  }
  std::string Log = Space.path("compiler.log");
  driver::throwIf(writeFileAtomically(Log, ""));
  try {
    Arguments All = Call.Rest;
    return Binary{
        driver::buildProgram({Call.Files, All += Flags, Log}, Space, Name),
        Changes};
  } catch (const Error &Fault) {
    if (Fault.Code != driver::ExitUsage)
      throw;
    return std::nullopt;
  }
}

std::string Subject::compilerMessages() const {
  return contentOf(Space.path("compiler.log"));
}

std::optional<Binary> Subject::buildEdited(const Edits &Changes) {
  return build(Changes, {});
}

Binary Subject::buildProbed(const std::vector<Place> &Places,
                            const std::set<unsigned> &Watched) {
  std::string Header = Space.path("probe.h");
  driver::throwIf(writeFileAtomically(
      Header,
      std::string(ProbeHeader).append(Watched.empty() ? "" : WatchHeader)));
  auto CallAt = [&](size_t N) {
    return Watched.contains(N)
               ? "__FENCEPOST_WATCH(" + std::to_string(N) + ", " +
                     std::to_string(N + Places.size()) + ")"
               : "__FENCEPOST_PROBE(" + std::to_string(N) + ")";
  };
  // Where the compiler takes no probe it would take no fence either, so the
  // places on the lines that it objects to are left out.
  std::vector<bool> Rejected(Places.size());
  for (bool Fewer = true; std::exchange(Fewer, false);) {
    Edits Probes;
    for (size_t N = 0; N < Places.size(); ++N)
      if (!Rejected[N])
        std::ranges::move(Place::filled(Places[N].Inline, CallAt(N)),
                          std::back_inserter(Probes));
    if (std::optional<Binary> Built = build(Probes, {"-w", "-include", Header}))
      return *Built;
    std::string Messages = compilerMessages();
    for (size_t N = 0; N < Places.size(); ++N)
      if (!Rejected[N] && mentions(Messages, Places[N]))
        Rejected[N] = Fewer = true;
  }
  throw Error("the copy with places for fences does not build:\n" +
                  compilerMessages(),
              driver::ExitInternal);
}

std::string Subject::run(const Binary &Program, const Options &Settings,
                         const std::string &Report) {
  std::string Log = Space.path("search.log");
  std::remove(Report.c_str());
  std::remove(Log.c_str());
  Arguments Words = {Program.Path};
  driver::ExitCode Code =
      driver::explore(Words += Call.ProgramArguments, Settings, {Log, Log});
  driver::throwIfInterrupted();
  if (Code == driver::ExitUsage || Code == driver::ExitInternal) {
    fputs(contentOf(Log).c_str(), stderr);
    throw Error("the program cannot be checked, so nothing was changed", Code);
  }
  return contentOf(Report);
}

std::vector<LocatedSite> Subject::sitesOf(const Binary &Program) {
  struct Copy {
    const SourceFile *File = nullptr;
    Edits Applied;
    std::string Text;
  };
  Options Settings;
  Settings.SitesFile = Space.path("sites.json");
  std::map<std::string, Copy> Copies;
  auto Locate = [&](const Location &Where) -> SourcePoint {
    std::string Path = Where.File.starts_with('/') || Where.Directory.empty()
                           ? Where.File
                           : Where.Directory + '/' + Where.File;
    auto [Found, IsNew] = Copies.try_emplace(Path);
    Copy &Compiled = Found->second;
    if (IsNew && (Compiled.File = sources().find(Path))) {
      Compiled.Applied = editsOf(*Compiled.File, Program.Applied);
      Compiled.Text = applyEdits(Compiled.File->Text, Compiled.Applied);
    }
    if (auto Offset = offsetOf(Compiled.Text, Where.Line, Where.Column))
      return {Compiled.File, offsetBeforeEdits(*Offset, Compiled.Applied)};
    return {};
  };
  std::vector<LocatedSite> Sites;
  for (SiteEntry &Entry :
       readSites(run(Program, Settings, Settings.SitesFile))) {
    LocatedSite Site{std::move(Entry)};
    for (const Location &Where : Site.Positions) {
      Site.Point = Locate(Where);
      if (Site.Point.first || Site.Probe || Where.Line == 0)
        break;
      Site.Installed = true;
    }
    Sites.push_back(std::move(Site));
  }
  return Sites;
}

Result Subject::explore(const Binary &Program, Model MemoryModel,
                        const Overrides &Orders, Options Settings) {
  Settings.Models = {MemoryModel};
  Settings.Diagnose = false;
  Settings.JsonFile = Space.path("result.json");
  for (auto [Site, Given] : Orders)
    Settings.Overrides.push_back({Site, Given.Ordering, Given.Failure});
  return readResult(run(Program, Settings, Settings.JsonFile), MemoryModel);
}

Result Subject::explore(const Binary &Program, Model MemoryModel,
                        const Overrides &Orders) {
  return explore(Program, MemoryModel, Orders, forCandidate(Call.Settings));
}

Options Subject::forCandidate(Options Settings) const {
  if (IsHasty)
    Settings.Effort = (Settings.Effort + 3) / 4;
  return Settings;
}

Standing Subject::tryOrders(const Binary &Program, const Overrides &Orders) {
  Standing Found;
  for (Model MemoryModel : std::views::reverse(Call.Settings.Models))
    if (!Found.Violation &&
        std::ranges::none_of(Found.Verified, [&](Model Proved) {
          return includes(Proved, MemoryModel);
        }))
      record(explore(Program, MemoryModel, Orders), Found);
  return Found;
}

Options Subject::watchingSites() const {
  Options Settings = Call.Settings;
  Settings.ReachedFile = Space.path("reached.json");
  Settings.Jobs = 1;
  return Settings;
}

std::set<unsigned> Subject::reachedBy(const Binary &Program,
                                      const Overrides &Orders) {
  Options Settings = forCandidate(watchingSites());
  std::set<unsigned> Reached;
  for (Model MemoryModel : weakestOf(Settings.Models)) {
    explore(Program, MemoryModel, Orders, Settings);
    Reached.merge(readReached(contentOf(Settings.ReachedFile)));
  }
  return Reached;
}

Standing Subject::check(const Binary &Program, std::set<unsigned> *Reached) {
  const std::vector<Model> Weakest = weakestOf(Call.Settings.Models);
  Standing Found;
  for (Model MemoryModel : std::views::reverse(Call.Settings.Models)) {
    if (Found.Violation)
      break;
    if (includes(languageModel(), MemoryModel) &&
        std::ranges::count(Found.Verified, languageModel()) != 0) {
      Found.Verified.insert(Found.Verified.begin(), MemoryModel);
      continue;
    }
    bool Watches = Reached && std::ranges::count(Weakest, MemoryModel) != 0;
    Options Settings = Watches ? watchingSites() : Call.Settings;
    record(explore(Program, MemoryModel, {}, Settings), Found);
    if (Watches && Found.isVerified())
      Reached->merge(readReached(contentOf(Settings.ReachedFile)));
  }
  return Found;
}

} // namespace fencepost::repair
