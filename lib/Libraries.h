// The pass's share in modelling the C and C++ libraries.

#ifndef FENCEPOST_LIB_LIBRARIES_H
#define FENCEPOST_LIB_LIBRARIES_H

namespace llvm {
class Module;
} // namespace llvm

namespace fencepost {

/// Adjusts the code that libstdc++'s headers put in the module, so that its
/// primitives behave as specified. Must precede inlining.
void adaptStandardLibrary(llvm::Module &M);

/// Sends the uses of the functions in Wrapped.def to the runtime. It follows
/// instrumentation, so that sites keep the names that users know.
void redirectWrappedCalls(llvm::Module &M);

} // namespace fencepost

#endif
