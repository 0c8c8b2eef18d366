// Shows that a delay loop ends.

#include "normalise/Termination.h"

#include "Marks.h"
#include "normalise/Ranges.h"

#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Dominators.h"
#include "llvm/Support/KnownBits.h"

using namespace llvm;

namespace fencepost {

static bool canBeAllOnes(Value *Bound, BasicBlock *Where,
                         const DominatorTree &Dominators) {
  SmallPtrSet<Value *, 8> Seen;
  for (SmallVector<Value *, 8> Work{Bound}; !Work.empty();) {
    Value *V = Work.pop_back_val();
    if (!Seen.insert(V).second ||
        !computeKnownBits(V, Where->getDataLayout()).Zero.isZero())
      continue;
    auto *Phi = dyn_cast<PHINode>(V);
    if (!Phi)
      return rangeOf(Bound, Where, Dominators).getUnsignedMax().isAllOnes();
    append_range(Work, Phi->incoming_values());
  }
  return false;
}

/// The addition that moves V by a constant in each round, if V is a counter of
/// L, just before or just after that addition.
static BinaryOperator *stepOf(Value *V, const Loop &L) {
  for (PHINode &Counter : L.getHeader()->phis()) {
    auto *Step = dyn_cast<BinaryOperator>(
        Counter.getIncomingValueForBlock(L.getLoopLatch()));
    if (Step && Step->getOpcode() == Instruction::Add &&
        Step->getOperand(0) == &Counter &&
        isa<ConstantInt>(Step->getOperand(1)) && (V == &Counter || V == Step))
      return Step;
  }
  return nullptr;
}

/// The loops whose counter could wrap around before it meets its bound, as far
/// as ScalarEvolution can tell: `i <= delay`, a wider bound, or a longer step.
static bool countsToBound(Loop &L, BasicBlock &Exiting, ScalarEvolution &Terms,
                          const DominatorTree &Dominators) {
  auto *Branch = dyn_cast<BranchInst>(Exiting.getTerminator());
  auto *Test = Branch ? dyn_cast<ICmpInst>(Branch->getCondition()) : nullptr;
  if (!Test || Test->isEquality() ||
      !Dominators.dominates(&Exiting, L.getLoopLatch()))
    return false;
  Value *Counter = Test->getOperand(0), *Bound = Test->getOperand(1);
  bool SignExtended = isa<SExtInst>(Counter);
  if (SignExtended || isa<ZExtInst>(Counter))
    Counter = cast<CastInst>(Counter)->getOperand(0);
  BinaryOperator *Step = stepOf(Counter, L);
  if (!Step || !Terms.isLoopInvariant(Terms.getSCEV(Bound), &L))
    return false;

  CmpInst::Predicate Stays = L.contains(Branch->getSuccessor(0))
                                 ? Test->getPredicate()
                                 : Test->getInversePredicate();
  const APInt &By = cast<ConstantInt>(Step->getOperand(1))->getValue();
  if (!By.isStrictlyPositive() ||
      !(ICmpInst::isLT(Stays) || ICmpInst::isLE(Stays)))
    return false;
  if (hasMark(*Step, Mark::Signed))
    return true;
  if (SignExtended || ICmpInst::isSigned(Stays))
    return false;
  if (By.isOne() && Counter == Test->getOperand(0))
    return !canBeAllOnes(Bound, &Exiting, Dominators);
  // The counter must land above the bound, and not jump over that stretch.
  APInt Most = rangeOf(Bound, &Exiting, Dominators).getUnsignedMax();
  return Most.ule((~By).zext(Most.getBitWidth()));
}

bool isSureToEnd(Loop &L, FunctionAnalysisManager &Analyses) {
  Function &F = *L.getHeader()->getParent();
  ScalarEvolution &Terms = Analyses.getResult<ScalarEvolutionAnalysis>(F);
  if (!isa<SCEVCouldNotCompute>(Terms.getSymbolicMaxBackedgeTakenCount(&L)))
    return true;
  SmallVector<BasicBlock *, 4> Exiting;
  L.getExitingBlocks(Exiting);
  return any_of(Exiting, [&](BasicBlock *Block) {
    return countsToBound(L, *Block, Terms,
                         Analyses.getResult<DominatorTreeAnalysis>(F));
  });
}

} // namespace fencepost
