// What a program does merely to pass time: sleeps, and loops that count.

#ifndef FENCEPOST_LIB_NORMALISE_DELAYS_H
#define FENCEPOST_LIB_NORMALISE_DELAYS_H

#include "llvm/IR/PassManager.h"

namespace llvm {
class Loop;
} // namespace llvm

namespace fencepost {

/// A call that only advances the thread's clock.
bool isSleep(const llvm::Instruction &I);

/// Whether a loop cannot go round for ever, but by a signed overflow.
bool isSureToEnd(llvm::Loop &L, llvm::FunctionAnalysisManager &Analyses);

} // namespace fencepost

#endif
