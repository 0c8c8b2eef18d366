// Orders the stages of instrumentation, and registers the module.

#include "instrument/Instrument.h"

#include "Marks.h"
#include "instrument/Body.h"
#include "tables/Digest.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/ReplaceConstant.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

#include <deque>

using namespace llvm;

namespace fencepost {

AllocaInst *Body::temporary(llvm::Type *Shape, const Twine &Name) {
  BasicBlock &Entry = F.getEntryBlock();
  return new AllocaInst(Shape, 0, Name, Entry.begin());
}

AllocaInst *Body::frame() {
  if (!Record)
    Record = temporary(irType<uint64_t>(F.getContext()), "frame");
  return Record;
}

Constant *Body::currentFrame() {
  return M.getOrInsertGlobal("__fencepost_frame",
                             irType<Frame *>(F.getContext()));
}

SiteIndex Body::addSite(SiteInfo Info, const DebugLoc &Where) {
  if (F.isVarArg())
    Info.Flags |= Site::Variadic;
  return Table.add(Info, Where.get(), F);
}

CallInst *Body::callHook(IRBuilder<> &B, FunctionCallee Hook,
                         const SiteInfo &Info, ArrayRef<Value *> Arguments,
                         ArrayRef<Value *> Needs) {
  SiteIndex Index = addSite(Info, B.getCurrentDebugLocation());
  SmallVector<Value *, 6> All{frame(), Table.address(Index)};
  for (Value *Argument : Arguments)
    All.push_back(Argument->getType()->isIntegerTy()
                      ? B.CreateZExtOrTrunc(Argument, B.getInt64Ty())
                      : Argument);
  CallInst *Call = B.CreateCall(Hook, All);
  Sites.push_back({Call, Index, {Needs.begin(), Needs.end()}});
  return Call;
}

SmallVector<Value *, 2> toWords(IRBuilder<> &B, Value *V) {
  llvm::Type *Shape = V->getType();
  SmallVector<Value *, 2> Words;
  if (Shape->isPointerTy())
    return {V};
  if (Shape->isAggregateType()) {
    uint64_t Parts = Shape->isStructTy() ? Shape->getStructNumElements()
                                         : Shape->getArrayNumElements();
    for (unsigned K = 0; K < Parts; ++K)
      append_range(Words, toWords(B, B.CreateExtractValue(V, K)));
    return Words;
  }
  const DataLayout &Layout = B.GetInsertBlock()->getDataLayout();
  if (Shape->isPtrOrPtrVectorTy())
    V = B.CreatePtrToInt(V, Layout.getIntPtrType(Shape));
  uint64_t Bits = Layout.getTypeSizeInBits(Shape);
  V = B.CreateBitCast(V, B.getIntNTy(Bits));
  for (uint64_t Low = 0; Low < Bits; Low += 64)
    Words.push_back(
        B.CreateZExtOrTrunc(Low ? B.CreateLShr(V, Low) : V, B.getInt64Ty()));
  return Words;
}

Instruction *exitPoint(BasicBlock &Block) {
  if (CallInst *Tail = Block.getTerminatingMustTailCall())
    return Tail;
  Instruction *Last = Block.getTerminator();
  return isa<ReturnInst, ResumeInst>(Last) ? Last : nullptr;
}

/// Makes each use of a thread-local variable ask for the running fiber's copy.
static void redirectThreadLocals(Module &M) {
  SmallVector<Constant *, 4> Variables;
  for (GlobalValue &Global : M.global_values())
    if (Global.isThreadLocal())
      Variables.push_back(&Global);
  convertUsersOfConstantsToInstructions(Variables);

  for (Constant *Variable : Variables) {
    // A phi must have one value for all the edges from one block.
    DenseMap<Instruction *, Value *> Copies;
    for (Use *U : to_vector(make_pointer_range(Variable->uses()))) {
      auto *At = dyn_cast<Instruction>(U->getUser());
      if (!At || !needsInstrumenting(*At->getFunction()))
        continue;
      if (auto *Phi = dyn_cast<PHINode>(At))
        At = Phi->getIncomingBlock(*U)->getTerminator();
      Value *&Copy = Copies[At];
      if (!Copy) {
        IRBuilder<> B(At);
        Copy = B.CreateCall(Hooks::hook_thread_local(M),
                            B.CreateThreadLocalAddress(Variable));
      }
      U->set(Copy);
    }
  }
}

/// Makes Call an ordinary call, unless it must stay a tail call. A tail call
/// gives up the caller's frame. That is sound only if the callee has a frame of
/// its own, and unavoidable in a thunk that forwards `...`.
static void settleTailCall(CallInst &Call) {
  const Function *Callee = Call.getCalledFunction();
  bool Stays = Call.isMustTailCall() &&
               (Call.getFunction()->isVarArg() ||
                (Callee && Callee->isStrongDefinitionForLinker() &&
                 !Call.hasByValArgument()));
  if (!Stays)
    Call.setTailCallKind(CallInst::TCK_None);
}

static void instrumentFunction(Body &Code) {
  std::vector<RoundPlan> Rounds = planRounds(Code.F, Code.Values);
  std::vector<WeakVH> Original;
  for (Instruction &I : instructions(Code.F)) {
    if (auto *Call = dyn_cast<CallInst>(&I))
      settleTailCall(*Call);
    if (plainCallee(I) == IndeterminateName)
      cast<CallInst>(I).setCalledFunction(Hooks::hook_indeterminate(Code.M));
    else if (I.mayReadOrWriteMemory() || isa<CallBase>(I))
      Original.emplace_back(&I);
  }
  watchComparisons(Code);
  BitFieldAccesses BitFields = findBitFields(Code.F);
  checkIndices(Code);
  moveLocals(Code);
  watchBitFields(Code, BitFields);
  instrumentLoops(Code, Rounds);
  watchPassedReads(Code);
  instrumentAccesses(Code, Original);
  addFrame(Code);
  followDependencies(Code);
  setInstrumented(Code.F);
}

static bool isWorthNaming(const GlobalVariable &Global) {
  if (Global.isDeclaration() || Global.getName().starts_with("llvm.") ||
      Global.getAddressSpace() != 0)
    return false;
  // The linker may discard a local symbol of a comdat, and the table could then
  // not refer to it.
  if (Global.hasLocalLinkage() && Global.hasComdat())
    return false;
  return !Global.isConstant() || Global.isThreadLocal() ||
         (Global.hasMetadata(LLVMContext::MD_dbg) &&
          !Global.hasPrivateLinkage());
}

static void registerAtStart(Module &M, Constant *Table) {
  IRBuilder<> B(M.getContext());
  auto *Constructor =
      Function::Create(FunctionType::get(B.getVoidTy(), false),
                       GlobalValue::InternalLinkage, "fencepost.register", M);
  Constructor->setDoesNotThrow();
  // This marker tells the runtime that it is not one of the program's own
  // constructors.
  Constructor->setPrefixData(B.getInt64(FunctionMarker + 1));
  setInstrumented(*Constructor);
  B.SetInsertPoint(BasicBlock::Create(M.getContext(), "", Constructor));
  B.CreateCall(Hooks::hook_register(M), Table);
  B.CreateRetVoid();
  appendToGlobalCtors(M, Constructor, 0);
}

void instrument(Module &M) {
  uint64_t Digest = digest(M);
  SmallVector<GlobalVariable *, 16> Shared;
  SmallVector<GlobalVariable *, 4> PerThread;
  for (GlobalVariable &Global : M.globals()) {
    if (!isWorthNaming(Global))
      continue;
    if (Global.isThreadLocal())
      PerThread.push_back(&Global);
    else
      Shared.push_back(&Global);
  }

  StringTable Strings(M);
  SiteTable Sites(M, Strings);
  VariableTable Variables(M, Strings);
  Influence Values(M);
  std::deque<Body> Bodies;
  for (Function &F : make_filter_range(M, needsInstrumenting))
    markTallies(Bodies.emplace_back(F, Sites, Variables, Values));
  redirectThreadLocals(M);
  for (Body &Code : Bodies) {
    Function &F = Code.F;
    if (!F.hasLocalLinkage() || F.hasAddressTaken())
      F.setPrefixData(ConstantDataArray::get(
          M.getContext(),
          ArrayRef<uint64_t>{Values.idleParameters(F), FunctionMarker}));
    instrumentFunction(Code);
  }

  VariableList Globals = Variables.globals(Shared);
  VariableList ThreadLocals = Variables.globals(PerThread);
  SmallVector<PaddedGlobal, 16> Padded;
  for (GlobalVariable *Global : Shared)
    if (std::optional<PaddedGlobal> Plan = planRedZone(*Global))
      Padded.push_back(*Plan);
  VariableList RedZones = Variables.redZones(Padded);
  using Row = ModuleTable;
  Constant *Table =
      makeRow<Row>(M.getContext(), FENCEPOST_FIELD(Row, Version, AbiVersion),
                   FENCEPOST_FIELD(Row, SiteCount, Sites.size()),
                   FENCEPOST_FIELD(Row, Sites, Sites.finish()),
                   FENCEPOST_FIELD(Row, Globals, Globals.Rows),
                   FENCEPOST_FIELD(Row, GlobalCount, Globals.Count),
                   FENCEPOST_FIELD(Row, ThreadLocals, ThreadLocals.Rows),
                   FENCEPOST_FIELD(Row, ThreadLocalCount, ThreadLocals.Count),
                   FENCEPOST_FIELD(Row, RedZones, RedZones.Rows),
                   FENCEPOST_FIELD(Row, RedZoneCount, RedZones.Count),
                   FENCEPOST_FIELD(Row, Digest, Digest));
  registerAtStart(M, emitConstant(M, Table, "module"));
  for_each(Padded, addRedZone);
}

} // namespace fencepost
