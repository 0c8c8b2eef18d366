// Reads files, and writes them so that a failure leaves the old content whole.

#include "options/Files.h"

#include <array>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace fencepost {
namespace {

/// Where a write to some path ends up.
struct Destination {
  enum Form : char { NewFile, OldFile, Stream, Descriptor };

  int Error = 0; ///< An errno value. If set, the rest means nothing.
  Form Kind = NewFile;
  std::string Folder; ///< Absolute, without links, and ending in a slash.
  std::string Name;
  int Number = -1; ///< The file descriptor, if Kind is Descriptor.
  struct stat Status = {};

  std::string path() const { return Folder + Name; }
  bool isFile() const { return !Error && (Kind == NewFile || Kind == OldFile); }
};

Destination failure(int Error) { return {.Error = Error}; }

Destination descriptor(int Number) {
  int Mode = fcntl(Number, F_GETFL);
  if (Mode < 0 || (Mode & O_ACCMODE) == O_RDONLY)
    return failure(EBADF);
  return {.Kind = Destination::Descriptor, .Number = Number};
}

/// Follows links one at a time: the last may dangle, and one into the table of
/// descriptors must not be followed, or a redirected output would be replaced.
Destination resolve(std::string Path) {
  if (Path == "-")
    return descriptor(STDOUT_FILENO);
  constexpr int MostLinks = 40;
  std::array<char, PATH_MAX> Buffer{};
  for (int Links = 0; Links < MostLinks; ++Links) {
    size_t NameStart = Path.rfind('/') + 1;
    if (!realpath((Path.substr(0, NameStart) + ".").c_str(), Buffer.data()))
      return failure(errno);
    Destination To{.Folder = std::string(Buffer.data()) + "/",
                   .Name = Path.substr(NameStart)};
    if (lstat(To.path().c_str(), &To.Status) != 0)
      return errno == ENOENT ? To : failure(errno);
    if (S_ISDIR(To.Status.st_mode))
      return failure(EISDIR);
    if (To.Folder.starts_with("/proc/") && To.Folder.ends_with("/fd/"))
      return descriptor(std::stoi(To.Name));
    if (!S_ISLNK(To.Status.st_mode)) {
      To.Kind = S_ISREG(To.Status.st_mode) ? Destination::OldFile
                                           : Destination::Stream;
      return access(To.path().c_str(), W_OK) == 0 ? To : failure(errno);
    }
    ssize_t Length = readlink(To.path().c_str(), Buffer.data(), Buffer.size());
    if (Length < 0)
      return failure(errno);
    Path = Buffer[0] == '/' ? "" : To.Folder;
    Path.append(Buffer.data(), Length);
  }
  return failure(ELOOP);
}

int writeAll(int File, std::string_view Content) {
  while (!Content.empty()) {
    ssize_t Written = write(File, Content.data(), Content.size());
    if (Written >= 0)
      Content.remove_prefix(Written);
    else if (errno != EINTR)
      return errno;
  }
  return 0;
}

/// A new file beside a destination. Signals wait while it exists, so that an
/// interrupt cannot leave it behind.
class Draft {
public:
  explicit Draft(const Destination &To) {
    sigset_t All;
    sigfillset(&All);
    sigprocmask(SIG_BLOCK, &All, &OldMask);
    unsigned Attempt = 0;
    do {
      Path = To.Folder + ".fencepost-" + std::to_string(getpid()) + "-" +
             std::to_string(Attempt++);
      File = open(Path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
      Error = File < 0 ? errno : 0;
    } while (Error == EEXIST);
  }
  ~Draft() {
    if (File >= 0) {
      close(File);
      if (!Renamed)
        unlink(Path.c_str());
    }
    sigprocmask(SIG_SETMASK, &OldMask, nullptr);
  }
  Draft(const Draft &) = delete;
  Draft &operator=(const Draft &) = delete;

  int error() const { return Error; }

  int commit(const Destination &To, std::string_view Content) {
    if (Error)
      return Error;
    if (To.Kind == Destination::OldFile) {
      // Failure is ignored: only some users, on some file systems, may set a
      // file's owner and permissions.
      [[maybe_unused]] int Ignored =
          fchown(File, To.Status.st_uid, To.Status.st_gid);
      fchmod(File, To.Status.st_mode & ALLPERMS);
    }
    if (int WriteError = writeAll(File, Content))
      return WriteError;
    // Waiting for the disk is worth it only if there is something to lose.
    if (To.Kind == Destination::OldFile && fdatasync(File) != 0 &&
        errno != EINVAL)
      return errno;
    Renamed = rename(Path.c_str(), To.path().c_str()) == 0;
    return Renamed ? 0 : errno;
  }

private:
  sigset_t OldMask{};
  std::string Path;
  int File = -1;
  int Error = 0;
  bool Renamed = false;
};

int writeTo(const Destination &To, std::string_view Content) {
  if (To.Error)
    return To.Error;
  if (To.isFile())
    return Draft(To).commit(To, Content);
  if (To.Kind == Destination::Descriptor)
    return writeAll(To.Number, Content);
  int File = open(To.path().c_str(), O_WRONLY | O_CLOEXEC);
  if (File < 0)
    return errno;
  int Error = writeAll(File, Content);
  close(File);
  return Error;
}

std::optional<std::string> explain(const char *Verb, const std::string &Path,
                                   int Error) {
  if (!Error)
    return std::nullopt;
  return std::string("cannot ") + Verb + " '" + Path + "': " + strerror(Error);
}

} // namespace

std::optional<std::string> writeFileAtomically(const std::string &Path,
                                               std::string_view Content) {
  return explain("write", Path, writeTo(resolve(Path), Content));
}

std::optional<std::string> checkWritable(const std::string &Path) {
  Destination To = resolve(Path);
  return explain("write", Path, To.isFile() ? Draft(To).error() : To.Error);
}

bool wouldReplace(const std::string &Path, const std::string &Other) {
  Destination To = resolve(Path);
  return To.isFile() && To.path() == resolve(Other).path();
}

bool isStandardOutput(const std::string &Path) {
  return !Path.empty() && resolve(Path).Number == STDOUT_FILENO;
}

std::optional<std::string> readFile(const std::string &Path,
                                    std::string &Content) {
  int File = open(Path.c_str(), O_RDONLY | O_CLOEXEC);
  if (File < 0)
    return explain("read", Path, errno);
  Content.clear();
  std::array<char, 16384> Block;
  int Error = 0;
  while (ssize_t Length = read(File, Block.data(), Block.size())) {
    if (Length > 0) {
      Content.append(Block.data(), Length);
    } else if (errno != EINTR) {
      Error = errno;
      break;
    }
  }
  close(File);
  return explain("read", Path, Error);
}

} // namespace fencepost
