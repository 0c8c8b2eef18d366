// Which loops are sure to end.

#ifndef FENCEPOST_LIB_NORMALISE_TERMINATION_H
#define FENCEPOST_LIB_NORMALISE_TERMINATION_H

#include "llvm/IR/PassManager.h"

namespace llvm {
class Loop;
} // namespace llvm

namespace fencepost {

/// Whether a loop cannot go round for ever, but by a signed overflow.
bool isSureToEnd(llvm::Loop &L, llvm::FunctionAnalysisManager &Analyses);

} // namespace fencepost

#endif
