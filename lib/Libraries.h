// Rewrites a module's use of the C and C++ libraries, so that the runtime can
// model it.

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

/// Redirects each function of Wrapped.def to the runtime's model of it. Must
/// follow instrumentation, so that a call's site keeps the name in the source.
void redirectWrappedCalls(llvm::Module &M);

} // namespace fencepost

#endif
