// Rewrites a module's use of the C and C++ libraries, so that the runtime can
// model it.

#ifndef FENCEPOST_LIB_LIBRARIES_H
#define FENCEPOST_LIB_LIBRARIES_H

#include <array>

namespace llvm {
class Function;
class IRBuilderBase;
class Module;
class Value;
} // namespace llvm

namespace fencepost {

/// Adjusts the code that libstdc++'s headers put in the module, so that its
/// primitives behave as specified. Also adjusts the module's use of libgcc's
/// record of the processor, and of SV-COMP's atomic functions. Must precede
/// inlining.
void adaptStandardLibrary(llvm::Module &M);

/// libstdc++ polls an atomic sixteen times before it sleeps. If F is that loop,
/// makes it poll once: a poll that fails has no effect, so no behaviour is
/// lost.
void shortenLibrarySpin(llvm::Function &F);

/// Emits a reading of the monotonic clock in nanoseconds, which is what a
/// counter of cycles shows: the simulated processor runs at 1 GHz.
llvm::Value *emitClockReading(llvm::IRBuilderBase &B);
/// Emits the number of the processor on which that reading, Time, was taken.
llvm::Value *emitProcessorAt(llvm::Value *Time, llvm::IRBuilderBase &B);
/// Emits the four words that cpuid gives on the simulated processor.
std::array<llvm::Value *, 4> emitProcessorDescription(llvm::Value *Leaf,
                                                      llvm::Value *Subleaf,
                                                      llvm::IRBuilderBase &B);

/// Redirects each function of Wrapped.def to the runtime's model of it. Must
/// follow instrumentation, so that a call's site keeps the name in the source.
void redirectWrappedCalls(llvm::Module &M);

} // namespace fencepost

#endif
