// The pass's share in modelling the C and C++ libraries.

#ifndef FENCEPOST_LIB_LIBRARIES_H
#define FENCEPOST_LIB_LIBRARIES_H

namespace llvm {
class Function;
class Module;
} // namespace llvm

namespace fencepost {

/// Adjusts the code that libstdc++'s headers put in the module, so that its
/// primitives behave as specified. Must precede inlining.
void adaptStandardLibrary(llvm::Module &M);

/// libstdc++ polls an atomic sixteen times before it sleeps. If F is that loop,
/// makes it poll once: a poll that fails has no effect, so no behaviour is
/// lost.
void shortenLibrarySpin(llvm::Function &F);

/// Sends the uses of the functions in Wrapped.def to the runtime. It follows
/// instrumentation, so that sites keep the names that users know.
void redirectWrappedCalls(llvm::Module &M);

} // namespace fencepost

#endif
