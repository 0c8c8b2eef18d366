// Sets up and ends a run's checkpoint and its part in an MPI job.
//
// MPI starts threads, takes over signals and patches the allocator, so it is
// never loaded into a process that explores. Each rank is two processes: rank 0
// forks a relay, and every other rank forks a worker and becomes its relay.

#include "workers/Run.h"

#include "options/Files.h"
#include "options/Options.h"
#include "workers/Relay.h"
#include "workers/Worker.h"

#include <cerrno>
#include <climits>
#include <cstdlib>
#include <cstring>
#include <dlfcn.h>
#include <link.h>
#include <unistd.h>

namespace fencepost {
namespace workers {
namespace {

void say(const std::string &Kind, const std::string &Message) {
  std::string Line = "fencepost: " + Kind + ": " + Message + "\n";
  if (isatty(STDERR_FILENO))
    Line.insert(0, "\r\033[K");
  [[maybe_unused]] ssize_t Written =
      write(STDERR_FILENO, Line.data(), Line.size());
}

/// Two builds may differ whatever their version says, so the runtime is known
/// by its machine code.
uint64_t runtimeDigest() {
  uint64_t Digest = 0;
  dl_iterate_phdr(
      [](dl_phdr_info *Module, size_t, void *Result) {
        auto Here = reinterpret_cast<uintptr_t>(&runtimeDigest);
        for (unsigned I = 0; I < Module->dlpi_phnum; ++I) {
          const ElfW(Phdr) &Segment = Module->dlpi_phdr[I];
          uintptr_t Start = Module->dlpi_addr + Segment.p_vaddr;
          if (Segment.p_type == PT_LOAD && Here - Start < Segment.p_filesz)
            *static_cast<uint64_t *>(Result) =
                hashOf({pointerTo<char>(Address{Start}), Segment.p_filesz});
        }
        return 0;
      },
      &Digest);
  return Digest;
}

/// Leaves out what is known to be harmless, so that a new option counts.
std::string optionsThatMatter(Options Given) {
  Options Default;
  for (auto File :
       {&Options::JsonFile, &Options::HtmlFile, &Options::SarifFile,
        &Options::DotFile, &Options::ReachedFile, &Options::Checkpoint})
    Given.*File = Default.*File;
  Given.Diagnose = Default.Diagnose;
  Given.SelfCheck = Default.SelfCheck;
  Given.Effort = Default.Effort;
  Given.Liveness = Default.Liveness;
  Given.Summaries = Default.Summaries;
  Given.Timeout = Default.Timeout;
  Given.MaxStates = Default.MaxStates;
  Given.MaxMemory = Default.MaxMemory;
  Given.BufferBound = Default.BufferBound;
  Given.Jobs = Default.Jobs;
  return formatOptionString(Given);
}

unsigned numberInEnvironment(const char *Name) {
  const char *Text = std::getenv(Name);
  return Text ? static_cast<unsigned>(std::strtoul(Text, nullptr, 10)) : 0;
}

/// The module lies beside the runtime.
std::string relayPath() {
  Dl_info Runtime = {};
  dladdr(reinterpret_cast<void *>(&relayPath), &Runtime);
  std::string Path = Runtime.dli_fname ? Runtime.dli_fname : "";
  return Path.substr(0, Path.rfind('/') + 1) + RelayModule;
}

int runRelay(Channel &Link) {
  void *Module = dlopen(relayPath().c_str(), RTLD_NOW | RTLD_GLOBAL);
  void *Entry = Module ? dlsym(Module, RelayEntry) : nullptr;
  if (!Entry) {
    say("error", std::string("cannot load Open MPI: ") + dlerror());
    return raw(ExitStatus::Usage);
  }
  reinterpret_cast<decltype(&fencepostRelay)>(Entry)(dup(Link.descriptor()));
  return EXIT_SUCCESS;
}

std::unique_ptr<Child> startChild(const std::function<int(Channel &)> &Body) {
  std::unique_ptr<Child> Started = Child::start(Body);
  if (!Started)
    abandonRun(ExitStatus::Internal,
               std::string("cannot start a process: ") + std::strerror(errno));
  return Started;
}

[[noreturn]] void serveAsRank(const Identity &Of, graph::Explorer &Searcher) {
  std::unique_ptr<Child> Worker =
      startChild([&](Channel &Link) { return serve(Link, Of, Searcher); });
  int Status = runRelay(Worker->Link);
  Worker.reset();
  _exit(Status);
}

std::optional<std::string> joinRanks(Run &This, graph::Explorer &Searcher) {
  unsigned Ranks = numberInEnvironment("OMPI_COMM_WORLD_SIZE");
  if (Ranks < 2)
    return std::nullopt;
  bool First = numberInEnvironment("OMPI_COMM_WORLD_RANK") == 0;
  if (access(relayPath().c_str(), F_OK) != 0)
    return "started under mpirun, but built without Open MPI: there is no '" +
           relayPath() + "'";
  if (!First)
    serveAsRank(This.Of, Searcher);
  This.Relay = startChild(runRelay);
  This.Ranks = Ranks;
  return std::nullopt;
}

} // namespace

Run &currentRun() {
  static Run This;
  return This;
}

void Run::save(SavedSearch Latest) {
  if (!Saved)
    return;
  Saved->update(std::move(Latest));
  auto Error = writeFileAtomically(CheckpointFile, encodeCheckpoint(*Saved));
  if (Error && !SaveFailed)
    warn("--checkpoint: " + *Error);
  SaveFailed = Error.has_value();
}

void warn(const std::string &Message) { say("warning", Message); }

void abandonRun(ExitStatus Status, const std::string &Message) {
  say("error", Message);
  stopWorkers();
  _exit(raw(Status));
}

} // namespace workers

std::optional<std::string> startWorkers(const Options &Given, uint64_t Binary,
                                        graph::Explorer &Searcher) {
  workers::Run &This = workers::currentRun();
  This = {};
  // A plain run need not pay for knowing who it is.
  if (Given.Checkpoint.empty() && !std::getenv("OMPI_COMM_WORLD_SIZE"))
    return std::nullopt;
  This.Of = {workers::runtimeDigest(), Binary,
             workers::optionsThatMatter(Given)};
  if (auto Error = workers::joinRanks(This, Searcher))
    return Error;
  if (Given.Checkpoint.empty())
    return std::nullopt;

  std::string Error;
  This.CheckpointFile = Given.Checkpoint;
  This.Saved = workers::loadCheckpoint(Given.Checkpoint, This.Of, Error);
  if (!This.Saved)
    return Error;
  if (This.Saved->Doubtful) {
    workers::warn("the checkpoint '" + Given.Checkpoint +
                  "' is from a release of Fencepost that could miss failures; "
                  "what that covered is searched again");
    This.Saved->Of = This.Of;
  } else if (This.Saved->Of.Runtime != This.Of.Runtime) {
    workers::warn("the checkpoint '" + Given.Checkpoint +
                  "' is from another build of Fencepost; what that covered is "
                  "not searched again");
  }
  return std::nullopt;
}

void stopWorkers() {
  workers::Run &This = workers::currentRun();
  if (This.Relay)
    This.Relay->join();
  This = {};
}

} // namespace fencepost
