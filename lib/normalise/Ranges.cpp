// Bounds integers by interval analysis with widening (Cousot and Cousot, POPL
// 1977). LLVM's own analyses cannot bound a counter that a loop doubles up to a
// cap.

#include "normalise/Ranges.h"

#include "Marks.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/Instructions.h"

using namespace llvm;

namespace fencepost {
namespace {

class Intervals {
public:
  explicit Intervals(const DominatorTree &Dominators)
      : Dominators(Dominators) {}

  /// Finds the ranges of Root and of all that it is computed from.
  void solve(Value *Root);
  /// The range of V, given the branches that lead to Where.
  ConstantRange at(Value *V, BasicBlock *Where) const;

private:
  ConstantRange anywhere(Value *V) const;
  /// The range that V must lie in if the condition Test has the value Holds.
  ConstantRange implied(Value *V, Value *Test, bool Holds) const;
  ConstantRange onEdge(Value *V, BasicBlock *From, BasicBlock *To) const;
  ConstantRange compute(Instruction &I) const;

  const DominatorTree &Dominators;
  MapVector<Instruction *, ConstantRange> Known;
};

} // namespace

static unsigned widthOf(const Value *V) {
  return V->getType()->getIntegerBitWidth();
}

/// Widens R to run from zero or one up to a power of two, or to the full range
/// if it has a negative value.
static ConstantRange widened(const ConstantRange &R) {
  unsigned Bits = R.getBitWidth();
  if (R.isEmptySet())
    return R;
  if (!R.isAllNonNegative())
    return ConstantRange::getFull(Bits);
  return {APInt(Bits, !R.getUnsignedMin().isZero()),
          APInt::getOneBitSet(Bits, R.getUnsignedMax().getActiveBits())};
}

ConstantRange Intervals::anywhere(Value *V) const {
  if (auto *Number = dyn_cast<ConstantInt>(V))
    return {Number->getValue()};
  if (isDraw(*V))
    return {APInt(widthOf(V), 0), APInt::getOneBitSet(widthOf(V), 31)};
  const auto *Found = Known.find(dyn_cast<Instruction>(V));
  return Found != Known.end() ? Found->second
                              : ConstantRange::getFull(widthOf(V));
}

ConstantRange Intervals::implied(Value *V, Value *Test, bool Holds) const {
  auto *Compare = dyn_cast<ICmpInst>(Test);
  if (!Compare || !is_contained(Compare->operands(), V))
    return ConstantRange::getFull(widthOf(V));
  bool IsLeft = Compare->getOperand(0) == V;
  CmpInst::Predicate Relation =
      IsLeft ? Compare->getPredicate() : Compare->getSwappedPredicate();
  return ConstantRange::makeAllowedICmpRegion(
      Holds ? Relation : CmpInst::getInversePredicate(Relation),
      anywhere(Compare->getOperand(IsLeft)));
}

ConstantRange Intervals::onEdge(Value *V, BasicBlock *From,
                                BasicBlock *To) const {
  auto *Branch = dyn_cast<BranchInst>(From->getTerminator());
  if (!Branch || From->getUniqueSuccessor())
    return ConstantRange::getFull(widthOf(V));
  return implied(V, Branch->getCondition(), Branch->getSuccessor(0) == To);
}

ConstantRange Intervals::at(Value *V, BasicBlock *Where) const {
  ConstantRange Range = anywhere(V);
  for (DomTreeNode *Node = Dominators.getNode(Where); Node;
       Node = Node->getIDom())
    if (BasicBlock *From = Node->getBlock()->getSinglePredecessor())
      Range = Range.intersectWith(onEdge(V, From, Node->getBlock()));
  return Range;
}

ConstantRange Intervals::compute(Instruction &I) const {
  auto Operand = [&](unsigned K) { return at(I.getOperand(K), I.getParent()); };
  if (auto *Operator = dyn_cast<BinaryOperator>(&I)) {
    // The processor takes a count of the full width or more modulo that width.
    if (I.isShift() && Operand(1).getUnsignedMax().uge(widthOf(&I)) &&
        !Operand(1).isEmptySet())
      return ConstantRange::getFull(widthOf(&I));
    return Operand(0).binaryOp(Operator->getOpcode(), Operand(1));
  }
  if (auto *Cast = dyn_cast<CastInst>(&I))
    return Operand(0).castOp(Cast->getOpcode(), widthOf(&I));
  if (auto *Choice = dyn_cast<SelectInst>(&I)) {
    auto Arm = [&](unsigned K) {
      return Operand(K).intersectWith(
          implied(I.getOperand(K), Choice->getCondition(), K == 1));
    };
    return Arm(1).unionWith(Arm(2));
  }
  auto &Phi = cast<PHINode>(I);
  ConstantRange Range = ConstantRange::getEmpty(widthOf(&I));
  for (auto [V, From] : zip(Phi.incoming_values(), Phi.blocks()))
    Range = Range.unionWith(
        at(V, From).intersectWith(onEdge(V, From, Phi.getParent())));
  bool GoesRound = any_of(Phi.blocks(), [&](BasicBlock *From) {
    return Dominators.dominates(Phi.getParent(), From);
  });
  return GoesRound ? widened(Range) : Range;
}

void Intervals::solve(Value *Root) {
  // These limits keep the analysis cheap. A value beyond them gets the full
  // range.
  constexpr unsigned MostValues = 64, MostRounds = 2000;
  for (SmallVector<Value *, 16> Work{Root};
       !Work.empty() && Known.size() < MostValues;) {
    auto *I = dyn_cast<Instruction>(Work.pop_back_val());
    if (I && I->getType()->isIntegerTy() &&
        isa<BinaryOperator, PHINode, SelectInst, ZExtInst, SExtInst, TruncInst>(
            I) &&
        Known.insert({I, ConstantRange::getEmpty(widthOf(I))}).second)
      append_range(Work, I->operands());
  }
  for (unsigned Round = 0; Round < MostRounds; ++Round) {
    bool Changed = false;
    for (auto &[I, Range] : reverse(Known)) {
      ConstantRange Wider = Range.unionWith(compute(*I));
      Changed |= Wider != Range;
      Range = Wider;
    }
    if (!Changed)
      return;
  }
  Known.clear();
}

ConstantRange rangeOf(Value *V, BasicBlock *Where,
                      const DominatorTree &Dominators) {
  Intervals Analysis(Dominators);
  Analysis.solve(V);
  return Analysis.at(V, Where);
}

} // namespace fencepost
