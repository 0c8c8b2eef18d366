// Replaces each access by a hook, announces each call, and refuses the rest.

#include "Marks.h"
#include "instrument/Body.h"
#include "platform/PassPlatform.h"

#include "llvm/ADT/Statistic.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstVisitor.h"

#define DEBUG_TYPE "fencepost"

ALWAYS_ENABLED_STATISTIC(NumAccesses, "Accesses instrumented");
ALWAYS_ENABLED_STATISTIC(NumConstantLoads, "Loads skipped: constant memory");
ALWAYS_ENABLED_STATISTIC(NumEmptyAccesses, "Accesses skipped: no bytes");
ALWAYS_ENABLED_STATISTIC(NumRefusals, "Constructs refused when reached");

using namespace llvm;

namespace fencepost {

static constexpr uint64_t WideBytes = 16;

static Order orderOf(AtomicOrdering Ordering) {
  switch (Ordering) {
  case AtomicOrdering::NotAtomic:
    return Order::Plain;
  case AtomicOrdering::Unordered:
  case AtomicOrdering::Monotonic:
    return Order::Relaxed;
  case AtomicOrdering::Acquire:
    return Order::Acquire;
  case AtomicOrdering::Release:
    return Order::Release;
  case AtomicOrdering::AcquireRelease:
    return Order::AcqRel;
  default:
    return Order::SeqCst;
  }
}

static UpdateKind kindOf(AtomicRMWInst::BinOp Operation) {
  static constexpr std::array<std::pair<AtomicRMWInst::BinOp, UpdateKind>, 15>
      Kinds = {{{AtomicRMWInst::Xchg, UpdateKind::Exchange},
                {AtomicRMWInst::Add, UpdateKind::Add},
                {AtomicRMWInst::Sub, UpdateKind::Sub},
                {AtomicRMWInst::And, UpdateKind::And},
                {AtomicRMWInst::Nand, UpdateKind::Nand},
                {AtomicRMWInst::Or, UpdateKind::Or},
                {AtomicRMWInst::Xor, UpdateKind::Xor},
                {AtomicRMWInst::Max, UpdateKind::Max},
                {AtomicRMWInst::Min, UpdateKind::Min},
                {AtomicRMWInst::UMax, UpdateKind::UMax},
                {AtomicRMWInst::UMin, UpdateKind::UMin},
                {AtomicRMWInst::FAdd, UpdateKind::FAdd},
                {AtomicRMWInst::FSub, UpdateKind::FSub},
                {AtomicRMWInst::FMax, UpdateKind::FMax},
                {AtomicRMWInst::FMin, UpdateKind::FMin}}};
  for (auto [Known, Kind] : Kinds)
    if (Known == Operation)
      return Kind;
  report_fatal_error("fencepost: an update was not expanded");
}

static Align alignmentOf(const Instruction &Access) {
  if (const auto *Update = dyn_cast<AtomicRMWInst>(&Access))
    return Update->getAlign();
  if (const auto *Exchange = dyn_cast<AtomicCmpXchgInst>(&Access))
    return Exchange->getAlign();
  if (const auto *Load = dyn_cast<LoadInst>(&Access))
    return Load->getAlign();
  return cast<StoreInst>(Access).getAlign();
}

static bool readsOnlyConstants(const LoadInst &Load) {
  if (Load.isAtomic() || hasMark(Load, Mark::Volatile))
    return false;
  SmallVector<const Value *, 4> Objects;
  getUnderlyingObjects(Load.getPointerOperand(), Objects);
  return all_of(Objects, [](const Value *Object) {
    const auto *Global = dyn_cast<GlobalVariable>(Object);
    return Global && Global->isConstant();
  });
}

/// Whether Call computes its result from its operands alone, or traps.
static bool runsNatively(const IntrinsicInst &Call) {
  switch (Call.getIntrinsicID()) {
  case Intrinsic::debugtrap:
  case Intrinsic::get_rounding:
  case Intrinsic::load_relative:
  case Intrinsic::trap:
  case Intrinsic::ubsantrap:
    return true;
  default:
    return isa<ConstrainedFPIntrinsic>(Call) || Call.doesNotAccessMemory();
  }
}

namespace {

class Rewriter : public InstVisitor<Rewriter> {
public:
  explicit Rewriter(Body &Code)
      : Code(Code), M(Code.M), B(Code.F.getContext()) {}

  void rewrite(Instruction &I);

  void visitLoadInst(LoadInst &Load);
  void visitStoreInst(StoreInst &Store);
  void visitAtomicRMWInst(AtomicRMWInst &Update);
  void visitAtomicCmpXchgInst(AtomicCmpXchgInst &Exchange);
  void visitFenceInst(FenceInst &Fence);
  void visitCallBase(CallBase &Call);
  void visitInstruction(Instruction &I) {
    refuse(I, Twine("the instruction ") + I.getOpcodeName());
  }

private:
  uint64_t sizeOf(llvm::Type *Shape) const {
    return M.getDataLayout().getTypeStoreSize(Shape);
  }
  bool fitsWord(llvm::Type *Shape) const {
    return !Shape->isAggregateType() && isPowerOf2_64(sizeOf(Shape)) &&
           sizeOf(Shape) <= 8 &&
           !(Shape->isVectorTy() && Shape->isPtrOrPtrVectorTy());
  }
  static SiteInfo describe(const Instruction &I, SiteKind Kind, uint64_t Size,
                           AtomicOrdering Ordering = AtomicOrdering::NotAtomic);
  Value *toWord(Value *V);
  Value *fromWord(Value *Word, llvm::Type *Shape);
  /// Runs a 16-byte atomic access. Returns the old value and whether it wrote.
  std::pair<Value *, Value *> wide(const SiteInfo &Info, Value *Cell,
                                   llvm::Type *Shape, ArrayRef<Value *> Inputs);
  void copy(const Instruction &I, Value *To, Value *From, Value *Size,
            Value *Carried = nullptr);
  void refuse(Instruction &I, const Twine &What);
  void rewriteIntrinsic(IntrinsicInst &Call);
  void rewriteProbe(CallBase &Call);
  void announce(CallBase &Call);

  Body &Code;
  Module &M;
  IRBuilder<> B;
};

} // namespace

SiteInfo Rewriter::describe(const Instruction &I, SiteKind Kind, uint64_t Size,
                            AtomicOrdering Ordering) {
  ++NumAccesses;
  SiteInfo Info{Kind, markText(I, Mark::Member)};
  Info.Size = isUInt<16>(Size) ? Size : 0;
  Info.Ordering = Info.FailureOrdering = orderOf(Ordering);
  Info.Exactly = formOf(I);
  if (hasMark(I, Mark::Volatile))
    Info.Flags |= Site::Volatile;
  if (hasMark(I, Mark::Assembly))
    Info.Flags |= Site::Assembly;
  if (hasMark(I, Mark::Decides))
    Info.Flags |= Site::Decides;
  if (hasMark(I, Mark::Passes))
    Info.Flags |= Site::Passes;
  if (hasMark(I, Mark::Idle))
    Info.Flags |= Site::Idle;
  if (hasMark(I, Mark::Printed))
    Info.Flags |= Site::Printed;
  if (hasMark(I, Mark::Counts))
    Info.Flags |= Site::Counts;
  if (I.isAtomic() && !isa<FenceInst>(I) && alignmentOf(I).value() < Size)
    Info.Flags |= Site::Unaligned;
  return Info;
}

Value *Rewriter::toWord(Value *V) {
  return B.CreateBitOrPointerCast(toWords(B, V).front(), B.getInt64Ty());
}

Value *Rewriter::fromWord(Value *Word, llvm::Type *Shape) {
  llvm::Type *Bits = B.getIntNTy(M.getDataLayout().getTypeSizeInBits(Shape));
  return B.CreateBitOrPointerCast(B.CreateTrunc(Word, Bits), Shape);
}

std::pair<Value *, Value *> Rewriter::wide(const SiteInfo &Info, Value *Cell,
                                           llvm::Type *Shape,
                                           ArrayRef<Value *> Inputs) {
  llvm::Type *Word = B.getInt128Ty();
  AllocaInst *Words = Code.temporary(ArrayType::get(Word, 2), "wide");
  Words->setAlignment(Align(WideBytes));
  for (unsigned K = 0; K < 2; ++K)
    B.CreateStore(K < Inputs.size() ? Inputs[K] : Constant::getNullValue(Word),
                  B.CreateConstGEP1_32(Word, Words, K));
  SmallVector<Value *, 3> Needs{Cell};
  append_range(Needs, Inputs);
  Value *Wrote =
      Code.callHook(B, Hooks::hook_wide(M), Info, {Cell, Words}, Needs);
  return {B.CreateLoad(Shape, Words), Wrote};
}

void Rewriter::copy(const Instruction &I, Value *To, Value *From, Value *Size,
                    Value *Carried) {
  auto *Known = dyn_cast<ConstantInt>(Size);
  Code.callHook(B, Hooks::hook_copy(M),
                describe(I, SiteKind::Range, Known ? Known->getZExtValue() : 0),
                {To, From, Size}, {To, Carried ? Carried : From, Size});
}

void Rewriter::refuse(Instruction &I, const Twine &What) {
  ++NumRefusals;
  Code.callHook(B, Hooks::hook_refuse(M), {SiteKind::Refusal, What.str()}, {});
  replaceAndErase(I);
}

void Rewriter::rewrite(Instruction &I) {
  B.SetInsertPoint(&I);
  if (hasMark(I, Mark::Refusal))
    return refuse(I, markText(I, Mark::Refusal));
  if (isa<StoreInst>(I) && I.hasMetadata(LLVMContext::MD_nontemporal))
    return refuse(I, "a non-temporal store");
  if (any_of(I.operands(), [](Value *Operand) {
        return Operand->getType()->isPointerTy() &&
               Operand->getType()->getPointerAddressSpace() != 0;
      }))
    return refuse(I, platformOf(M).OtherAddressSpace);

  if (isa<LoadInst, StoreInst, AtomicRMWInst, AtomicCmpXchgInst>(I)) {
    llvm::Type *Shape =
        isa<LoadInst>(I) ? I.getType()
                         : I.getOperand(isa<StoreInst>(I) ? 0 : 1)->getType();
    if (sizeOf(Shape) == 0) {
      ++NumEmptyAccesses;
      return replaceAndErase(I);
    }
    if (I.isAtomic() && !fitsWord(Shape) && sizeOf(Shape) != WideBytes)
      return refuse(I,
                    "an atomic access of " + Twine(sizeOf(Shape)) + " bytes");
  }
  visit(I);
}

void Rewriter::visitLoadInst(LoadInst &Load) {
  if (readsOnlyConstants(Load)) {
    ++NumConstantLoads;
    return;
  }
  Value *Cell = Load.getPointerOperand();
  llvm::Type *Shape = Load.getType();
  if (!fitsWord(Shape) && !Load.isAtomic()) {
    Value *Copy = Code.temporary(Shape, "loaded");
    copy(Load, Copy, Cell, B.getInt64(sizeOf(Shape)));
    return replaceAndErase(Load, B.CreateLoad(Shape, Copy));
  }
  SiteInfo Info =
      describe(Load, SiteKind::Load, sizeOf(Shape), Load.getOrdering());
  FunctionCallee Hook = Info.Exactly == Form::Exclusive
                            ? Hooks::hook_load_exclusive(M)
                            : Hooks::hook_load(M);
  replaceAndErase(Load,
                  fitsWord(Shape)
                      ? fromWord(Code.callHook(B, Hook, Info, Cell), Shape)
                      : wide(Info, Cell, Shape, {}).first);
}

void Rewriter::visitStoreInst(StoreInst &Store) {
  Value *Cell = Store.getPointerOperand();
  Value *Stored = Store.getValueOperand();
  llvm::Type *Shape = Stored->getType();
  if (!fitsWord(Shape) && !Store.isAtomic()) {
    Value *Copy = Code.temporary(Shape, "stored");
    // Padding must not carry what happened to be on the stack.
    if (Shape->isAggregateType())
      B.CreateMemSetInline(Copy, Align(), B.getInt8(0),
                           B.getInt64(sizeOf(Shape)));
    B.CreateStore(Stored, Copy);
    copy(Store, Cell, Copy, B.getInt64(sizeOf(Shape)), Stored);
    return replaceAndErase(Store);
  }
  SiteInfo Info =
      describe(Store, SiteKind::Store, sizeOf(Shape), Store.getOrdering());
  if (fitsWord(Shape))
    Code.callHook(B, Hooks::hook_store(M), Info, {Cell, toWord(Stored)});
  else
    wide(Info, Cell, Shape, Stored);
  replaceAndErase(Store);
}

void Rewriter::visitAtomicRMWInst(AtomicRMWInst &Update) {
  Value *Cell = Update.getPointerOperand();
  Value *Operand = Update.getValOperand();
  llvm::Type *Shape = Update.getType();
  SiteInfo Info =
      describe(Update, SiteKind::Update, sizeOf(Shape), Update.getOrdering());
  Info.Update = kindOf(Update.getOperation());
  if (Update.use_empty())
    Info.Flags |= Site::Discarded;
  if (!fitsWord(Shape))
    return replaceAndErase(Update, wide(Info, Cell, Shape, Operand).first);
  Value *Old =
      Code.callHook(B, Hooks::hook_update(M), Info, {Cell, toWord(Operand)});
  replaceAndErase(Update, Update.use_empty() ? nullptr : fromWord(Old, Shape));
}

void Rewriter::visitAtomicCmpXchgInst(AtomicCmpXchgInst &Exchange) {
  Value *Cell = Exchange.getPointerOperand();
  Value *Expected = Exchange.getCompareOperand();
  Value *Desired = Exchange.getNewValOperand();
  llvm::Type *Shape = Expected->getType();
  SiteInfo Info = describe(Exchange, SiteKind::CompareExchange, sizeOf(Shape),
                           Exchange.getSuccessOrdering());
  Info.FailureOrdering = orderOf(Exchange.getFailureOrdering());
  if (Exchange.isWeak())
    Info.Flags |= Site::Weak;

  std::array<Value *, 2> Parts{};
  if (fitsWord(Shape)) {
    FunctionCallee Hook = Info.Exactly == Form::Exclusive
                              ? Hooks::hook_store_exclusive(M)
                              : Hooks::hook_compare_exchange(M);
    Value *Pair =
        Code.callHook(B, Hook, Info, {Cell, toWord(Expected), toWord(Desired)});
    Parts = {fromWord(B.CreateExtractValue(Pair, 0), Shape),
             B.CreateExtractValue(Pair, 1)};
  } else {
    std::tie(Parts[0], Parts[1]) = wide(Info, Cell, Shape, {Expected, Desired});
  }
  Parts[1] = B.CreateIsNotNull(Parts[1]);

  // The old value and the success flag stay separate values where they can, so
  // that one may be dead while the other is live.
  for (User *U : make_early_inc_range(Exchange.users()))
    if (auto *Part = dyn_cast<ExtractValueInst>(U))
      replaceAndErase(*Part, Parts[Part->getIndices().front()]);
  Value *Whole = Constant::getNullValue(Exchange.getType());
  for (unsigned K = 0; K < 2 && !Exchange.use_empty(); ++K)
    Whole = B.CreateInsertValue(Whole, Parts[K], K);
  replaceAndErase(Exchange, Whole);
}

void Rewriter::visitFenceInst(FenceInst &Fence) {
  Code.callHook(B, Hooks::hook_fence(M),
                describe(Fence, SiteKind::Fence, 0, Fence.getOrdering()), {});
  replaceAndErase(Fence);
}

void Rewriter::rewriteIntrinsic(IntrinsicInst &Call) {
  if (auto *Copy = dyn_cast<MemTransferInst>(&Call)) {
    copy(Call, Copy->getRawDest(), Copy->getRawSource(), Copy->getLength());
    replaceAndErase(Call);
  } else if (auto *Fill = dyn_cast<MemSetInst>(&Call)) {
    std::array Operands{Fill->getRawDest(), Fill->getValue(),
                        Fill->getLength()};
    Code.callHook(B, Hooks::hook_fill(M), describe(Call, SiteKind::Range, 0),
                  Operands, Operands);
    replaceAndErase(Call);
  } else if (auto *Start = dyn_cast<VAStartInst>(&Call)) {
    uint64_t Size = platformOf(M).VaListBytes;
    Code.callHook(B, Hooks::hook_clobber(M),
                  describe(Call, SiteKind::Range, Size),
                  {Start->getArgList(), B.getInt64(Size)});
  } else if (Call.getIntrinsicID() == Intrinsic::thread_pointer) {
    refuse(Call, "__builtin_thread_pointer (pthread_self names a thread)");
  } else if (!runsNatively(Call) &&
             Call.getIntrinsicID() != Intrinsic::threadlocal_address) {
    refuse(Call, "the intrinsic " + Call.getCalledFunction()->getName());
  }
}

void Rewriter::rewriteProbe(CallBase &Call) {
  auto *Number = Call.arg_size() == 1
                     ? dyn_cast<ConstantInt>(Call.getArgOperand(0))
                     : nullptr;
  if (!Number || !Number->getValue().isIntN(16))
    return refuse(Call, "a probe whose number is not a constant below 65536");
  SiteInfo Info = describe(Call, SiteKind::Fence, Number->getZExtValue(),
                           AtomicOrdering::Monotonic);
  Info.Flags |= Site::Probe;
  Code.callHook(B, Hooks::hook_fence(M), Info, {});
  replaceAndErase(Call);
}

void Rewriter::announce(CallBase &Call) {
  Value *Callee = Call.getCalledOperand();
  auto *Direct = dyn_cast<Function>(Callee->stripPointerCastsAndAliases());
  // The linker may take a weak definition from uninstrumented code.
  bool Foreign = !Direct || !Direct->isStrongDefinitionForLinker() ||
                 cast<GlobalValue>(Callee)->isInterposable();

  // An argument belongs to this frame's state during the call, unless an
  // instrumented callee holds it as a named parameter in its own frame.
  SmallVector<WeakTrackingVH, 3> Needs{Callee};
  for (Use &Argument : Call.args()) {
    unsigned Number = Argument.getOperandNo();
    bool InMemory = Call.isByValArgument(Number);
    if (Foreign || InMemory || Number >= Direct->arg_size())
      Needs.emplace_back(Argument.get());
    // A byval argument is copied by the call itself, where no hook would see
    // the read. So it is first copied to the machine stack through a hook.
    if (InMemory && !Call.isMustTailCall()) {
      llvm::Type *Shape = Call.getParamByValType(Number);
      AllocaInst *Copy = Code.temporary(Shape, "argument");
      Copy->setAlignment(
          std::max(Copy->getAlign(), Call.getParamAlign(Number).valueOrOne()));
      copy(Call, Copy, Argument, B.getInt64(sizeOf(Shape)));
      Argument.set(Copy);
    }
  }

  StringRef Name = isa<GlobalValue>(Callee) ? Callee->getName() : "";
  SiteInfo Info{SiteKind::Call, GlobalValue::dropLLVMManglingEscape(Name)};
  if (Call.use_empty())
    Info.Flags |= Site::Discarded;
  SiteIndex Index = Code.addSite(Info, Call.getDebugLoc());
  Constant *Here = Code.Table.address(Index);
  B.CreateStore(Here, B.CreateConstGEP1_64(B.getInt8Ty(), Code.frame(),
                                           offsetof(Frame, At)));
  B.CreateStore(Code.frame(), Code.currentFrame());
  if (Foreign)
    B.CreateCall(Hooks::hook_call(M), {Code.frame(), Here, Callee});
  Code.Sites.push_back({&Call, Index, std::move(Needs)});
}

void Rewriter::visitCallBase(CallBase &Call) {
  if (auto *Intrinsic = dyn_cast<IntrinsicInst>(&Call))
    return rewriteIntrinsic(*Intrinsic);
  // Lowering has left only assembly that computes in registers.
  if (Call.isInlineAsm())
    return;
  if (isProbe(Call))
    return rewriteProbe(Call);
  if (libraryCallee(Call) == IndeterminateUseName) {
    Code.callHook(B, Hooks::hook_use_indeterminate(M),
                  describe(Call, SiteKind::Locals, 0), Call.getArgOperand(0));
    return replaceAndErase(Call);
  }
  if (Call.getCalledOperand() != M.getFunction(Hooks::name_thread_local))
    announce(Call);
}

void instrumentAccesses(Body &Code, ArrayRef<WeakVH> Original) {
  Rewriter Accesses(Code);
  for (Value *I : Original)
    if (I)
      Accesses.rewrite(*cast<Instruction>(I));
}

} // namespace fencepost
