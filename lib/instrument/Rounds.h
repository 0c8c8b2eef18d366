// What each of the values that a loop carries means for its rounds.

#ifndef FENCEPOST_LIB_INSTRUMENT_ROUNDS_H
#define FENCEPOST_LIB_INSTRUMENT_ROUNDS_H

#include "instrument/Influence.h"
#include "instrument/Scratch.h"
#include "normalise/Cycles.h"

#include "llvm/IR/ValueHandle.h"

namespace fencepost {

/// A comparison of a SpinCounter with a value that does not depend on it.
struct Threshold {
  llvm::ICmpInst *Test;
  unsigned Side; ///< The operand that is the counter, perhaps extended.
  /// Whether that may be the counter before its step, and after it.
  bool Before, After;
  bool Varies; ///< The loop computes the bound in each round.

  llvm::Value *bound() const { return Test->getOperand(1 - Side); }
};

/// A counter that goes in steps of one, and decides nothing but its Thresholds.
struct SpinCounter {
  llvm::PHINode *Current;
  bool Rises;
  llvm::SmallVector<Threshold, 2> Thresholds;
  /// The loop can succeed before the counter ends it, and has many tries.
  bool MayJump = false;
  /// Once it is past all its thresholds, it stays so unless it overflows, which
  /// the source leaves undefined.
  bool MayRest = false;
};

/// What the hooks of one loop need to know.
struct RoundPlan {
  SimpleLoop Shape;
  std::optional<SpinCounter> Spin;
  llvm::SmallVector<llvm::BasicBlock *, 2> Exits; ///< If there is a Spin.
  llvm::SmallVector<llvm::PHINode *, 2> Idle;
  /// Of the idle values, and of the spin counter.
  Outlets Flows;
  /// The rest of what this round and the next start from. If the loop begins
  /// with tests that some value does not outlive, it is what follows them.
  llvm::SmallVector<std::pair<llvm::WeakTrackingVH, llvm::WeakTrackingVH>, 4>
      Others;
  /// Whether the next round passes those tests; null if there are none.
  llvm::Value *Stays = nullptr;
  /// For RoundFlag::OnlyReloaded: an index in Others, and what the
  /// compare-exchange has found.
  std::optional<std::pair<size_t, llvm::WeakTrackingVH>> Reloaded;
  llvm::SmallVector<ScratchStore, 1> Scratch;

  bool hasCounters() const { return Spin || !Idle.empty(); }
};

/// Gives F simple loops, and evaluates each loop's first tests at its latch
/// too.
std::vector<RoundPlan> planRounds(llvm::Function &F, Influence &Values);

} // namespace fencepost

#endif
