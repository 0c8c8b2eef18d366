// Rewrites calls of libatomic's __atomic_* and libgcc's __sync_* functions as
// the instructions they stand for.

#include "Marks.h"
#include "normalise/Normalise.h"
#include "platform/PassPlatform.h"

#include "llvm/ADT/StringSwitch.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/Transforms/Utils/LowerAtomic.h"

using namespace llvm;

namespace fencepost {

static constexpr uint64_t WidestAtomic = 16;

/// The order that C's memory_order value Number gives an access.
static AtomicOrdering orderingOf(uint64_t Number, bool Reads, bool Writes) {
  if (Number >= static_cast<uint64_t>(AtomicOrderingCABI::seq_cst))
    return AtomicOrdering::SequentiallyConsistent;
  using C = AtomicOrderingCABI;
  auto Given = static_cast<C>(Number);
  bool Acquires =
      Reads && is_contained({C::consume, C::acquire, C::acq_rel}, Given);
  bool Releases = Writes && is_contained({C::release, C::acq_rel}, Given);
  if (Acquires)
    return Releases ? AtomicOrdering::AcquireRelease : AtomicOrdering::Acquire;
  return Releases ? AtomicOrdering::Release : AtomicOrdering::Monotonic;
}

namespace {

/// Emits one call's operation, taking its arguments from left to right. If they
/// do not fit the name, it ends in a refusal.
class AtomicCall {
public:
  /// Generic: the function has no size in its name, and takes its values by
  /// address. Sync: it is of the __sync family, which takes no memory order.
  AtomicCall(CallBase &Call, uint64_t Size, bool Generic, bool Sync)
      : Call(Call), B(&Call), Shape(B.getIntNTy(Size * 8)),
        Alignment(Generic ? 1 : Size), Generic(Generic), Sync(Sync),
        Next(Generic ? 1 : 0) {}

  /// Operation is the name without its prefix and size.
  void lower(StringRef Operation);

private:
  Value *take(Type *Wanted);
  Value *takeValue();
  /// Calls Emit with the ordering that Order stands for, and returns its
  /// result. If Order is not a constant, emits a switch with a case for each
  /// ordering.
  Value *withOrder(Value *Order, bool Reads, bool Writes,
                   function_ref<Value *(AtomicOrdering)> Emit);
  Value *takeOrder();

  Value *load();
  void store(Value *New, Value *Order);
  Value *update(AtomicRMWInst::BinOp Operation, bool ReturnsNew);
  Value *compareExchange(bool ReturnsOld);
  void finish(Value *Result);

  CallBase &Call;
  IRBuilder<> B;
  IntegerType *Shape;
  Align Alignment;
  bool Generic;
  bool Sync;
  unsigned Next;
  bool WellFormed = true;
  Value *Cell = nullptr;
};

} // namespace

Value *AtomicCall::take(Type *Wanted) {
  Value *Given = Next < Call.arg_size() ? Call.getArgOperand(Next++) : nullptr;
  if (Given && Given->getType() == Wanted)
    return Given;
  if (Given && Given->getType()->isIntegerTy() && Wanted->isIntegerTy())
    return B.CreateZExtOrTrunc(Given, Wanted);
  WellFormed = false;
  return Constant::getNullValue(Wanted);
}

Value *AtomicCall::takeValue() {
  if (Generic)
    return B.CreateAlignedLoad(Shape, take(B.getPtrTy()), Align());
  // Sixteen bytes may come in two registers.
  bool InHalves = Shape->getBitWidth() == 128 && Next < Call.arg_size() &&
                  Call.getArgOperand(Next)->getType()->isIntegerTy(64);
  Value *Low = take(Shape);
  return InHalves ? B.CreateOr(Low, B.CreateShl(take(Shape), 64)) : Low;
}

Value *AtomicCall::takeOrder() {
  return Sync ? B.getInt32(static_cast<int>(AtomicOrderingCABI::seq_cst))
              : take(B.getInt32Ty());
}

Value *AtomicCall::withOrder(Value *Order, bool Reads, bool Writes,
                             function_ref<Value *(AtomicOrdering)> Emit) {
  if (auto *Known = dyn_cast<ConstantInt>(Order))
    return Emit(orderingOf(Known->getZExtValue(), Reads, Writes));

  Instruction *Resume = &*B.GetInsertPoint();
  BasicBlock *Before = Resume->getParent();
  BasicBlock *After = Before->splitBasicBlock(Resume);
  Before->getTerminator()->eraseFromParent();
  B.SetInsertPoint(Before);
  SwitchInst *Switch = B.CreateSwitch(Order, After);
  PHINode *Result = nullptr;
  constexpr auto Last = static_cast<unsigned>(AtomicOrderingCABI::seq_cst);
  for (unsigned Number = 0; Number <= Last; ++Number) {
    auto *Case =
        BasicBlock::Create(B.getContext(), "", After->getParent(), After);
    if (Number == Last)
      Switch->setDefaultDest(Case);
    else
      Switch->addCase(B.getInt32(Number), Case);
    B.SetInsertPoint(Case);
    B.SetInsertPoint(B.CreateBr(After));
    Value *Got = Emit(orderingOf(Number, Reads, Writes));
    if (Got && !Result)
      Result = PHINode::Create(Got->getType(), Last + 1, "", After->begin());
    if (Got)
      Result->addIncoming(Got, B.GetInsertBlock());
  }
  B.SetInsertPoint(Resume);
  return Result;
}

Value *AtomicCall::load() {
  Value *Into = Generic ? take(B.getPtrTy()) : nullptr;
  Value *Old = withOrder(takeOrder(), true, false, [&](AtomicOrdering Order) {
    LoadInst *Load = B.CreateAlignedLoad(Shape, Cell, Alignment);
    Load->setAtomic(Order);
    return Load;
  });
  if (Into)
    B.CreateAlignedStore(Old, Into, Align());
  return Old;
}

void AtomicCall::store(Value *New, Value *Order) {
  withOrder(Order, false, true, [&](AtomicOrdering Ordering) {
    B.CreateAlignedStore(New, Cell, Alignment)->setAtomic(Ordering);
    return nullptr;
  });
}

Value *AtomicCall::update(AtomicRMWInst::BinOp Operation, bool ReturnsNew) {
  Value *With = takeValue();
  Value *Into = Generic ? take(B.getPtrTy()) : nullptr;
  Value *Old = withOrder(takeOrder(), true, true, [&](AtomicOrdering Order) {
    return B.CreateAtomicRMW(Operation, Cell, With, Alignment, Order);
  });
  if (Into)
    B.CreateAlignedStore(Old, Into, Align());
  return ReturnsNew ? buildAtomicRMWValue(Operation, B, Old, With) : Old;
}

Value *AtomicCall::compareExchange(bool ReturnsOld) {
  Value *Slot = Sync ? nullptr : take(B.getPtrTy());
  Value *Expected =
      Sync ? takeValue() : B.CreateAlignedLoad(Shape, Slot, Align());
  Value *Desired = takeValue();
  Value *OnSuccess = takeOrder();
  Value *OnFailure = takeOrder();
  Value *Pair = withOrder(OnSuccess, true, true, [&](AtomicOrdering Success) {
    return withOrder(OnFailure, true, false, [&](AtomicOrdering Failure) {
      return B.CreateAtomicCmpXchg(Cell, Expected, Desired, Alignment, Success,
                                   Failure);
    });
  });
  Value *Old = B.CreateExtractValue(Pair, 0);
  Value *Exchanged = B.CreateExtractValue(Pair, 1);
  if (Slot) {
    BasicBlock *Before = Call.getParent();
    BasicBlock *Failed = Before->splitBasicBlock(&Call);
    BasicBlock *After = Failed->splitBasicBlock(&Call);
    B.SetInsertPoint(Failed->getTerminator());
    B.CreateAlignedStore(Old, Slot, Align());
    Before->getTerminator()->eraseFromParent();
    B.SetInsertPoint(Before);
    B.CreateCondBr(Exchanged, After, Failed);
    B.SetInsertPoint(&Call);
  }
  return ReturnsOld ? Old : Exchanged;
}

void AtomicCall::finish(Value *Result) {
  Type *Wanted = Call.getType();
  Type *Half = B.getInt64Ty();
  if (Call.use_empty()) {
    Result = nullptr;
  } else if (Result && Wanted->isIntegerTy()) {
    Result = B.CreateZExtOrTrunc(Result, Wanted);
  } else if (Result && Wanted == StructType::get(Half, Half)) {
    Value *Whole = B.CreateZExt(Result, B.getInt128Ty());
    Result = Constant::getNullValue(Wanted);
    for (unsigned K = 0; K < 2; ++K)
      Result = B.CreateInsertValue(
          Result, B.CreateTrunc(B.CreateLShr(Whole, K * 64), Half), K);
  } else {
    WellFormed = false;
  }
  replaceAndErase(Call, WellFormed ? Result : nullptr);
}

void AtomicCall::lower(StringRef Operation) {
  StringRef Name = libraryCallee(Call);
  Instruction *Start = B.CreateFence(AtomicOrdering::SequentiallyConsistent);
  Cell = take(B.getPtrTy());
  Value *Result = nullptr;
  if (Operation == "load") {
    Result = load();
  } else if (Operation == "store") {
    Value *New = takeValue();
    store(New, takeOrder());
  } else if (Operation == "lock_release") {
    store(Constant::getNullValue(Shape),
          B.getInt32(static_cast<int>(AtomicOrderingCABI::release)));
  } else if (Operation == "exchange" || Operation == "lock_test_and_set") {
    Result = update(AtomicRMWInst::Xchg, false);
  } else if (Operation == "compare_exchange" ||
             Operation.ends_with("_compare_and_swap")) {
    Result = compareExchange(Operation.starts_with("val"));
  } else {
    bool ReturnsNew = Operation.consume_back(Sync ? "_and_fetch" : "_fetch");
    WellFormed &=
        ReturnsNew || Operation.consume_front(Sync ? "fetch_and_" : "fetch_");
    auto Kind = StringSwitch<AtomicRMWInst::BinOp>(Operation)
                    .Case("add", AtomicRMWInst::Add)
                    .Case("sub", AtomicRMWInst::Sub)
                    .Case("and", AtomicRMWInst::And)
                    .Case("nand", AtomicRMWInst::Nand)
                    .Case("or", AtomicRMWInst::Or)
                    .Case("xor", AtomicRMWInst::Xor)
                    .Default(AtomicRMWInst::Xchg);
    WellFormed &= Kind != AtomicRMWInst::Xchg;
    Result = update(Kind, ReturnsNew);
  }
  WellFormed &= Next == Call.arg_size();
  finish(Result);
  // The fence Start is only a placeholder: a refusal must come before anything
  // that was emitted above.
  if (WellFormed)
    Start->eraseFromParent();
  else
    refuseInstead(*Start, "this call of " + Name);
}

bool lowerAtomicCall(CallBase &Call) {
  StringRef Operation = libraryCallee(Call);
  bool Sync = Operation.consume_front("__sync_");
  if (!Sync && !Operation.consume_front("__atomic_"))
    return false;

  auto *First =
      Call.arg_empty() ? nullptr : dyn_cast<ConstantInt>(Call.getArgOperand(0));
  uint64_t Size = First ? First->getLimitedValue() : 0;
  if (Operation == "is_lock_free" && First && Call.getType()->isIntegerTy()) {
    uint64_t Widest = platformOf(*Call.getModule()).LockFreeBytes;
    replaceAndErase(Call,
                    ConstantInt::get(Call.getType(),
                                     isPowerOf2_64(Size) && Size <= Widest));
    return true;
  }
  auto [Stem, Suffix] = Operation.rsplit('_');
  bool Generic = !Sync && First;
  if (!Generic && Suffix.getAsInteger(10, Size))
    return false;
  if (isPowerOf2_64(Size) && Size <= WidestAtomic)
    AtomicCall(Call, Size, Generic, Sync).lower(Generic ? Operation : Stem);
  else
    refuseInstead(Call, "an atomic access of " + Twine(Size) + " bytes");
  return true;
}

} // namespace fencepost
