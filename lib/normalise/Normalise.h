// Brings a module into one form, whatever the optimisation level, without
// losing any access that another thread could observe.

#ifndef FENCEPOST_LIB_NORMALISE_NORMALISE_H
#define FENCEPOST_LIB_NORMALISE_NORMALISE_H

#include "llvm/IR/PassManager.h"

namespace llvm {
class CallBase;
class Instruction;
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
/// Rewrites a call of an __atomic or __sync library function as instructions.
/// Returns false, and does nothing, for any other call.
bool lowerAtomicCall(llvm::CallBase &Call);
/// Marks each address of a member, while locals still have their source types.
void markMemberAddresses(llvm::Function &F);
/// Copies the marks of markMemberAddresses from addresses to their accesses.
void markMemberAccesses(llvm::Function &F);
/// Gives each local variable an indeterminate value where it is declared.
void markDeclarations(llvm::Function &F);
/// Reports each use of an indeterminate value to the runtime, and marks how the
/// value of each read is used. Must follow all other steps.
void followIndeterminates(llvm::Function &F);
/// Promotes private locals and folds constants.
void simplify(llvm::Function &F, llvm::FunctionAnalysisManager &Analyses);
/// Deletes back-off: all code that decides no access, call, result or
/// termination. Returns whether it changed a branch.
bool sliceBackoff(llvm::Function &F, llvm::FunctionAnalysisManager &Analyses);

/// Makes one loop of "try so many times, yield, and start again". Returns
/// whether it did; the function is then to be simplified and sliced again.
bool mergeSpinRounds(llvm::Function &F);

/// sliceDraws deletes all of the module's calls of rand, and sliceClocks all of
/// its readings of a clock. Each does so only if none of the calls decides more
/// than a pause, and one is in a loop that need not end. They return the
/// functions that they changed.
using Functions = llvm::SmallVector<llvm::Function *, 4>;
Functions sliceDraws(llvm::Module &M, llvm::FunctionAnalysisManager &Analyses);
Functions sliceClocks(llvm::Module &M, llvm::FunctionAnalysisManager &Analyses);

/// Whether any of the module's code reads a clock.
bool readsClock(llvm::Module &M);

/// Removes the needless effects that would keep a back-off counter in the
/// slice: a time or a seed in memory, and the failure of a sleep or a division
/// that cannot fail. Returns whether it changed anything.
bool abstractDelays(llvm::Function &F);
/// Whether I is a sleep, as abstractDelays leaves it: a call that only advances
/// the thread's clock.
bool isSleep(const llvm::Instruction &I);
/// Whether a sleep may have an invalid duration, and errno is then read.
bool mayFailVisibly(llvm::Instruction &Sleep);
/// Turns the placeholders of abstractDelays back into library calls. Must
/// follow all inlining.
void restoreDelays(llvm::Module &M);

} // namespace fencepost

#endif
