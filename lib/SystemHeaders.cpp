// Tells the system's headers from the user's by their paths.

#include "SystemHeaders.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Function.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace fencepost {

// glibc shares its include folder with every installed library, so only their
// names tell its headers, and the kernel's that it includes, from the others.
// Each name has a space on either side.
static constexpr StringLiteral LibcFolders =
    " arpa asm asm-generic bits finclude gnu linux net netash netatalk netax25 "
    "neteconet netinet netipx netiucv netpacket netrom netrose nfs protocols "
    "rpc scsi sys ";
static constexpr StringLiteral LibcHeaders =
    " a.out aio aliases alloca ar argp argz assert byteswap complex cpio ctype "
    "dirent dlfcn elf endian envz err errno error execinfo fcntl features "
    "features-time64 fenv fmtmsg fnmatch fpu_control fstab fts ftw gconv "
    "getopt glob gnu-versions grp gshadow iconv ieee754 ifaddrs inttypes "
    "langinfo lastlog libgen libintl limits link locale malloc math mcheck "
    "memory mntent monetary mqueue netdb nl_types nss obstack paths poll "
    "printf proc_service pthread pty pwd re_comp regex regexp resolv sched "
    "search semaphore setjmp sgtty shadow signal spawn stab stdc-predef "
    "stdint stdio stdio_ext stdlib string strings syscall sysexits syslog tar "
    "termio termios tgmath thread_db threads time ttyent uchar ucontext "
    "ulimit unistd utime utmp utmpx values wait wchar wctype wordexp ";

static SmallString<256> fullPath(const DIFile &File) {
  SmallString<256> Path;
  if (!sys::path::is_absolute(File.getFilename()))
    Path = File.getDirectory();
  sys::path::append(Path, File.getFilename());
  sys::path::remove_dots(Path, /*remove_dot_dot=*/true);
  return Path;
}

/// Removes a leading folder such as "/x86_64-linux-gnu", if there is one.
static void skipTargetFolder(StringRef &Path) {
  StringRef Folder = Path.take_front(Path.find('/', 1));
  if (Folder.contains("-linux-"))
    Path = Path.drop_front(Folder.size());
}

static bool isLibcHeader(StringRef Path) {
  // A compiler started as /bin/clang reaches /usr through a symbolic link.
  Path.consume_front("/usr");
  skipTargetFolder(Path);
  if (!Path.consume_front("/include"))
    return false;
  skipTargetFolder(Path);
  if (!Path.consume_front("/"))
    return false;
  auto [Name, Below] = Path.split('/');
  auto IsAmong = [](StringRef Names, StringRef Wanted) {
    return Names.contains((" " + Wanted + " ").str());
  };
  if (!Below.empty())
    return IsAmong(LibcFolders, Name);
  return Name.consume_back(".h") && IsAmong(LibcHeaders, Name);
}

/// The headers of a compiler and its C++ library, under whatever prefix.
static bool isToolchainHeader(StringRef Path) {
  StringRef Included = Path.rsplit("/include/").second;
  if (Included.empty())
    return false;
  for (StringRef Folder : {"/lib/clang/", "/lib64/clang/", "/lib/gcc/",
                           "/lib64/gcc/", "/lib/gcc-cross/"})
    if (Path.contains(Folder))
      return true;
  // libstdc++ is in c++/12 or the like, and libc++ in c++/v1.
  StringRef Rest = Path.take_back(Included.size() + 1);
  skipTargetFolder(Rest);
  if (!Rest.consume_front("/c++/"))
    return false;
  Rest.consume_front("v");
  return !Rest.empty() && isDigit(Rest.front());
}

bool isSystemHeader(const DIFile *File) {
  if (!File)
    return false;
  SmallString<256> Path = fullPath(*File);
  return sys::path::filename(Path) == "fencepost.h" ||
         isToolchainHeader(Path) || isLibcHeader(Path);
}

bool isFromInstalledLibrary(const Function &F) {
  const DIFile *File =
      F.getSubprogram() ? F.getSubprogram()->getFile() : nullptr;
  if (!File)
    return false;
  SmallString<256> Path = fullPath(*File);
  StringRef Rest = Path;
  if (!Rest.consume_front("/usr/local"))
    Rest.consume_front("/usr");
  return Rest.starts_with("/include/") || Rest.starts_with("/lib/") ||
         Rest.starts_with("/lib64/") || isSystemHeader(File);
}

} // namespace fencepost
