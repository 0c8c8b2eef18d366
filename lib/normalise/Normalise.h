// Brings a module into one form, whatever the optimisation level, without
// losing any access that another thread could observe.

#ifndef FENCEPOST_LIB_NORMALISE_NORMALISE_H
#define FENCEPOST_LIB_NORMALISE_NORMALISE_H

#include "llvm/IR/PassManager.h"

namespace llvm {
class CallBase;
} // namespace llvm

namespace fencepost {

/// Afterwards every cycle is a natural loop, no value is undefined, and each
/// remaining alloca needs an address.
void normalise(llvm::Module &M, llvm::ModuleAnalysisManager &Analyses);

// The steps, in their order.

/// Drops the promises that would let an optimiser remove or merge effects.
void stripAssumptions(llvm::Function &F);
/// Rewrites intrinsics and library calls as the accesses they stand for, and
/// deletes those that mean nothing to a memory model.
void lowerBuiltins(llvm::Function &F);
/// Returns false, and does nothing, unless Call is of an atomic library
/// function.
bool lowerAtomicCall(llvm::CallBase &Call);
/// Marks each address of a member, while locals still have their source types.
void markMemberAddresses(llvm::Function &F);
/// Passes those marks on to the accesses.
void markMemberAccesses(llvm::Function &F);
/// Gives each local variable an indeterminate value where it is declared.
void markDeclarations(llvm::Function &F);
/// Marks what becomes of those values, and of what is read from memory. Comes
/// after all other steps.
void followIndeterminates(llvm::Function &F);
/// Promotes private locals and folds constants.
void simplify(llvm::Function &F, llvm::FunctionAnalysisManager &Analyses);
/// Deletes whatever decides no access, call, result or termination. Returns
/// whether it changed a branch.
bool sliceBackoff(llvm::Function &F, llvm::FunctionAnalysisManager &Analyses);

/// Makes one loop of "try so many times, yield, and start again". Returns
/// whether it did; the function is then to be simplified and sliced again.
bool mergeSpinRounds(llvm::Function &F);

/// Each deletes all of the module's calls of rand, or all of its readings of a
/// clock, if none decides more than a pause and one is in a waiting loop. They
/// return the functions that they changed.
using Functions = llvm::SmallVector<llvm::Function *, 4>;
Functions sliceDraws(llvm::Module &M, llvm::FunctionAnalysisManager &Analyses);
Functions sliceClocks(llvm::Module &M, llvm::FunctionAnalysisManager &Analyses);

/// Rewrites what would keep a back-off counter for no reason: a time or a seed
/// in memory, and a sleep or a division that cannot fail. Returns whether it
/// did.
bool abstractDelays(llvm::Function &F);
/// After abstractDelays: a call that only advances the thread's clock.
bool isSleep(const llvm::Instruction &I);
/// Whether a sleep may have an invalid duration, and errno is then read.
bool mayFailVisibly(llvm::Instruction &Sleep);
/// Puts times in memory again, once nothing more will be inlined.
void restoreDelays(llvm::Module &M);

} // namespace fencepost

#endif
