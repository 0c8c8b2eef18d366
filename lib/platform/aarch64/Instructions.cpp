// Gives each modelled AArch64 instruction its meaning.
//
// Each access or barrier becomes the C atomic that compiles to it. Its mark
// names the Form, which tells the runtime what C cannot say.

#include "platform/aarch64/Instructions.h"

#include "Libraries.h"
#include "Marks.h"
#include "tables/Abi.h"

#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;

namespace fencepost::aarch64 {

static AtomicOrdering orderingOf(bool Acquires, bool Releases) {
  if (Acquires)
    return Releases ? AtomicOrdering::SequentiallyConsistent
                    : AtomicOrdering::Acquire;
  return Releases ? AtomicOrdering::Release : AtomicOrdering::Monotonic;
}

static void emitFence(AtomicOrdering Ordering, Form Exactly, IRBuilder<> &B) {
  setForm(*B.CreateFence(Ordering), Exactly);
}

void emitBarrier(BarrierKind Kind, IRBuilder<> &B) {
  switch (Kind) {
  case BarrierKind::Full:
    return emitFence(AtomicOrdering::SequentiallyConsistent, Form::AsInC, B);
  case BarrierKind::Loads:
    return emitFence(AtomicOrdering::Acquire, Form::AsInC, B);
  case BarrierKind::Stores:
    return emitFence(AtomicOrdering::Release, Form::StoreBarrier, B);
  case BarrierKind::CompletedStores:
    return emitFence(AtomicOrdering::Release, Form::CompletedStores, B);
  case BarrierKind::Instructions:
    return emitFence(AtomicOrdering::Acquire, Form::InstructionBarrier, B);
  }
}

void emitClearExclusive(IRBuilder<> &B) {
  emitFence(AtomicOrdering::Acquire, Form::ClearExclusive, B);
}

static Value *emitLoad(Value *Cell, unsigned Size, AtomicOrdering Ordering,
                       Form Exactly, IRBuilder<> &B) {
  LoadInst *Load =
      B.CreateAlignedLoad(B.getIntNTy(8 * Size), Cell, Align(Size));
  Load->setAtomic(Ordering);
  setForm(*Load, Exactly);
  return Load;
}

Value *joinPair(Value *Low, Value *High, IRBuilder<> &B) {
  unsigned Bits = bitsOf(Low->getType());
  Low = B.CreateZExt(Low, B.getIntNTy(2 * Bits));
  return B.CreateOr(Low, B.CreateShl(B.CreateZExt(High, Low->getType()), Bits));
}

Value *partOfPair(Value *Pair, unsigned Index, unsigned Size, IRBuilder<> &B) {
  return B.CreateTrunc(B.CreateLShr(Pair, uint64_t{8} * Index * Size),
                       B.getIntNTy(8 * Size));
}

/// Reads 16 bytes as two accesses, the half First first, and leaves no link.
static Value *emitTornLoad(Value *Cell, unsigned First, AtomicOrdering Ordering,
                           IRBuilder<> &B) {
  std::array<Value *, 2> Halves{};
  for (unsigned K : {First, 1 - First})
    Halves[K] = emitLoad(B.CreateConstGEP1_32(B.getInt64Ty(), Cell, K), 8,
                         Ordering, Form::AsInC, B);
  emitClearExclusive(B);
  return joinPair(Halves[0], Halves[1], B);
}

// A load of 16 bytes is one access only if its store-exclusive succeeds. So the
// runtime chooses between that access, and two after which the store fails. The
// two are not ordered, so if they acquire, either may be the first.
Value *emitLoadExclusive(Value *Cell, unsigned Size, bool Acquires,
                         IRBuilder<> &B) {
  AtomicOrdering Ordering = orderingOf(Acquires, Acquires);
  if (Size <= 8)
    return emitLoad(Cell, Size, Ordering, Form::Exclusive, B);

  const unsigned TornWays = Acquires ? 2 : 1;
  BasicBlock *Before = B.GetInsertBlock();
  Function &F = *Before->getParent();
  Value *Way = B.CreateCall(Hooks::hook_choose_tearing(*F.getParent()),
                            B.getInt32(TornWays));
  Instruction *Rest = &*B.GetInsertPoint();
  BasicBlock *After = Before->splitBasicBlock(Rest);
  Before->getTerminator()->eraseFromParent();
  PHINode *Read = PHINode::Create(B.getInt128Ty(), 3, "", After->begin());
  SwitchInst *Choice = nullptr;
  for (unsigned K = 0; K <= TornWays; ++K) {
    auto *Block = BasicBlock::Create(F.getContext(), "", &F, After);
    B.SetInsertPoint(Before);
    if (K == 0)
      Choice = B.CreateSwitch(Way, Block);
    else
      Choice->addCase(B.getInt32(K), Block);
    B.SetInsertPoint(Block);
    Read->addIncoming(K ? emitTornLoad(Cell, K - 1, Ordering, B)
                        : emitLoad(Cell, Size, Ordering, Form::Exclusive, B),
                      Block);
    B.CreateBr(After);
  }
  B.SetInsertPoint(Rest);
  return Read;
}

// The runtime goes by the thread's link, and ignores the expected value.
Value *emitStoreExclusive(Value *Cell, Value *New, bool Releases,
                          IRBuilder<> &B) {
  AtomicCmpXchgInst *Exchange = B.CreateAtomicCmpXchg(
      Cell, Constant::getNullValue(New->getType()), New,
      Align(bitsOf(New->getType()) / 8), orderingOf(false, Releases),
      AtomicOrdering::Monotonic);
  Exchange->setWeak(true);
  setForm(*Exchange, Form::Exclusive);
  return B.CreateNot(B.CreateExtractValue(Exchange, 1));
}

AllocaInst *Processor::makeLocal(llvm::Type *Shape) {
  auto *Local = new AllocaInst(
      Shape, 0, "", B.GetInsertBlock()->getParent()->getEntryBlock().begin());
  B.CreateStore(Constant::getNullValue(Shape), Local);
  return Local;
}

Processor::Processor(unsigned SlotCount, IRBuilder<> &B)
    : B(B), Registers(SlotCount), Flags(makeLocal(B.getInt32Ty())) {
  for (AllocaInst *&Register : Registers)
    Register = makeLocal(B.getInt64Ty());
}

Value *Processor::get(Slot Register) {
  return B.CreateLoad(B.getInt64Ty(), Registers[Register]);
}

void Processor::set(Slot Register, Value *New) {
  if (Register != ZeroSlot)
    B.CreateStore(B.CreateZExt(New, B.getInt64Ty()), Registers[Register]);
}

Value *Processor::holds(Cond When) {
  auto Is = [&](Flag Which) {
    Value *All = B.CreateLoad(B.getInt32Ty(), Flags);
    return B.CreateIsNotNull(B.CreateAnd(All, 1U << Which));
  };
  auto IsNotLess = [&] {
    Value *Sign = Is(Negative);
    return B.CreateICmpEQ(Sign, Is(Overflow));
  };
  auto AndNotZero = [&](Value *Test) {
    return B.CreateAnd(Test, B.CreateNot(Is(Zero)));
  };
  Value *Holds = B.getTrue();
  switch (static_cast<Cond>(to_underlying(When) & ~1)) {
  case Cond::Eq:
    Holds = Is(Zero);
    break;
  case Cond::Hs:
    Holds = Is(Carry);
    break;
  case Cond::Mi:
    Holds = Is(Negative);
    break;
  case Cond::Vs:
    Holds = Is(Overflow);
    break;
  case Cond::Hi:
    Holds = AndNotZero(Is(Carry));
    break;
  case Cond::Ge:
    Holds = IsNotLess();
    break;
  case Cond::Gt:
    Holds = AndNotZero(IsNotLess());
    break;
  default:
    break;
  }
  return to_underlying(When) & 1 ? B.CreateNot(Holds) : Holds;
}

Value *Processor::shift(ShiftKind Kind, Value *Given, Value *Amount) {
  Amount = B.CreateAnd(Amount, bitsOf(Given->getType()) - 1);
  switch (Kind) {
  case ShiftKind::Left:
    return B.CreateShl(Given, Amount);
  case ShiftKind::Right:
    return B.CreateLShr(Given, Amount);
  case ShiftKind::RightSigned:
    return B.CreateAShr(Given, Amount);
  default:
    return B.CreateIntrinsic(Given->getType(), Intrinsic::fshr,
                             {Given, Given, Amount});
  }
}

Value *Processor::valueOf(const Source &From, unsigned Width) {
  Value *Whole =
      From.Register == ZeroSlot ? B.getInt64(From.Number) : get(From.Register);
  Value *Read =
      B.CreateIntCast(B.CreateTrunc(Whole, B.getIntNTy(8 * From.Bytes)),
                      B.getIntNTy(8 * Width), From.Signed);
  return From.Amount
             ? shift(From.Shift, Read, B.getIntN(8 * Width, From.Amount))
             : Read;
}

/// A copy of the first of Inputs that depends on them all, and whose value no
/// simplification knows.
static Value *emitOpaqueCopy(ArrayRef<Value *> Inputs, IRBuilder<> &B) {
  std::string Constraints = "=r,0";
  for (size_t K = 1; K < Inputs.size(); ++K)
    Constraints += ",r";
  SmallVector<llvm::Type *, 4> Shapes(
      map_range(Inputs, std::mem_fn(&Value::getType)));
  CallInst *Copy = B.CreateCall(
      InlineAsm::get(FunctionType::get(Shapes.front(), Shapes, false), "",
                     Constraints, /*hasSideEffects=*/false),
      Inputs);
  setMark(*Copy, Mark::Depends);
  Copy->setDoesNotAccessMemory();
  Copy->setDoesNotThrow();
  Copy->addFnAttr(Attribute::WillReturn);
  return Copy;
}

/// Result, in a form that depends on Step's source registers even if its value
/// does not, as after `eor x0, x1, x1`.
Value *Processor::dependent(Value *Result, const Operation &Step) {
  SmallVector<Value *, 4> Inputs{Result};
  for (const Source &From : Step.Sources)
    if (From.Register != ZeroSlot)
      Inputs.push_back(get(From.Register));
  return Inputs.size() == 1 ? Result : emitOpaqueCopy(Inputs, B);
}

void Processor::keepControl(Value *Condition) {
  CallInst *Use = B.CreateCall(
      InlineAsm::get(FunctionType::get(B.getVoidTy(), B.getInt32Ty(), false),
                     "", "r", /*hasSideEffects=*/true),
      B.CreateZExt(Condition, B.getInt32Ty()));
  setMark(*Use, Mark::Controls);
}

void Processor::setFlags(const Operation &Step, Value *First, Value *Second,
                         Value *Result) {
  std::array<Value *, 4> New{B.getFalse(), B.getFalse(), B.CreateIsNull(Result),
                             B.CreateIsNeg(Result)};
  if (Step.Does != Op::And) {
    bool Adds = Step.Does != Op::Subtract;
    New[Carry] =
        Adds ? B.CreateICmpULT(Result, First) : B.CreateICmpUGE(First, Second);
    if (Step.Does == Op::AddWithCarry)
      New[Carry] =
          B.CreateOr(New[Carry], B.CreateAnd(B.CreateICmpEQ(Result, First),
                                             B.CreateIsNotNull(Second)));
    Value *Changed = B.CreateXor(First, Result);
    New[Overflow] = B.CreateIsNeg(
        B.CreateAnd(Changed, B.CreateXor(Second, Adds ? Result : First)));
  }
  Value *All = B.getInt32(0);
  for (auto [Which, Bit] : enumerate(New))
    All =
        B.CreateOr(B.CreateShl(B.CreateZExt(Bit, All->getType()), Which), All);
  All = dependent(All, Step);
  B.CreateStore(
      B.CreateSelect(holds(Step.When), All, B.getInt32(Step.OtherFlags)),
      Flags);
}

Value *Processor::compute(const Operation &Step) {
  SmallVector<Value *, 3> In;
  for (const Source &From : Step.Sources)
    In.push_back(valueOf(From, Step.Width));
  if (Step.Inverts)
    In.back() = B.CreateNot(In.back());
  const unsigned Bits = 8 * Step.Width;
  auto Binary = [&](Instruction::BinaryOps Does) {
    Value *Result = dependent(B.CreateBinOp(Does, In[0], In[1]), Step);
    if (Step.SetsFlags)
      setFlags(Step, In[0], In[1], Result);
    return Result;
  };
  auto Insert = [&](Value *Field, unsigned Lowest, unsigned Count) {
    APInt Mask = APInt::getBitsSet(Bits, Lowest, Lowest + Count);
    Value *Kept = B.CreateAnd(In[0], ~Mask);
    return dependent(B.CreateOr(Kept, B.CreateAnd(Field, Mask)), Step);
  };
  // The condition picks even between equal values.
  auto Choose = [&](Value *Otherwise) {
    Value *Holds = holds(Step.When);
    return B.CreateSelect(Holds, emitOpaqueCopy(In[0], B), Otherwise);
  };
  switch (Step.Does) {
  case Op::Add:
    return Binary(Instruction::Add);
  case Op::AddWithCarry: {
    Value *Sum = B.CreateAdd(In[0], In[1]);
    Sum = B.CreateAdd(Sum, B.CreateZExt(holds(Cond::Hs), Sum->getType()));
    Sum = dependent(Sum, Step);
    if (Step.SetsFlags)
      setFlags(Step, In[0], In[1], Sum);
    return Sum;
  }
  case Op::Subtract:
    return Binary(Instruction::Sub);
  case Op::And:
    return Binary(Instruction::And);
  case Op::Or:
    return Binary(Instruction::Or);
  case Op::Xor:
    return Binary(Instruction::Xor);
  case Op::MultiplyAdd:
    return B.CreateAdd(In[2], Binary(Instruction::Mul));
  case Op::MultiplySubtract:
    return B.CreateSub(In[2], Binary(Instruction::Mul));
  case Op::Shift:
    return dependent(shift(Step.Shift, In[0], In[1]), Step);
  case Op::ExtractField:
    return dependent(
        shift(Step.Signed ? ShiftKind::RightSigned : ShiftKind::Right,
              B.CreateShl(In[0], Bits - Step.Lowest - Step.Bits),
              B.getIntN(Bits, Bits - Step.Bits)),
        Step);
  case Op::InsertField:
    return Insert(B.CreateShl(In[1], Step.Lowest), Step.Lowest, Step.Bits);
  case Op::ExtractIntoLow:
    return Insert(B.CreateLShr(In[1], Step.Lowest), 0, Step.Bits);
  case Op::MoveKeeping:
    return Insert(In[1], Step.Sources[1].Amount & ~15U, 16);
  case Op::CountZeros:
    return B.CreateBinaryIntrinsic(Intrinsic::ctlz, In[0], B.getFalse());
  case Op::ReverseBits:
    return B.CreateUnaryIntrinsic(Intrinsic::bitreverse, In[0]);
  case Op::ReverseBytes:
    return B.CreateUnaryIntrinsic(Intrinsic::bswap, In[0]);
  case Op::SelectIncrement:
    return Choose(B.CreateAdd(In[1], B.getIntN(Bits, 1)));
  case Op::SelectInvert:
    return Choose(B.CreateNot(In[1]));
  case Op::SelectNegate:
    return Choose(B.CreateNeg(In[1]));
  default:
    return Choose(In[1]);
  }
}

Value *Processor::isTaken(const Operation &Branch) {
  if (Branch.Does == Op::Branch)
    return holds(Branch.When);
  Value *Tested = valueOf(Branch.Sources[0], Branch.Width);
  if (Branch.Does == Op::BranchOnBit)
    Tested = dependent(
        B.CreateAnd(Tested, uint64_t{1} << Branch.Sources[1].Number), Branch);
  return Branch.Inverts ? B.CreateIsNotNull(Tested) : B.CreateIsNull(Tested);
}

Value *Processor::addressOf(const Operation &Access, unsigned Offset) {
  Value *Base = B.CreateIntToPtr(valueOf(Access.Address[0], 8), B.getPtrTy());
  Value *Distance = B.getInt64(Offset);
  if (Access.Address.size() > 1)
    Distance = B.CreateAdd(valueOf(Access.Address[1], 8), Distance);
  return B.CreateGEP(B.getInt8Ty(), Base, Distance);
}

Value *Processor::dataOf(const Operation &Access, unsigned Index) {
  return valueOf(Access.Sources[Index], Access.Size);
}

/// The source at First, or for a pair that one and the next.
Value *Processor::allDataOf(const Operation &Access, unsigned First) {
  Value *Low = dataOf(Access, First);
  return Access.IsPair ? joinPair(Low, dataOf(Access, First + 1), B) : Low;
}

void Processor::setResults(const Operation &Access, Value *Read) {
  for (auto [K, Register] : enumerate(Access.Results))
    set(Register, partOfPair(Read, K, Access.Size, B));
}

void Processor::load(const Operation &Step) {
  // ldar and stlr stay in order, as C's seq_cst accesses do.
  AtomicOrdering Ordering =
      orderingOf(Step.Acquires, Step.Acquires && !Step.PassesReleases);
  SmallVector<Value *, 2> Loaded;
  for (unsigned K = 0; K < Step.Results.size(); ++K)
    Loaded.push_back(emitLoad(addressOf(Step, K * Step.Size), Step.Size,
                              Ordering, Form::AsInC, B));
  for (auto [Register, Read] : zip(Step.Results, Loaded))
    set(Register,
        B.CreateIntCast(Read, B.getIntNTy(8 * Step.Width), Step.Signed));
}

void Processor::store(const Operation &Step) {
  for (unsigned K = 0; K < Step.Sources.size(); ++K) {
    Value *Cell = addressOf(Step, K * Step.Size);
    StoreInst *Store =
        B.CreateAlignedStore(dataOf(Step, K), Cell, Align(Step.Size));
    Store->setAtomic(orderingOf(Step.Releases, Step.Releases));
    setForm(*Store, Form::AsInC);
  }
}

// An atomic that acquires and releases is a full barrier if it writes. C's
// seq_cst update is not, so a fence follows.
void Processor::update(const Operation &Step) {
  Value *Cell = addressOf(Step);
  Value *Given = dataOf(Step, 0);
  // One that reads into the zero register does not acquire.
  bool HasResult = Step.Results[0] != ZeroSlot;
  bool Acquires = Step.Acquires && HasResult;
  AtomicRMWInst *Update = B.CreateAtomicRMW(
      Step.Update, Cell, Step.Inverts ? B.CreateNot(Given) : Given,
      Align(Step.Size), orderingOf(Acquires, Step.Releases));
  setForm(*Update, HasResult ? Form::AsInC : Form::WithoutResult);
  set(Step.Results[0], Update);
  if (Acquires && Step.Releases)
    emitBarrier(BarrierKind::Full, B);
}

void Processor::compareAndSwap(const Operation &Step) {
  const unsigned Count = Step.Results.size();
  Value *Cell = addressOf(Step);
  Value *Expected = allDataOf(Step, 0);
  AtomicCmpXchgInst *Exchange =
      B.CreateAtomicCmpXchg(Cell, Expected, allDataOf(Step, Count),
                            Align(uint64_t{Count} * Step.Size),
                            orderingOf(Step.Acquires, Step.Releases),
                            orderingOf(Step.Acquires, false));
  setForm(*Exchange, Form::AsInC);
  setResults(Step, B.CreateExtractValue(Exchange, 0));
  if (Step.Acquires && Step.Releases) {
    Value *Wrote = B.CreateExtractValue(Exchange, 1);
    IRBuilder<> Then(
        SplitBlockAndInsertIfThen(Wrote, B.GetInsertPoint(), false));
    emitBarrier(BarrierKind::Full, Then);
  }
}

void Processor::run(const Operation &Step) {
  switch (Step.Does) {
  case Op::Hint:
    return;
  case Op::ClearExclusive:
    return emitClearExclusive(B);
  case Op::ReadCounter:
    return set(Step.Results[0], emitClockReading(B));
  case Op::ReadFrequency:
    return set(Step.Results[0], B.getInt64(CounterFrequency));
  case Op::Barrier:
    return emitBarrier(Step.Barrier, B);
  case Op::Load:
    return load(Step);
  case Op::LoadExclusive:
    return setResults(Step, emitLoadExclusive(addressOf(Step),
                                              Step.Size << Step.IsPair,
                                              Step.Acquires, B));
  case Op::Store:
    return store(Step);
  case Op::StoreExclusive: {
    Value *Cell = addressOf(Step);
    return set(Step.Results[0],
               emitStoreExclusive(Cell, allDataOf(Step, 0), Step.Releases, B));
  }
  case Op::Update:
    return update(Step);
  case Op::CompareAndSwap:
    return compareAndSwap(Step);
  default:
    return set(Step.Results[0], compute(Step));
  }
}

} // namespace fencepost::aarch64
