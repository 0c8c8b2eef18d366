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

/// Whether V is computed from a clock that L reads in each round, in such a way
/// that it passes any bound in time.
static bool growsWithTime(Value *V, const Loop &L) {
  auto *I = dyn_cast<Instruction>(V);
  if (!I || !L.contains(I))
    return false;
  if (isClockReading(*I))
    return true;
  auto Grows = [&](unsigned K) { return growsWithTime(I->getOperand(K), L); };
  // The nanoseconds of a reading are bounded, as they stay below a second.
  auto IsBounded = [&](unsigned K) {
    auto *Part = dyn_cast<ExtractValueInst>(I->getOperand(K));
    return L.isLoopInvariant(I->getOperand(K)) ||
           (Part && Part->getIndices()[0] == 1 &&
            isClockReading(*Part->getAggregateOperand()));
  };
  switch (I->getOpcode()) {
  case Instruction::ExtractValue:
    return cast<ExtractValueInst>(I)->getIndices()[0] == 0 &&
           isClockReading(*I->getOperand(0));
  case Instruction::Add:
  case Instruction::Sub:
    return Grows(0) && IsBounded(1);
  case Instruction::Mul:
  case Instruction::SDiv:
  case Instruction::UDiv: {
    auto *Factor = dyn_cast<ConstantInt>(I->getOperand(1));
    return Factor && Factor->getValue().isStrictlyPositive() && Grows(0);
  }
  default:
    return false;
  }
}

/// Whether L must leave through Exiting, because the time or a counter reaches
/// a bound there. This covers the counters that ScalarEvolution fears may wrap
/// around: `i <= delay`, a bound of a wider type, or a step greater than one.
static bool countsToBound(Loop &L, BasicBlock &Exiting, ScalarEvolution &Terms,
                          const DominatorTree &Dominators) {
  auto *Branch = dyn_cast<BranchInst>(Exiting.getTerminator());
  auto *Test = Branch ? dyn_cast<ICmpInst>(Branch->getCondition()) : nullptr;
  if (!Test || !Dominators.dominates(&Exiting, L.getLoopLatch()))
    return false;
  Value *Counter = Test->getOperand(0), *Bound = Test->getOperand(1);
  CmpInst::Predicate Stays = L.contains(Branch->getSuccessor(0))
                                 ? Test->getPredicate()
                                 : Test->getInversePredicate();
  if (!(ICmpInst::isLT(Stays) || ICmpInst::isLE(Stays)) ||
      !Bound->getType()->isIntegerTy() ||
      !Terms.isLoopInvariant(Terms.getSCEV(Bound), &L))
    return false;
  if (growsWithTime(Counter, L))
    return true;

  bool SignExtended = isa<SExtInst>(Counter);
  if (SignExtended || isa<ZExtInst>(Counter))
    Counter = cast<CastInst>(Counter)->getOperand(0);
  BinaryOperator *Step = stepOf(Counter, L);
  if (!Step)
    return false;
  const APInt &By = cast<ConstantInt>(Step->getOperand(1))->getValue();
  if (!By.isStrictlyPositive())
    return false;
  if (hasMark(*Step, Mark::Signed))
    return true;
  if (SignExtended || ICmpInst::isSigned(Stays))
    return false;
  if (By.isOne() && Counter == Test->getOperand(0))
    return !canBeAllOnes(Bound, &Exiting, Dominators);
  // A step from the greatest bound must not wrap around, or the counter could
  // miss every value above the bound.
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
