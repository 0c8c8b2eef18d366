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

/// Whether F is defined in a system header or in a header of any other
/// installed library, so that a compiled copy of F can be linked. False if F
/// has no debug information.
bool isFromInstalledLibrary(const llvm::Function &F);

} // namespace fencepost

#endif
