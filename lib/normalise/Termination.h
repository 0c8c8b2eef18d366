// Which loops are sure to end.

#ifndef FENCEPOST_LIB_NORMALISE_TERMINATION_H
#define FENCEPOST_LIB_NORMALISE_TERMINATION_H

#include "llvm/IR/PassManager.h"

namespace llvm {
class Loop;
} // namespace llvm

namespace fencepost {

/// Whether L always ends, given that no signed addition overflows.
bool isSureToEnd(llvm::Loop &L, llvm::FunctionAnalysisManager &Analyses);

} // namespace fencepost

#endif
