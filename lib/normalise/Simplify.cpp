// Turns private locals into SSA values and folds constants, while every access
// to other memory stays exactly as written.
//
// LLVM's utilities may delete, move or split an access unless it is volatile.
// So each round first makes volatile precisely the accesses that must stay.

#include "Marks.h"
#include "normalise/Bounds.h"
#include "normalise/Normalise.h"

#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/Analysis/ConstantFolding.h"
#include "llvm/Analysis/InstructionSimplify.h"
#include "llvm/Analysis/Loads.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Transforms/Scalar/SROA.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Local.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"
#include "llvm/Transforms/Utils/SSAUpdater.h"

using namespace llvm;

namespace fencepost {

using Allocas = SmallVector<AllocaInst *, 16>;

/// The longest copy, in bytes, that is worth keeping in registers.
static constexpr uint64_t ShortCopy = 64;

/// Whether one of a local's uses can follow an end of its scope, with no new
/// start between.
static bool outlivesScope(const SmallPtrSetImpl<Instruction *> &Uses) {
  SmallPtrSet<BasicBlock *, 8> Using, Seen;
  SmallVector<Instruction *, 8> Work;
  for (Instruction *I : Uses) {
    Using.insert(I->getParent());
    if (isLifetimeEnd(I))
      Work.push_back(I);
  }
  while (!Work.empty()) {
    Instruction *I = Work.pop_back_val();
    BasicBlock *Block = I->getParent();
    if (!Using.contains(Block))
      I = nullptr;
    while (I && (!Uses.contains(I) || isLifetimeEnd(I)))
      I = I->getNextNode();
    if (I && !I->isLifetimeStartOrEnd())
      return true;
    if (!I)
      for (BasicBlock *Next : successors(Block))
        if (Seen.insert(Next).second)
          Work.push_back(&Next->front());
  }
  return false;
}

/// Whether Local may be promoted: only plain accesses of this function reach
/// it. An atomic access rules that out, since it may order other accesses. So
/// does an access that is sure to be out of bounds, or may come after the
/// local's scope, since promotion would hide the error.
static bool isPrivate(AllocaInst &Local) {
  SmallVector<Instruction *, 8> Pointers{&Local};
  SmallPtrSet<Instruction *, 8> Seen, Uses;
  while (!Pointers.empty())
    for (Use &U : Pointers.pop_back_val()->uses()) {
      auto *User = cast<Instruction>(U.getUser());
      if (isa<GetElementPtrInst, PHINode, SelectInst>(User)) {
        if (Seen.insert(User).second)
          Pointers.push_back(User);
        continue;
      }
      Uses.insert(User);
      if (User->isLifetimeStartOrEnd())
        continue;
      bool Accesses = isa<LoadInst, MemIntrinsic>(User) ||
                      (isa<StoreInst>(User) &&
                       U.getOperandNo() == StoreInst::getPointerOperandIndex());
      if (!Accesses || User->isAtomic() || isSureToOverrun(U.get(), *User))
        return false;
    }
  return !outlivesScope(Uses);
}

static Allocas privateLocals(Function &F) {
  Allocas Found;
  for (Instruction &I : F.getEntryBlock())
    if (auto *Local = dyn_cast<AllocaInst>(&I))
      if (Local->isStaticAlloca() && isPrivate(*Local))
        Found.push_back(Local);
  return Found;
}

namespace {

/// Sets the volatile bit of exactly the accesses that must stay.
class Shield {
public:
  Shield(Function &F, const Allocas &Locals)
      : Private(Locals.begin(), Locals.end()), Limits(F) {}

  void apply(Instruction &I) {
    if (auto *Load = dyn_cast<LoadInst>(&I))
      Load->setVolatile(!isUnobservable(Load->getPointerOperand(), I) ||
                        Limits.mayOverrun(Load->getPointerOperand(), I));
    else if (auto *Store = dyn_cast<StoreInst>(&I))
      Store->setVolatile(!isUnobservable(Store->getPointerOperand(), I, true));
    else if (auto *Copy = dyn_cast<MemTransferInst>(&I))
      applyToCopy(*Copy);
    else if (auto *Fill = dyn_cast<MemSetInst>(&I))
      setVolatile(*Fill, !isUnobservable(Fill->getRawDest(), I, true));
  }

private:
  static void setVolatile(MemIntrinsic &Call, bool Volatile) {
    Call.setVolatile(ConstantInt::getBool(Call.getContext(), Volatile));
  }

  bool isUnobservable(const Value *Pointer, const Instruction &Access,
                      bool Writes = false) const {
    if (Access.isAtomic())
      return false;
    SmallVector<const Value *, 4> Objects;
    getUnderlyingObjects(Pointer, Objects);
    return all_of(Objects, [&](const Value *Object) {
      const auto *Global = dyn_cast<GlobalVariable>(Object);
      return Private.contains(Object) ||
             (Global && Global->isConstant() && !Writes &&
              !hasMark(Access, Mark::Volatile));
    });
  }

  /// A short copy with one private side becomes a load and a store, so that
  /// this side can be promoted while the other is still accessed whole.
  void applyToCopy(MemTransferInst &Copy) const {
    bool ToPrivate = isUnobservable(Copy.getRawDest(), Copy, true);
    bool FromPrivate = isUnobservable(Copy.getRawSource(), Copy);
    auto *Length = dyn_cast<ConstantInt>(Copy.getLength());
    if (ToPrivate == FromPrivate || !Length || Length->isZero() ||
        Length->getZExtValue() > ShortCopy) {
      setVolatile(Copy, !ToPrivate || !FromPrivate);
      return;
    }
    IRBuilder<> B(&Copy);
    LoadInst *Load =
        B.CreateAlignedLoad(B.getIntNTy(Length->getZExtValue() * 8),
                            Copy.getRawSource(), Align(), !FromPrivate);
    StoreInst *Store =
        B.CreateAlignedStore(Load, Copy.getRawDest(), Align(), !ToPrivate);
    if (hasMark(Copy, Mark::Volatile))
      setMark(ToPrivate ? *cast<Instruction>(Load) : *Store, Mark::Volatile);
    Copy.eraseFromParent();
  }

  SmallPtrSet<const Value *, 16> Private;
  Bounds Limits;
};

} // namespace

/// std::min returns the address of one of two locals. A load from there becomes
/// a choice between two loads, so that both locals can be promoted.
static bool splitChosenLoad(LoadInst &Load) {
  auto *Chosen =
      dyn_cast<PHINode>(Load.getPointerOperand()->stripPointerCasts());
  if (Load.isVolatile() || !Chosen || Chosen->getNumIncomingValues() != 2 ||
      Chosen->getIncomingBlock(0) == Chosen->getIncomingBlock(1) ||
      !all_of(Chosen->incoming_values(), [&](Value *Place) {
        return isa<AllocaInst, GlobalVariable>(Place) &&
               isDereferenceablePointer(Place, Load.getType(),
                                        Load.getDataLayout());
      }))
    return false;
  IRBuilder<> B(Chosen);
  PHINode *IsFirst = B.CreatePHI(B.getInt1Ty(), 2);
  IsFirst->addIncoming(B.getTrue(), Chosen->getIncomingBlock(0));
  IsFirst->addIncoming(B.getFalse(), Chosen->getIncomingBlock(1));
  B.SetInsertPoint(&Load);
  Value *First = B.CreateLoad(Load.getType(), Chosen->getIncomingValue(0));
  Value *Second = B.CreateLoad(Load.getType(), Chosen->getIncomingValue(1));
  replaceAndErase(Load, B.CreateSelect(IsFirst, First, Second));
  return true;
}

/// Erases a local that is filled but never read, such as the padding that SROA
/// leaves of a record.
static bool eraseIfUnread(AllocaInst &Local) {
  if (!all_of(Local.users(), [](User *U) {
        auto *Fill = dyn_cast<MemSetInst>(U);
        return Fill ? isa<ConstantInt>(Fill->getLength())
                    : cast<Instruction>(U)->isLifetimeStartOrEnd();
      }))
    return false;
  for (User *U : make_early_inc_range(Local.users()))
    cast<Instruction>(U)->eraseFromParent();
  Local.eraseFromParent();
  return true;
}

/// Promotes private locals to SSA values. Returns whether it removed a local,
/// or prepared one for the next round.
static bool promoteLocals(Function &F, FunctionAnalysisManager &Analyses) {
  Allocas Private = privateLocals(F);
  Shield Accesses(F, Private);
  for (Instruction &I : make_early_inc_range(instructions(F)))
    Accesses.apply(I);
  if (Private.empty())
    return false;

  Allocas Scalars;
  copy_if(Private, std::back_inserter(Scalars), isAllocaPromotable);
  if (!Scalars.empty()) {
    DominatorTree Dominators(F);
    PromoteMemToReg(Scalars, Dominators);
    return true;
  }
  if (count_if(Private,
               [](AllocaInst *Local) { return eraseIfUnread(*Local); }))
    return true;
  Analyses.invalidate(F, PreservedAnalyses::none());
  SmallVector<WeakVH, 16> Before(Private.begin(), Private.end());
  SROAPass(SROAOptions::PreserveCFG).run(F, Analyses);
  if (any_of(Before, [](const WeakVH &Local) { return !Local; }))
    return true;
  bool Changed = false;
  for (Instruction &I : make_early_inc_range(instructions(F)))
    if (auto *Load = dyn_cast<LoadInst>(&I))
      Changed |= splitChosenLoad(*Load);
  return Changed;
}

static bool foldInstructions(Function &F) {
  SimplifyQuery Query = SimplifyQuery(F.getDataLayout()).getWithoutUndef();
  bool Changed = false;
  SmallVector<WeakTrackingVH, 16> Dead;
  for (BasicBlock *Block : ReversePostOrderTraversal<Function *>(&F))
    for (Instruction &I : *Block) {
      // The address of a first member equals that of its record, but folding it
      // would lose the member's name.
      if (!I.use_empty() && !hasMark(I, Mark::Member))
        if (Value *Simpler = simplifyInstruction(&I, Query)) {
          I.replaceAllUsesWith(Simpler);
          Changed = true;
        }
      if (isInstructionTriviallyDead(&I))
        Dead.emplace_back(&I);
    }
  return RecursivelyDeleteTriviallyDeadInstructionsPermissive(Dead) || Changed;
}

/// Where Block sends control that comes from From, if it does nothing else and
/// constants decide that. Otherwise null.
static BasicBlock *relayTarget(BasicBlock &Block, BasicBlock *From) {
  SmallDenseMap<Value *, Constant *, 8> Known;
  auto ValueOf = [&](Value *V) {
    return isa<Constant>(V) ? cast<Constant>(V) : Known.lookup(V);
  };
  for (Instruction &I : Block) {
    if (auto *Phi = dyn_cast<PHINode>(&I)) {
      Known[Phi] = dyn_cast<Constant>(Phi->getIncomingValueForBlock(From));
    } else if (isa<CmpInst, CastInst, BinaryOperator>(I)) {
      SmallVector<Constant *, 2> Operands(map_range(I.operands(), ValueOf));
      if (is_contained(Operands, nullptr) || I.isUsedOutsideOfBlock(&Block))
        return nullptr;
      Known[&I] = ConstantFoldInstOperands(&I, Operands, I.getDataLayout());
    } else if (isa<BranchInst, SwitchInst>(I)) {
      auto *Choice = dyn_cast_or_null<ConstantInt>(ValueOf(I.getOperand(0)));
      if (!Choice)
        return nullptr;
      auto *Switch = dyn_cast<SwitchInst>(&I);
      return Switch ? Switch->findCaseValue(Choice)->getCaseSuccessor()
                    : I.getSuccessor(Choice->isZero());
    } else {
      break;
    }
  }
  return nullptr;
}

/// Whether Block is a relay: it only passes control on, to a place that each
/// predecessor has already decided. A loop's header is none, as bypassing it
/// would make the loop irreducible.
static bool isRelay(BasicBlock &Block) {
  if (!isa<PHINode>(Block.front()) || pred_empty(&Block) ||
      !all_of(predecessors(&Block), [&](BasicBlock *From) {
        return relayTarget(Block, From) &&
               count(predecessors(&Block), From) == 1;
      }))
    return false;
  DominatorTree Dominators(*Block.getParent());
  return none_of(predecessors(&Block), [&](BasicBlock *From) {
    return Dominators.dominates(&Block, From);
  });
}

/// Sends each predecessor of Relay straight to its target (jump threading).
/// When it optimises, Clang sends every way out of a scope through one relay,
/// and inlining a predicate makes another. The infeasible paths through a relay
/// would keep dead values live.
static void bypassRelay(BasicBlock &Relay) {
  SmallDenseMap<BasicBlock *, BasicBlock *, 4> Bypasses;
  for (BasicBlock *From : to_vector(predecessors(&Relay))) {
    BasicBlock *To = relayTarget(Relay, From);
    auto *Bypass =
        BasicBlock::Create(Relay.getContext(), "", Relay.getParent(), &Relay);
    BranchInst::Create(To, Bypass)
        ->copyMetadata(*Relay.getTerminator(),
                       {LLVMContext::MD_dbg, LLVMContext::MD_loop});
    From->getTerminator()->replaceSuccessorWith(&Relay, Bypass);
    for (PHINode &Phi : To->phis())
      Phi.addIncoming(Phi.getIncomingValueForBlock(&Relay), Bypass);
    Bypasses[From] = Bypass;
  }
  for (BasicBlock *To : successors(&Relay))
    To->removePredecessor(&Relay, /*KeepOneInputPHIs=*/true);
  // LLVM keeps the debug records of a block that loses its last instruction
  // under the block's address, and the next block there would inherit them.
  for (Instruction &I : Relay)
    I.dropDbgRecords();
  while (!isa<PHINode>(Relay.back()))
    Relay.back().eraseFromParent();

  for (PHINode &Phi : Relay.phis()) {
    SSAUpdater Updater;
    Updater.Initialize(Phi.getType(), Phi.getName());
    for (BasicBlock *From : Phi.blocks())
      Updater.AddAvailableValue(Bypasses[From],
                                Phi.getIncomingValueForBlock(From));
    for (Use &U : make_early_inc_range(Phi.uses()))
      Updater.RewriteUseAfterInsertions(U);
  }
  Relay.eraseFromParent();
}

static bool foldBranches(Function &F) {
  // This also folds each branch on a constant.
  bool Changed = removeUnreachableBlocks(F);
  bool Bypassed = false;
  for (BasicBlock &Block : make_early_inc_range(F)) {
    if (isRelay(Block)) {
      bypassRelay(Block);
      Bypassed = true;
    } else {
      MergeBlockIntoPredecessor(&Block);
    }
  }
  if (Bypassed)
    removeUnreachableBlocks(F);
  return Changed || Bypassed;
}

void simplify(Function &F, FunctionAnalysisManager &Analyses) {
  // The bound is only a guard: stopping early loses no soundness.
  constexpr unsigned MostRounds = 200;
  bool Changed = true;
  for (unsigned Round = 0; Changed && Round < MostRounds; ++Round) {
    Changed = promoteLocals(F, Analyses);
    Changed |= foldInstructions(F);
    Changed |= foldBranches(F);
  }
}

} // namespace fencepost
