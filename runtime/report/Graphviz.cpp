// Runs Graphviz's dot, as a child so that only those who draw pay for it.

#include "report/Graphviz.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>
#include <utility>

namespace fencepost::report {
namespace {

/// A file in memory for dot's input or output. Unlike a pipe it cannot fill up,
/// and unlike a temporary file it cannot be left behind.
class MemoryFile {
public:
  MemoryFile() : Descriptor(memfd_create("fencepost-dot", MFD_CLOEXEC)) {}
  ~MemoryFile() { close(Descriptor); }
  MemoryFile(const MemoryFile &) = delete;
  MemoryFile &operator=(const MemoryFile &) = delete;

  int descriptor() const { return Descriptor; }

  bool fill(std::string_view Text) const {
    return std::cmp_equal(pwrite(Descriptor, Text.data(), Text.size(), 0),
                          Text.size());
  }

  std::string content() const {
    std::string Text(std::max<off_t>(lseek(Descriptor, 0, SEEK_END), 0), '\0');
    Text.resize(
        std::max<ssize_t>(pread(Descriptor, Text.data(), Text.size(), 0), 0));
    return Text;
  }

private:
  int Descriptor;
};

} // namespace

std::optional<std::string> layOut(std::string_view Source, std::string &Svg) {
  const MemoryFile Input;
  const MemoryFile Output;
  const MemoryFile Errors;
  if (!Input.fill(Source))
    return std::string("cannot prepare Graphviz's input: ") +
           std::strerror(errno);

  posix_spawn_file_actions_t Actions;
  posix_spawn_file_actions_init(&Actions);
  posix_spawn_file_actions_adddup2(&Actions, Input.descriptor(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&Actions, Output.descriptor(),
                                   STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&Actions, Errors.descriptor(),
                                   STDERR_FILENO);
  std::string Program = "dot";
  std::string Format = "-Tsvg";
  const std::array<char *, 3> Arguments{Program.data(), Format.data(), nullptr};
  pid_t Child = 0;
  const int Error = posix_spawnp(&Child, Program.c_str(), &Actions, nullptr,
                                 Arguments.data(), environ);
  posix_spawn_file_actions_destroy(&Actions);
  if (Error != 0)
    return std::string("cannot run Graphviz's dot (package graphviz): ") +
           std::strerror(Error);

  // Success is judged by dot's output, since its exit status is lost if SIGCHLD
  // is ignored.
  while (waitpid(Child, nullptr, 0) < 0 && errno == EINTR) {
  }
  const std::string Document = Output.content();
  const size_t Start = Document.find("<svg");
  if (Start == std::string::npos || !Document.ends_with("</svg>\n")) {
    const std::string Complaint = Errors.content();
    return "Graphviz's dot failed: " +
           Complaint.substr(0, Complaint.find('\n'));
  }
  Svg = Document.substr(Start);
  return std::nullopt;
}

} // namespace fencepost::report
