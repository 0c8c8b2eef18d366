// Sorts the values that a loop carries. The runtime's use of each sort is
// argued in runtime/program/Counters.cpp and Loops.cpp.

#include "instrument/Rounds.h"

#include "Marks.h"
#include "fencepost/abi/Tables.h"

#include "llvm/ADT/DepthFirstIterator.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/PatternMatch.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;

namespace fencepost {
namespace {

class RoundPlanner {
public:
  RoundPlanner(const SimpleLoop &Shape, const DominatorTree &Dominators,
               const LoopInfo &Nest, Influence &Values)
      : Plan{Shape}, Dominators(Dominators), Nest(Nest), Values(Values),
        L(*Nest.getLoopFor(Shape.Header)) {}

  /// The first changes no code, and must have run for all loops before the
  /// second does for any.
  void findCounters();
  RoundPlan finish();

private:
  using Copies = SmallSetVector<Value *, 8>;

  Value *nextOf(PHINode &Carried) const {
    return Carried.getIncomingValueForBlock(Plan.Shape.Latch);
  }
  bool isCounter(Value *V) const {
    return CounterCopies.contains(V) || is_contained(Plan.Idle, V);
  }
  void addFlows(const Outlets &More);
  bool addThreshold(SpinCounter &Spin, Use &U, Value *Copy,
                    const Copies &All) const;
  bool canSucceed(const SpinCounter &Spin) const;
  bool hasFewTries(const SpinCounter &Spin) const;
  bool mayRest(const SpinCounter &Spin, const Copies &All) const;
  bool findSpinCounter(PHINode &Current);
  bool isFixedThreshold(Value *V) const;
  SmallVector<BasicBlock *, 2> firstTests() const;
  bool compareAfterTests();
  Instruction *lastAccessIn(BasicBlock *Block) const;
  Value *reloadOf(PHINode &Carried) const;

  RoundPlan Plan;
  const DominatorTree &Dominators;
  const LoopInfo &Nest;
  Influence &Values;
  Loop &L;
  Copies CounterCopies;
};

} // namespace

/// Whether V is one more than Counter, or one less; empty if it is neither.
static std::optional<bool> risesFrom(Value *V, PHINode &Counter) {
  using namespace PatternMatch;
  if (match(V, m_c_Add(m_Specific(&Counter), m_One())))
    return true;
  if (match(V, m_Add(m_Specific(&Counter), m_AllOnes())) ||
      match(V, m_Sub(m_Specific(&Counter), m_One())))
    return false;
  return std::nullopt;
}

void RoundPlanner::addFlows(const Outlets &More) {
  append_range(Plan.Flows.Arguments, More.Arguments);
  append_range(Plan.Flows.Writes, More.Writes);
  append_range(Plan.Flows.Prints, More.Prints);
}

/// Adds U, a use of Copy or of an extension of it, if it is a threshold.
bool RoundPlanner::addThreshold(SpinCounter &Spin, Use &U, Value *Copy,
                                const Copies &All) const {
  auto *Test = dyn_cast<ICmpInst>(U.getUser());
  if (!Test || !isNumber(U->getType()))
    return false;
  Value *Bound = Test->getOperand(1 - U.getOperandNo());
  auto *Made = dyn_cast<Instruction>(Bound);
  if (All.contains(isa<CastInst>(Bound) ? Made->getOperand(0) : Bound) ||
      (Made && !Dominators.dominates(Made, Plan.Shape.Latch->getTerminator())))
    return false;
  bool Varies = Made && L.contains(Made);
  if (Varies && (!L.contains(Test) || Made->isTerminator() ||
                 Nest.getLoopFor(Made->getParent()) != &L))
    return false;
  Spin.Thresholds.push_back({Test, U.getOperandNo(), isa<PHINode>(Copy),
                             Copy != Spin.Current, Varies});
  return true;
}

static bool isThreshold(const SpinCounter &Spin, const Value *V) {
  return any_of(Spin.Thresholds,
                [V](const Threshold &Each) { return Each.Test == V; });
}

/// Whether the loop has a way out that is neither the counter's nor a failure.
bool RoundPlanner::canSucceed(const SpinCounter &Spin) const {
  SmallVector<Loop::Edge, 4> Exits;
  L.getExitEdges(Exits);
  return any_of(Exits, [&](Loop::Edge Exit) {
    Instruction *Branch = Exit.first->getTerminator();
    return isa<BranchInst, SwitchInst>(Branch) &&
           !isThreshold(Spin, Branch->getOperand(0)) &&
           !isa<UnreachableInst>(Exit.second->getTerminator());
  });
}

bool RoundPlanner::hasFewTries(const SpinCounter &Spin) const {
  auto *First = dyn_cast<ConstantInt>(
      Spin.Current->getIncomingValueForBlock(Plan.Shape.Preheader));
  return First && all_of(Spin.Thresholds, [&](const Threshold &Each) {
           auto *Bound = dyn_cast<ConstantInt>(Each.bound());
           if (!Bound)
             return false;
           APInt Rise = Bound->getValue().sext(65) - First->getValue().sext(65);
           return (Spin.Rises ? Rise : -Rise).ule(FewTries);
         });
}

/// A threshold that can end the loop may well be a test for the overflow.
bool RoundPlanner::mayRest(const SpinCounter &Spin, const Copies &All) const {
  auto StaysInside = [this](User *U) {
    auto *Branch = dyn_cast<BranchInst>(U);
    return Branch && L.contains(Branch) &&
           !L.isLoopExiting(Branch->getParent());
  };
  return all_of(All,
                [](Value *V) {
                  return isa<PHINode>(V) ||
                         hasMark(*cast<Instruction>(V), Mark::Signed);
                }) &&
         all_of(Spin.Thresholds, [&](const Threshold &Each) {
           return !Each.Varies && !Each.Test->isUnsigned() &&
                  !isa<ZExtInst>(Each.Test->getOperand(Each.Side)) &&
                  all_of(Each.Test->users(), StaysInside);
         });
}

bool RoundPlanner::findSpinCounter(PHINode &Current) {
  if (!Current.getType()->isIntegerTy() || Current.getType()->isIntegerTy(1))
    return false;
  // The counter, its steps, and the phis that merge those.
  Copies All;
  All.insert(&Current);
  std::optional<bool> Rises;
  for (User *U : Current.users())
    if (std::optional<bool> Its = risesFrom(U, Current);
        Its && L.contains(cast<Instruction>(U))) {
      if (Rises.value_or(*Its) != *Its)
        return false;
      Rises = Its;
      All.insert(U);
    }
  if (!Rises)
    return false;
  for (size_t Next = 0; Next < All.size(); ++Next)
    for (User *U : All[Next]->users())
      if (auto *Phi = dyn_cast<PHINode>(U); Phi && All.insert(Phi))
        // It would keep the count of another round than the last.
        if (Nest.isLoopHeader(Phi->getParent()) &&
            (!L.contains(Phi) || Phi->getParent() == L.getHeader()))
          return false;
  if (!All.contains(nextOf(Current)))
    return false;

  SpinCounter Spin{&Current, *Rises};
  SmallVector<Use *, 4> Rest;
  for (Value *Copy : All)
    for (Use &U : Copy->uses()) {
      if (isa<ZExtInst, SExtInst>(U.getUser())) {
        for (Use &Wider : U.getUser()->uses())
          if (!addThreshold(Spin, Wider, Copy, All))
            Rest.push_back(&Wider);
      } else if (!All.contains(U.getUser()) &&
                 !addThreshold(Spin, U, Copy, All)) {
        Rest.push_back(&U);
      }
    }
  Spin.MayJump = canSucceed(Spin) && !hasFewTries(Spin);
  Spin.MayRest = mayRest(Spin, All);
  if (Spin.Thresholds.empty() || !(Spin.MayJump || Spin.MayRest))
    return false;
  std::optional<Outlets> Flows = Values.follow(Rest);
  if (!Flows)
    return false;
  addFlows(*Flows);
  Plan.Spin = Spin;
  CounterCopies = All;
  return true;
}

void RoundPlanner::findCounters() {
  for (PHINode &Carried : L.getHeader()->phis()) {
    if (!isNumber(Carried.getType()))
      continue;
    // A loop that only counts, and for nothing, is not waiting for anything.
    std::optional<Outlets> Flows = Values.follow(Carried);
    if (Flows && (Flows->IsAbsorbed || Flows->needsChecks())) {
      Plan.Idle.push_back(&Carried);
      addFlows(*Flows);
    } else if (!Plan.Spin) {
      findSpinCounter(Carried);
    }
  }
  // No round of a loop that counts its rounds in earnest is a wait.
  if (none_of(L.getHeader()->phis(), [this](PHINode &Carried) {
        return !isCounter(&Carried) && risesFrom(nextOf(Carried), Carried);
      }))
    Plan.Scratch = findScratchStores(L, Nest, Dominators);
}

bool RoundPlanner::isFixedThreshold(Value *V) const {
  return Plan.Spin && any_of(Plan.Spin->Thresholds, [V](const Threshold &Each) {
           return Each.Test == V && !Each.Varies;
         });
}

/// The blocks from the header on that only compute, and either leave the loop
/// or go on to the next. The spin counter decides only such ways out as are its
/// alone.
SmallVector<BasicBlock *, 2> RoundPlanner::firstTests() const {
  auto IsPartOfTest = [this](Instruction &I) {
    if (isa<PHINode>(I))
      return I.getParent() == L.getHeader();
    if (Plan.Spin && isThreshold(*Plan.Spin, &I))
      return isFixedThreshold(&I) && I.hasOneUse() &&
             isa<BranchInst>(I.user_back());
    return isa<BranchInst>(I) ||
           (!I.mayReadOrWriteMemory() && isSafeToSpeculativelyExecute(&I));
  };
  SmallVector<BasicBlock *, 2> Tests;
  for (BasicBlock *Block = L.getHeader();
       L.isLoopExiting(Block) && all_of(*Block, IsPartOfTest);) {
    Tests.push_back(Block);
    Instruction *Branch = Block->getTerminator();
    Block = Branch->getSuccessor(!L.contains(Branch->getSuccessor(0)));
    if (!Block->getSinglePredecessor())
      break;
  }
  return Tests;
}

/// Plans to compare two rounds as they are after their first tests, if some
/// carried value is dead by then.
bool RoundPlanner::compareAfterTests() {
  SmallVector<BasicBlock *, 2> Tests = firstTests();
  if (Tests.empty())
    return false;
  df_iterator_default_set<BasicBlock *> Later;
  Later.insert(Tests.begin(), Tests.end());
  SmallPtrSet<BasicBlock *, 16> Following;
  for (BasicBlock *Next : successors(Tests.back()))
    if (L.contains(Next))
      for (BasicBlock *Block : depth_first_ext(Next, Later))
        Following.insert(Block);
  auto Outlives = [&](Instruction &I) {
    return any_of(I.uses(), [&](Use &U) {
      auto *User = cast<Instruction>(U.getUser());
      auto *Phi = dyn_cast<PHINode>(User);
      if (!Phi)
        return Following.contains(User->getParent());
      return L.contains(Phi) || Following.contains(Phi->getIncomingBlock(U));
    });
  };
  if (all_of(L.getHeader()->phis(), [&](PHINode &Carried) {
        return isCounter(&Carried) || Outlives(Carried);
      }))
    return false;

  IRBuilder<> B(Plan.Shape.Latch->getTerminator());
  DenseMap<Value *, Value *> InNextRound;
  auto Advanced = [&](Value *V) {
    Value *Its = InNextRound.lookup(V);
    return Its ? Its : V;
  };
  Plan.Stays = B.getTrue();
  for (BasicBlock *Block : Tests)
    for (Instruction &I : *Block) {
      if (auto *Branch = dyn_cast<BranchInst>(&I)) {
        if (isFixedThreshold(Branch->getCondition()))
          continue;
        Value *Holds = Advanced(Branch->getCondition());
        Plan.Stays = B.CreateLogicalAnd(
            Plan.Stays,
            L.contains(Branch->getSuccessor(0)) ? Holds : B.CreateNot(Holds));
        continue;
      }
      if (auto *Carried = dyn_cast<PHINode>(&I)) {
        InNextRound[&I] = nextOf(*Carried);
      } else {
        Instruction *Copy = B.Insert(I.clone());
        for (Use &Operand : Copy->operands())
          Operand.set(Advanced(Operand));
        InNextRound[&I] = Copy;
      }
      if (!isCounter(&I) && Outlives(I))
        Plan.Others.emplace_back(&I, InNextRound[&I]);
    }
  return true;
}

/// The access or call that is last on every way to the end of Block from the
/// start of the function or of a round; or null.
Instruction *RoundPlanner::lastAccessIn(BasicBlock *Block) const {
  Instruction *Found = nullptr;
  SmallSetVector<BasicBlock *, 8> Blocks;
  Blocks.insert(Block);
  for (size_t Next = 0; Next < Blocks.size(); ++Next) {
    Block = Blocks[Next];
    auto Last = find_if(reverse(*Block), [](Instruction &I) {
      return I.mayReadOrWriteMemory() && !I.isLifetimeStartOrEnd();
    });
    if (Last != Block->rend() && (!Found || Found == &*Last))
      Found = &*Last;
    else if (Last != Block->rend() || Nest.isLoopHeader(Block) ||
             Block->isEntryBlock())
      return nullptr;
    else
      Blocks.insert(pred_begin(Block), pred_end(Block));
  }
  return Found;
}

/// If Carried starts from an atomic load that nothing follows, and each round
/// ends in a compare-exchange of that cell: the value that this finds.
Value *RoundPlanner::reloadOf(PHINode &Carried) const {
  // Clang loads and exchanges a pointer as an integer.
  Value *First = Carried.getIncomingValueForBlock(Plan.Shape.Preheader);
  if (auto *Cast = dyn_cast<CastInst>(First);
      Cast && Cast->hasOneUse() && Cast->isNoopCast(Cast->getDataLayout()))
    First = Cast->getOperand(0);
  auto *Load = dyn_cast<LoadInst>(First);
  if (!Load || !Load->isAtomic() || !Load->hasOneUse() ||
      lastAccessIn(Plan.Shape.Preheader) != Load)
    return nullptr;
  auto *Exchange =
      dyn_cast_or_null<AtomicCmpXchgInst>(lastAccessIn(Plan.Shape.Latch));
  if (!Exchange ||
      !isSameAddress(Exchange->getPointerOperand(),
                     Load->getPointerOperand()) ||
      !CastInst::isBitOrNoopPointerCastable(
          Exchange->getCompareOperand()->getType(), Load->getType(),
          Load->getDataLayout()))
    return nullptr;
  IRBuilder<> B(Exchange->getNextNode());
  return B.CreateBitOrPointerCast(B.CreateExtractValue(Exchange, 0),
                                  Carried.getType());
}

RoundPlan RoundPlanner::finish() {
  if (compareAfterTests())
    return Plan;
  for (PHINode &Carried : L.getHeader()->phis()) {
    if (isCounter(&Carried))
      continue;
    if (Value *Found = reloadOf(Carried))
      Plan.Reloaded = {Plan.Others.size(), Found};
    Plan.Others.emplace_back(&Carried, nextOf(Carried));
  }
  return Plan;
}

/// Clang evaluates a loop's `a && b` into a value, and branches on that in
/// Join. This makes each operand that settles the answer branch by itself.
static void branchDirectly(BasicBlock &Join) {
  using namespace PatternMatch;
  auto *Answer = dyn_cast<PHINode>(&Join.front());
  auto *Branch = dyn_cast<BranchInst>(Join.getTerminator());
  if (!Answer || !Answer->hasOneUse() || !Branch || !Branch->isConditional())
    return;
  bool Negated =
      match(Branch->getCondition(), m_OneUse(m_Not(m_Specific(Answer))));
  if ((!Negated && Branch->getCondition() != Answer) ||
      Join.size() != 2U + Negated)
    return;
  for (BasicBlock *From : to_vector(Answer->blocks())) {
    auto *Known = dyn_cast<ConstantInt>(Answer->getIncomingValueForBlock(From));
    if (!Known || Answer->getNumIncomingValues() == 1 ||
        !isa<BranchInst>(From->getTerminator()) ||
        count(successors(From), &Join) != 1)
      continue;
    BasicBlock *To = Branch->getSuccessor(Known->isZero() != Negated);
    if (is_contained(successors(From), To))
      continue;
    for (PHINode &Phi : To->phis())
      Phi.addIncoming(Phi.getIncomingValueForBlock(&Join), From);
    From->getTerminator()->replaceSuccessorWith(&Join, To);
    Answer->removeIncomingValue(From);
  }
  MergeBlockIntoPredecessor(&Join);
}

static void separateTests(Function &F) {
  DominatorTree Dominators(F);
  LoopInfo Nest(Dominators);
  SmallVector<BasicBlock *, 8> Joins;
  for (BasicBlock &Block : F)
    if (Loop *L = Nest.getLoopFor(&Block);
        L && L->getHeader() != &Block && L->isLoopExiting(&Block))
      Joins.push_back(&Block);
  for (BasicBlock *Join : Joins)
    branchDirectly(*Join);
}

std::vector<RoundPlan> planRounds(Function &F, Influence &Values) {
  if (F.size() > 1 && takesShortcuts())
    separateTests(F);
  SmallVector<SimpleLoop, 4> Loops = simplifyLoops(F);
  std::vector<RoundPlan> Plans;
  if (Loops.empty() || !takesShortcuts()) {
    for (const SimpleLoop &Shape : Loops)
      Plans.push_back({Shape});
    return Plans;
  }
  DominatorTree Dominators(F);
  LoopInfo Nest(Dominators);
  std::vector<RoundPlanner> Planners;
  for (const SimpleLoop &Shape : Loops)
    Planners.emplace_back(Shape, Dominators, Nest, Values).findCounters();
  for (RoundPlanner &Each : Planners) {
    Plans.push_back(Each.finish());
    if (Plans.back().Spin)
      Nest.getLoopFor(Plans.back().Shape.Header)
          ->getUniqueExitBlocks(Plans.back().Exits);
  }
  return Plans;
}

} // namespace fencepost
