// Slices back-off out of waiting loops.
//
// With pauses and yields gone, a back-off counter decides nothing, but it would
// still make each round of a wait differ from the last. This is dead-code
// elimination by control dependence (Cytron et al., TOPLAS 1991, section 7.1),
// in which going round a loop that may not end counts as an effect.

#include "Libstdcxx.h"
#include "Marks.h"
#include "normalise/Cycles.h"
#include "normalise/Normalise.h"
#include "normalise/Termination.h"

#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/PostDominators.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/Local.h"

#include <unistd.h>

using namespace llvm;

namespace fencepost {

/// Whether I asks the system for a number, and can neither fail nor change
/// anything.
static bool isQuery(const Instruction &I) {
  StringRef Name = plainCallee(I);
  if (Name != "sysconf")
    return Name == libstdcxx::HardwareConcurrency ||
           is_contained(
               {"get_nprocs", "get_nprocs_conf", "getpagesize", "getpid"},
               Name);
  const auto *Asked = dyn_cast<ConstantInt>(I.getOperand(0));
  return Asked &&
         is_contained({_SC_NPROCESSORS_ONLN, _SC_NPROCESSORS_CONF, _SC_PAGESIZE,
                       _SC_CLK_TCK, _SC_LEVEL1_DCACHE_LINESIZE},
                      Asked->getSExtValue());
}

/// Whether I is a root of the slice. simplify has made each access to shared
/// memory volatile, so loads count too. A probe does not: no fence is ever
/// needed in code that only backs off.
static bool hasEffect(const Instruction &I) {
  if (I.isTerminator())
    return !isa<BranchInst, SwitchInst>(I);
  return (I.mayHaveSideEffects() || I.isEHPad()) && !isProbe(I) && !isQuery(I);
}

namespace {

/// Picks out the optional calls: those for random numbers, or those for the
/// time, which a slice keeps only if it needs their results.
using Source = function_ref<bool(const Value &)>;

/// A backward slice of a function, by data and control dependence.
class Slice {
public:
  Slice(Function &F, ArrayRef<SimpleLoop> Endless);

  /// Keeps Root and all that it depends on.
  void keep(Instruction &Root) { collect(Root, Kept); }
  /// As keep, unless that alone would keep a value that a loop carries, or an
  /// optional call.
  void keepUnlessCounting(Instruction &Root, ArrayRef<SimpleLoop> Loops,
                          Source IsOptional);
  bool keeps(Instruction &I) const { return Kept.contains(&I); }
  /// Deletes all that is not kept. Returns whether that included a branch.
  bool deleteTheRest();

private:
  /// A block is a member if it matters whether control reaches it.
  using Members = SmallPtrSet<Value *, 32>;

  void collect(Instruction &Root, Members &Into);

  Function &F;
  Members Kept;
  /// The branches that decide whether a block runs.
  DenseMap<BasicBlock *, SmallVector<Instruction *, 2>> Deciders;
  /// The immediate post-dominator of each block that branches; null if it has
  /// none.
  DenseMap<BasicBlock *, BasicBlock *> Joins;
};

} // namespace

Slice::Slice(Function &F, ArrayRef<SimpleLoop> Endless) : F(F) {
  // Nothing after a loop that may not end is sure to run. To show that to the
  // post-dominator tree, each such latch gets a temporary edge out of the
  // function.
  IRBuilder<> B(BasicBlock::Create(F.getContext(), "", &F));
  BasicBlock *Never = B.CreateUnreachable()->getParent();
  SmallVector<Instruction *, 4> Jumps;
  for (const SimpleLoop &Loop : Endless) {
    Jumps.push_back(Loop.Latch->getTerminator());
    Jumps.back()->removeFromParent();
    BranchInst::Create(Loop.Header, Never, B.getTrue(), Loop.Latch);
  }

  PostDominatorTree Tree(F);
  for (BasicBlock &Block : F) {
    if (succ_size(&Block) < 2)
      continue;
    DomTreeNode *Join = Tree.getNode(&Block)->getIDom();
    Joins[&Block] = Join->getBlock();
    for (BasicBlock *Next : successors(&Block))
      for (DomTreeNode *Node = Tree.getNode(Next); Node && Node != Join;
           Node = Node->getIDom())
        Deciders[Node->getBlock()].push_back(Block.getTerminator());
  }

  for (auto [Loop, Jump] : zip(Endless, Jumps)) {
    Instruction *StandIn = Loop.Latch->getTerminator();
    for (auto &[Block, Branches] : Deciders)
      std::replace(Branches.begin(), Branches.end(), StandIn, Jump);
    Jump->insertInto(Loop.Latch, Loop.Latch->end());
    StandIn->eraseFromParent();
  }
  Never->eraseFromParent();
  for (Instruction *Jump : Jumps)
    keep(*Jump);
}

void Slice::collect(Instruction &Root, Members &Into) {
  SmallVector<Value *, 32> Work;
  auto Add = [&](Value *V) {
    if (!Kept.contains(V) && Into.insert(V).second)
      Work.push_back(V);
  };
  Add(&Root);
  while (!Work.empty()) {
    Value *V = Work.pop_back_val();
    if (auto *Block = dyn_cast<BasicBlock>(V)) {
      if (auto Found = Deciders.find(Block); Found != Deciders.end())
        for_each(Found->second, Add);
      continue;
    }
    auto *I = cast<Instruction>(V);
    Add(I->getParent());
    for (Value *Operand : I->operands())
      if (isa<Instruction>(Operand))
        Add(Operand);
    if (auto *Phi = dyn_cast<PHINode>(I))
      for (BasicBlock *From : Phi->blocks())
        Add(From->getTerminator());
  }
}

void Slice::keepUnlessCounting(Instruction &Root, ArrayRef<SimpleLoop> Loops,
                               Source IsOptional) {
  Members Extra;
  collect(Root, Extra);
  for (const SimpleLoop &Loop : Loops)
    for (PHINode &Carried : Loop.Header->phis())
      if (Extra.contains(&Carried))
        return;
  if (none_of(Extra, [&](Value *V) { return IsOptional(*V); }))
    Kept.insert(Extra.begin(), Extra.end());
}

bool Slice::deleteTheRest() {
  bool Rerouted = false;
  SmallVector<Instruction *, 16> Dead;
  for (Instruction &I : instructions(F))
    if (!Kept.contains(&I) && (!I.isTerminator() || I.getNumSuccessors() > 1))
      Dead.push_back(&I);
  for (Instruction *I : reverse(Dead)) {
    if (!I->isTerminator()) {
      salvageDebugInfo(*I);
      continue;
    }
    // No phi that stays depends on this branch, so none needs mending.
    IRBuilder<>(I).CreateBr(Joins.lookup(I->getParent()));
    Rerouted = true;
  }
  for (Instruction *I : Dead)
    I->dropAllReferences();
  for (Instruction *I : Dead)
    I->eraseFromParent();
  if (Rerouted)
    removeUnreachableBlocks(F);
  return Rerouted;
}

/// Whether control goes from Start back into Loop with nothing but sleeps.
static bool onlyRestarts(BasicBlock *Start, const SimpleLoop &Loop) {
  SmallPtrSet<BasicBlock *, 4> Seen;
  for (BasicBlock *Block = Start; Block && Seen.insert(Block).second;
       Block = Block->getSingleSuccessor()) {
    if (!all_of(*Block, [](const Instruction &I) {
          return isa<BranchInst>(I) || isSleep(I) || isProbe(I);
        }))
      return false;
    if (Block == Loop.Preheader)
      return true;
  }
  return false;
}

/// Removes the test of `for (i = 0; i < 100; i++)` if i has no other use and
/// failing the test only starts the loop again.
static bool unboundSpin(const SimpleLoop &Loop) {
  auto *Counter = dyn_cast<PHINode>(&Loop.Header->front());
  auto *Test = Counter ? dyn_cast<ICmpInst>(Counter->getNextNode()) : nullptr;
  auto *Branch = Test ? dyn_cast<BranchInst>(Test->getNextNode()) : nullptr;
  if (!Branch || !Test->hasOneUse() || Test->user_back() != Branch ||
      Test->getOperand(0) != Counter || !Counter->hasNUses(2))
    return false;
  auto *Next =
      dyn_cast<BinaryOperator>(Counter->getIncomingValueForBlock(Loop.Latch));
  auto *First =
      dyn_cast<ConstantInt>(Counter->getIncomingValueForBlock(Loop.Preheader));
  auto *Bound = dyn_cast<ConstantInt>(Test->getOperand(1));
  if (!Next || !First || !Bound || Next->getOperand(0) != Counter ||
      !Next->hasOneUse())
    return false;
  bool AtFirst = ICmpInst::compare(First->getValue(), Bound->getValue(),
                                   Test->getPredicate());
  if (!onlyRestarts(Branch->getSuccessor(AtFirst), Loop))
    return false;
  Branch->setCondition(ConstantInt::getBool(Branch->getContext(), AtFirst));
  return true;
}

bool mergeSpinRounds(Function &F) {
  return any_of(simplifyLoops(F), unboundSpin);
}

/// Whether L, which may be null, or a loop around it need not end.
static bool mayRepeatForEver(Loop *L, FunctionAnalysisManager &Analyses) {
  for (; L; L = L->getParentLoop())
    if (!isSureToEnd(*L, Analyses))
      return true;
  return false;
}

/// The library's functions that read the clock, other than by value.
static constexpr std::array<StringRef, 5> Clocks{
    "clock_gettime", "gettimeofday", "time", "clock", "timespec_get"};

bool readsClock(Module &M) {
  return any_of(M, [](Function &F) {
    return F.isDeclaration() && any_of(F.users(), [&F](User *U) {
             return isClockReading(*U) || is_contained(Clocks, F.getName());
           });
  });
}

/// The sleeps whose deletion F could notice, through a clock or through errno.
static SmallVector<Instruction *, 4> neededSleeps(Function &F,
                                                  Source IsOptional) {
  bool Timed = any_of(instructions(F), [IsOptional](const Instruction &I) {
    return (isClockReading(I) && !IsOptional(I)) ||
           is_contained(Clocks, plainCallee(I));
  });
  SmallVector<Instruction *, 4> Found;
  for (Instruction &I : instructions(F))
    if (isSleep(I) && (Timed || mayFailVisibly(I)))
      Found.push_back(&I);
  return Found;
}

/// The instructions that F's effects and termination depend on. An optional
/// call is no effect in itself.
static Slice sliceOf(Function &F, FunctionAnalysisManager &Analyses,
                     Source IsOptional) {
  SmallVector<SimpleLoop, 4> Loops = simplifyLoops(F);
  Analyses.invalidate(F, PreservedAnalyses::none());
  // AArch64 code pauses by isb. Deleting one only allows more executions.
  SmallPtrSet<const Instruction *, 4> Pauses;
  for (Instruction &I : instructions(F))
    if (isSleep(I) ||
        (formOf(I) == Form::InstructionBarrier &&
         mayRepeatForEver(
             Analyses.getResult<LoopAnalysis>(F).getLoopFor(I.getParent()),
             Analyses)))
      Pauses.insert(&I);
  auto MustStay = [&](const Instruction &I) {
    return hasEffect(I) && !Pauses.contains(&I) && !IsOptional(I);
  };

  SmallVector<SimpleLoop, 4> Endless, Unbounded;
  SmallVector<BasicBlock *, 2> Idle;
  for (const SimpleLoop &Shape : Loops) {
    Loop *L = Analyses.getResult<LoopAnalysis>(F).getLoopFor(Shape.Header);
    auto HasAny = [L](auto Predicate) {
      return any_of(L->blocks(), [&](BasicBlock *Block) {
        return any_of(*Block, Predicate);
      });
    };
    if (L->hasNoExitBlocks() && !HasAny(hasEffect))
      Idle.push_back(Shape.Header);
    bool Ends = isSureToEnd(*L, Analyses);
    bool Acts = HasAny(MustStay);
    if (Acts || !Ends)
      Endless.push_back(Shape);
    // A sleep that depends on the counter of one of these loops is deleted, as
    // the counter would make the rounds of a wait differ. A loop that has
    // effects and ends after a few tries is exempt, unless a loop around it
    // need not end.
    if (!Ends || (Acts && mayRepeatForEver(L->getParentLoop(), Analyses)))
      Unbounded.push_back(Shape);
  }
  Analyses.invalidate(F, PreservedAnalyses::none());

  Slice Needed(F, Endless);
  // A loop that only counts, for ever, is not waiting for anything.
  for (BasicBlock *Header : Idle)
    for (PHINode &Carried : Header->phis())
      Needed.keep(Carried);
  for (Instruction &I : instructions(F))
    if (MustStay(I))
      Needed.keep(I);
  for (Instruction *Sleep : neededSleeps(F, IsOptional))
    Needed.keep(*Sleep);
  for (Instruction &I : instructions(F))
    if (Pauses.contains(&I) || isProbe(I))
      Needed.keepUnlessCounting(I, isProbe(I) ? Loops : Unbounded, IsOptional);
  return Needed;
}

bool sliceBackoff(Function &F, FunctionAnalysisManager &Analyses) {
  return F.size() > 1 && sliceOf(F, Analyses, [](const Value &) {
                           return false;
                         }).deleteTheRest();
}

// Deletes every optional call of the module, or none, since each call bears on
// the results of those after it. Returns the functions that it changed.
static Functions sliceAll(Module &M, FunctionAnalysisManager &Analyses,
                          Source IsOptional) {
  Functions Callers;
  std::vector<Slice> Slices;
  bool Worthwhile = false;
  for (Function &F : M) {
    if (none_of(instructions(F), IsOptional))
      continue;
    if (!needsInstrumenting(F))
      return {};
    Callers.push_back(&F);
    Slices.push_back(sliceOf(F, Analyses, IsOptional));
    for (Instruction &Call : make_filter_range(instructions(F), IsOptional)) {
      if (Slices.back().keeps(Call))
        return {};
      Worthwhile |= mayRepeatForEver(
          Analyses.getResult<LoopAnalysis>(F).getLoopFor(Call.getParent()),
          Analyses);
    }
  }
  if (!Worthwhile)
    return {};
  for (Slice &Needed : Slices)
    Needed.deleteTheRest();
  return Callers;
}

/// Whether any function of Names has a use that IsCall does not pick out.
static bool hasOtherUses(Module &M, ArrayRef<StringRef> Names, Source IsCall) {
  return any_of(Names, [&](StringRef Name) {
    Function *F = M.getFunction(Name);
    return F && !all_of(F->users(), [&](User *U) { return IsCall(*U); });
  });
}

Functions sliceClocks(Module &M, FunctionAnalysisManager &Analyses) {
  if (hasOtherUses(M, Clocks, isClockReading))
    return {};
  return sliceAll(M, Analyses, isClockReading);
}

Functions sliceDraws(Module &M, FunctionAnalysisManager &Analyses) {
  if (hasOtherUses(M, {"rand", "random"}, isDraw))
    return {};
  Functions Drawing = sliceAll(M, Analyses, isDraw);
  if (Drawing.empty())
    return {};
  // Another module's calls of rand would now get other numbers than in a native
  // run. This symbol tells the runtime so.
  Type *Byte = Type::getInt8Ty(M.getContext());
  auto *Sign = cast<GlobalVariable>(
      M.getOrInsertGlobal("__fencepost_skips_draws", Byte));
  Sign->setInitializer(Constant::getNullValue(Byte));
  Sign->setConstant(true);
  Sign->setLinkage(GlobalValue::WeakAnyLinkage);
  return Drawing;
}

} // namespace fencepost
