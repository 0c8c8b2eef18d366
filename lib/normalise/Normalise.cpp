// Orders the steps of normalisation, and inlines from the leaves up.

#include "normalise/Normalise.h"

#include "Libraries.h"
#include "Marks.h"
#include "SystemHeaders.h"
#include "normalise/Cycles.h"

#include "llvm/Analysis/CGSCCPassManager.h"
#include "llvm/Analysis/InlineCost.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Coroutines/CoroCleanup.h"
#include "llvm/Transforms/Coroutines/CoroEarly.h"
#include "llvm/Transforms/Coroutines/CoroSplit.h"
#include "llvm/Transforms/IPO/GlobalDCE.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace llvm;

namespace fencepost {
namespace {

/// The most instructions that a function may have, once normalised, to be
/// inlined.
constexpr unsigned SmallFunction = 60;
/// The same for a function that switches over memory orders, as nearly all of
/// it folds away.
constexpr unsigned SmallDispatcher = 600;

class Normaliser {
public:
  explicit Normaliser(FunctionAnalysisManager &Analyses) : Analyses(Analyses) {}

  void visit(Function &F);

private:
  bool inlineCallees(Function &F);

  FunctionAnalysisManager &Analyses;
  SmallPtrSet<Function *, 32> Visited;
  /// Holds only finished functions, so recursion is never unrolled.
  SmallPtrSet<Function *, 32> Inlinable;
};

} // namespace

static bool isWorthInlining(Function &F) {
  if (F.isInterposable() || F.doesNotReturn() || !isInlineViable(F).isSuccess())
    return false;
  if (F.hasFnAttribute(Attribute::AlwaysInline))
    return true;
  unsigned Size = 0;
  bool Switches = false;
  bool HasAtomics = false;
  for (Instruction &I : instructions(F)) {
    // A function with a local in memory is not inlined: the local must die when
    // it returns, or a use after that goes unseen.
    if (isa<AllocaInst>(I))
      return false;
    if (auto *Call = dyn_cast<CallInst>(&I); Call && Call->isMustTailCall())
      return false;
    Size += !isa<BranchInst, PHINode, CastInst, GetElementPtrInst>(I) &&
            !isProbe(I);
    Switches |= isa<SwitchInst>(I);
    HasAtomics |= I.isAtomic();
  }
  return Size <= (Switches && HasAtomics ? SmallDispatcher : SmallFunction);
}

bool Normaliser::inlineCallees(Function &F) {
  SmallVector<CallBase *, 16> Calls;
  for (Instruction &I : instructions(F))
    if (auto *Call = dyn_cast<CallBase>(&I); Call && Call->getCalledFunction())
      Calls.push_back(Call);

  bool Changed = false;
  for (CallBase *Call : Calls) {
    Function &Callee = *Call->getCalledFunction();
    visit(Callee);
    bool SameProcessor = Callee.getFnAttribute("target-features") ==
                         F.getFnAttribute("target-features");
    if (!Inlinable.contains(&Callee) ||
        !(SameProcessor || Callee.hasFnAttribute(Attribute::AlwaysInline)))
      continue;
    InlineFunctionInfo Info;
    Changed |= InlineFunction(*Call, Info, /*MergeAttributes=*/true, nullptr,
                              /*InsertLifetime=*/false)
                   .isSuccess();
  }
  return Changed;
}

/// An argument passed in memory lies on the machine stack, which is private,
/// so the function works on a copy that is a local like any other.
static void copyMemoryArguments(Function &F) {
  IRBuilder<> B(&F.getEntryBlock(), F.getEntryBlock().begin());
  for (Argument &Passed : F.args()) {
    if (!Passed.hasByValAttr() || Passed.use_empty())
      continue;
    AllocaInst *Copy = B.CreateAlloca(Passed.getParamByValType());
    Copy->setAlignment(
        std::max(Copy->getAlign(), Passed.getParamAlign().valueOrOne()));
    Passed.replaceAllUsesWith(Copy);
    B.CreateMemCpy(
        Copy, Align(), &Passed, Align(),
        F.getDataLayout().getTypeAllocSize(Copy->getAllocatedType()));
  }
}

static void refuseNakedBody(Function &F) {
  if (!F.hasFnAttribute(Attribute::Naked))
    return;
  F.removeFnAttr(Attribute::Naked);
  for (Instruction &I : make_early_inc_range(instructions(F)))
    if (auto *Call = dyn_cast<CallBase>(&I); Call && Call->isInlineAsm())
      refuseInstead(I, "the naked function " + F.getName());
}

static void removeBackoff(Function &F, FunctionAnalysisManager &Analyses) {
  while (abstractDelays(F) || sliceBackoff(F, Analyses) || mergeSpinRounds(F))
    simplify(F, Analyses);
  Analyses.clear(F, F.getName());
}

void Normaliser::visit(Function &F) {
  if (!needsInstrumenting(F) || !Visited.insert(&F).second)
    return;
  refuseNakedBody(F);
  if (takesShortcuts())
    shortenLibrarySpin(F);
  copyMemoryArguments(F);
  markDeclarations(F);
  markMemberAddresses(F);
  expandComputedGotos(F);
  lowerBuiltins(F);
  abstractDelays(F);
  simplify(F, Analyses);
  // A second round takes the calls that the first has made direct.
  for (unsigned Round = 0; Round < 2 && inlineCallees(F); ++Round)
    simplify(F, Analyses);
  markMemberAccesses(F);
  makeReducible(F);
  if (takesShortcuts())
    removeBackoff(F, Analyses);
  if (isWorthInlining(F))
    Inlinable.insert(&F);
}

/// Coroutines become ordinary functions over a frame on the heap.
static void splitCoroutines(Module &M, ModuleAnalysisManager &Analyses) {
  if (none_of(
          M, [](Function &F) { return F.getName().starts_with("llvm.coro."); }))
    return;
  ModulePassManager Passes;
  Passes.addPass(CoroEarlyPass());
  Passes.addPass(createModuleToPostOrderCGSCCPassAdaptor(CoroSplitPass()));
  Passes.addPass(CoroCleanupPass());
  Passes.run(M, Analyses);
  Analyses.invalidate(M, PreservedAnalyses::none());
}

static void makePrivate(Function &F) {
  F.setComdat(nullptr);
  F.setLinkage(GlobalValue::InternalLinkage);
}

/// Decides which copy of a function with several definitions is run.
static void settleLinkage(Module &M) {
  for (Function &F : M) {
    bool Anonymous = F.hasGlobalUnnamedAddr() || !F.hasAddressTaken();
    if (F.hasAvailableExternallyLinkage()) {
      // Clang supplies a library's inline bodies only when it optimises. The
      // user's own may have no other definition.
      bool Wanted = F.hasFnAttribute(Attribute::AlwaysInline) ||
                    (F.getSubprogram() && !isFromInstalledLibrary(F));
      if (Wanted && Anonymous)
        makePrivate(F);
      else
        F.deleteBody();
    } else if (F.hasLinkOnceODRLinkage() && Anonymous &&
               (!F.hasComdat() || F.getComdat()->getUsers().size() == 1)) {
      // The linker must neither choose an uninstrumented copy for the program
      // nor hand this one to a library.
      makePrivate(F);
    }
  }
  for (GlobalVariable &Global : M.globals())
    if (Global.hasAvailableExternallyLinkage()) {
      Global.setInitializer(nullptr);
      Global.setLinkage(GlobalValue::ExternalLinkage);
    }
}

/// Replaces undefined values by zero and `unreachable` by a trap, so that the
/// optimiser cannot choose their meaning.
static void defineTheUndefined(Function &F) {
  for (Instruction &I : instructions(F)) {
    I.dropPoisonGeneratingFlags();
    for (Use &Operand : I.operands())
      if (isa<UndefValue>(Operand))
        Operand.set(Constant::getNullValue(Operand->getType()));
    if (isa<UnreachableInst>(I)) {
      auto *Before = dyn_cast_or_null<CallBase>(I.getPrevNode());
      if (!Before || !Before->doesNotReturn())
        IRBuilder<>(&I).CreateIntrinsic(Intrinsic::trap, ArrayRef<Type *>(),
                                        {});
    }
  }
}

void normalise(Module &M, ModuleAnalysisManager &Analyses) {
  splitCoroutines(M, Analyses);
  FunctionAnalysisManager &FunctionAnalyses =
      Analyses.getResult<FunctionAnalysisManagerModuleProxy>(M).getManager();
  FunctionAnalyses.clear();

  settleLinkage(M);
  GlobalDCEPass().run(M, Analyses);
  for (Function &F : M)
    stripAssumptions(F);
  Normaliser Bodies(FunctionAnalyses);
  for (Function &F : M)
    Bodies.visit(F);
  GlobalDCEPass().run(M, Analyses);
  if (takesShortcuts())
    for (auto SliceModule : {sliceDraws, sliceClocks})
      for (Function *F : SliceModule(M, FunctionAnalyses)) {
        simplify(*F, FunctionAnalyses);
        removeBackoff(*F, FunctionAnalyses);
      }
  FunctionAnalyses.clear();

  restoreDelays(M);
  for (Function &F : M)
    if (needsInstrumenting(F)) {
      defineTheUndefined(F);
      followIndeterminates(F);
    }
  if (Function *Source = M.getFunction(IndeterminateName);
      Source && Source->use_empty())
    Source->eraseFromParent();
}

} // namespace fencepost
