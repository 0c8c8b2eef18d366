// Which source files belong to the system, and not to the user.

#ifndef FENCEPOST_LIB_SYSTEMHEADERS_H
#define FENCEPOST_LIB_SYSTEMHEADERS_H

namespace llvm {
class DIFile;
class Function;
} // namespace llvm

namespace fencepost {

/// Whether File belongs to the C or C++ library, the compiler or Fencepost, so
/// that reports name its caller instead. Any other installed library may be the
/// code under test.
bool isSystemHeader(const llvm::DIFile *File);

/// Whether F is defined in such a header or in that of any installed library,
/// which has its own compiled copy. False if F has no debug information.
bool isFromInstalledLibrary(const llvm::Function &F);

} // namespace fencepost

#endif
