// Tells the system's headers from the user's by their paths.

#include "SystemHeaders.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Function.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace fencepost {

bool isSystemHeader(const DIFile *File) {
  if (!File)
    return false;
  SmallString<256> Path;
  if (!sys::path::is_absolute(File->getFilename()))
    Path = File->getDirectory();
  sys::path::append(Path, File->getFilename());
  sys::path::remove_dots(Path, /*remove_dot_dot=*/true);
  if (sys::path::filename(Path) == "fencepost.h")
    return true;
  // A compiler started as /bin/clang reaches /usr through a symbolic link.
  StringRef Rest = Path;
  if (!Rest.consume_front("/usr/local"))
    Rest.consume_front("/usr");
  return Rest.starts_with("/include/") || Rest.starts_with("/lib/") ||
         Rest.starts_with("/lib64/");
}

bool isInSystemHeader(const Function &F) {
  return F.getSubprogram() && isSystemHeader(F.getSubprogram()->getFile());
}

} // namespace fencepost
