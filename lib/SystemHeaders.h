// Which source files belong to the system, and not to the user.

#ifndef FENCEPOST_LIB_SYSTEMHEADERS_H
#define FENCEPOST_LIB_SYSTEMHEADERS_H

namespace llvm {
class DIFile;
class Function;
} // namespace llvm

namespace fencepost {

bool isSystemHeader(const llvm::DIFile *File);
/// False if F has no debug information.
bool isInSystemHeader(const llvm::Function &F);

} // namespace fencepost

#endif
