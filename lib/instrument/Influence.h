// Finds the values that decide nothing, such as statistics and lap counts.

#ifndef FENCEPOST_LIB_INSTRUMENT_INFLUENCE_H
#define FENCEPOST_LIB_INSTRUMENT_INFLUENCE_H

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"

namespace fencepost {

/// The places at which an idle value leaves its function. Whether it stays idle
/// there is for the runtime to check.
struct Outlets {
  /// Each is an argument of a call whose callee is not known.
  llvm::SmallVector<llvm::Use *, 2> Arguments;
  /// Stores of it, and atomic additions whose result is not used.
  llvm::SmallVector<llvm::Instruction *, 2> Writes;
  llvm::SmallVector<llvm::CallBase *, 2> Prints;
  /// It sets the length of a pause, or goes to a parameter that is known to be
  /// idle. That needs no check.
  bool IsAbsorbed = false;
  bool IsCarried = false; ///< From one round of a loop to the next.

  bool needsChecks() const {
    return !Arguments.empty() || !Writes.empty() || !Prints.empty();
  }
};

/// Answers for one module. Create it before any function is instrumented.
class Influence {
public:
  explicit Influence(llvm::Module &M);

  /// Empty unless all that flows from these uses is idle.
  std::optional<Outlets> follow(llvm::ArrayRef<llvm::Use *> Uses);
  std::optional<Outlets> follow(llvm::Value &V);
  /// A bit for each of F's parameters that is idle and has no outlet.
  uint64_t idleParameters(llvm::Function &F);

private:
  class Flow;

  bool ReadsClock = false;
  bool ReadsErrno = false;
  llvm::DenseMap<llvm::Function *, uint64_t> IdleParameters;
  llvm::DenseSet<const llvm::BasicBlock *> Headers; ///< Of all loops.
};

/// Whether a value of this type may be a counter.
bool isNumber(const llvm::Type *Shape);
/// Whether two addresses are computed alike from the same values.
bool isSameAddress(const llvm::Value *One, const llvm::Value *Other);

} // namespace fencepost

#endif
