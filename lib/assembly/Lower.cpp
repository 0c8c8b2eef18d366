// Gives each modelled x86 instruction its meaning.

#include "assembly/Lower.h"

#include "Marks.h"
#include "assembly/Machine.h"

#include "llvm/IR/InlineAsm.h"
#include "llvm/Transforms/Utils/LowerAtomic.h"

using namespace llvm;

namespace fencepost::assembly {

static constexpr AtomicOrdering LockedOrder =
    AtomicOrdering::SequentiallyConsistent;

namespace {

/// Emits one instruction.
class Step {
public:
  Step(const Statement &S, Machine &State, IRBuilder<> &B)
      : S(S), State(State), B(B) {}

  void emit();

private:
  const Operand &source() const { return S.Operands.front(); }
  const Operand &target() const { return S.Operands.back(); }
  Value *constant(int64_t Number) const {
    return ConstantInt::getSigned(B.getIntNTy(Size * 8), Number);
  }
  bool settleSize();

  void fence(AtomicOrdering Ordering);
  /// Applies Operation to the target, and returns its old value.
  Value *update(AtomicRMWInst::BinOp Operation, Value *With);
  Value *updateAt(Value *Cell, AtomicRMWInst::BinOp Operation, Value *With);
  /// Returns the old value, and whether it was Expected.
  std::pair<Value *, Value *> lockedExchange(Value *Cell, Value *Expected,
                                             Value *Desired);
  /// Sets the flags as `Left Operation Right` does.
  void setFlags(AtomicRMWInst::BinOp Operation, Value *Left, Value *Right,
                bool SetsCarry = true);

  void arithmetic(AtomicRMWInst::BinOp Operation);
  void exchange();
  void exchangeAdd();
  void compareExchange();
  void compareExchangePair();
  void negate();
  void subtractWithBorrow();
  void bitTest();

  const Statement &S;
  Machine &State;
  IRBuilder<> &B;
  unsigned Size = 0;
};

} // namespace

/// `lock; addl $0, (%rsp)` and its like serve only as fences.
static bool isLockedNothing(const Statement &S) {
  if (!S.Locked || (S.Does != Opcode::Add && S.Does != Opcode::Or))
    return false;
  const auto *Place = std::get_if<Memory>(&S.Operands.back());
  return S.Operands.front() == Operand(int64_t{0}) && Place &&
         !Place->Base.IsOperand && Place->Base.Number == Rsp;
}

bool Step::settleSize() {
  Size = S.Size;
  for (const Operand &Place : reverse(S.Operands))
    if (Size == 0)
      Size = State.registerSize(Place);
  // Given no size, the assembler takes four bytes for a bit test.
  if (Size == 0 && S.Does >= Opcode::BitTest && S.Does <= Opcode::BitComplement)
    Size = 4;
  return Size != 0;
}

void Step::fence(AtomicOrdering Ordering) {
  setMark(*B.CreateFence(Ordering), Mark::Assembly);
}

Value *Step::updateAt(Value *Cell, AtomicRMWInst::BinOp Operation,
                      Value *With) {
  AtomicRMWInst *Update =
      B.CreateAtomicRMW(Operation, Cell, With, Align(Size), LockedOrder);
  setMark(*Update, Mark::Assembly);
  return Update;
}

Value *Step::update(AtomicRMWInst::BinOp Operation, Value *With) {
  if (S.Locked)
    return updateAt(State.address(target()), Operation, With);
  Value *Old = State.read(target(), Size);
  State.write(target(), buildAtomicRMWValue(Operation, B, Old, With));
  return Old;
}

std::pair<Value *, Value *> Step::lockedExchange(Value *Cell, Value *Expected,
                                                 Value *Desired) {
  AtomicCmpXchgInst *Exchange = B.CreateAtomicCmpXchg(
      Cell, Expected, Desired, Align(Size), LockedOrder, LockedOrder);
  setMark(*Exchange, Mark::Assembly);
  return {B.CreateExtractValue(Exchange, 0), B.CreateExtractValue(Exchange, 1)};
}

void Step::setFlags(AtomicRMWInst::BinOp Operation, Value *Left, Value *Right,
                    bool SetsCarry) {
  Value *Result = buildAtomicRMWValue(Operation, B, Left, Right);
  Value *Carry = B.getFalse();
  Value *Overflow = B.getFalse();
  if (Operation == AtomicRMWInst::Add || Operation == AtomicRMWInst::Sub) {
    bool Adds = Operation == AtomicRMWInst::Add;
    Carry = Adds ? B.CreateICmpULT(Result, Left) : B.CreateICmpULT(Left, Right);
    Value *Flipped = B.CreateXor(Left, Result);
    Overflow = B.CreateIsNeg(
        B.CreateAnd(Flipped, B.CreateXor(Right, Adds ? Result : Left)));
  }
  if (SetsCarry)
    State.setFlag(Flag::Carry, Carry);
  State.setFlag(Flag::Overflow, Overflow);
  State.setFlag(Flag::Zero, B.CreateIsNull(Result));
  State.setFlag(Flag::Sign, B.CreateIsNeg(Result));
}

void Step::arithmetic(AtomicRMWInst::BinOp Operation) {
  bool ByOne = S.Operands.size() == 1;
  Value *With = ByOne ? constant(1) : State.read(source(), Size);
  bool KeepsTarget = S.Does == Opcode::Compare || S.Does == Opcode::Test;
  setFlags(Operation,
           KeepsTarget ? State.read(target(), Size) : update(Operation, With),
           With, !ByOne);
}

void Step::exchange() {
  const Operand *First = &source();
  const Operand *Second = &target();
  if (State.address(*First))
    std::swap(First, Second);
  Value *Given = State.read(*First, Size);
  // With memory it is locked, whether it says so or not.
  if (Value *Cell = State.address(*Second))
    return State.write(*First, updateAt(Cell, AtomicRMWInst::Xchg, Given));
  State.write(*First, State.read(*Second, Size));
  State.write(*Second, Given);
}

void Step::exchangeAdd() {
  Value *With = State.read(source(), Size);
  Value *Old = update(AtomicRMWInst::Add, With);
  if (source() != target())
    State.write(source(), Old);
  setFlags(AtomicRMWInst::Add, Old, With);
}

void Step::compareExchange() {
  const Name Accumulator{false, Rax};
  Value *Expected = State.read(Accumulator, Size);
  Value *Desired = State.read(source(), Size);
  Value *Old = nullptr;
  Value *Equal = nullptr;
  if (S.Locked) {
    std::tie(Old, Equal) =
        lockedExchange(State.address(target()), Expected, Desired);
  } else {
    Old = State.read(target(), Size);
    Equal = B.CreateICmpEQ(Old, Expected);
    State.write(target(), B.CreateSelect(Equal, Desired, Old));
  }
  State.write(Accumulator, Old);
  setFlags(AtomicRMWInst::Sub, Expected, Old);
  State.setFlag(Flag::Zero, Equal);
}

void Step::compareExchangePair() {
  if (!S.Locked)
    return State.giveUp();
  Type *Whole = B.getIntNTy(Size * 8);
  unsigned HalfBits = Size * 4;
  auto Join = [&](MachineRegister High, MachineRegister Low) {
    Value *Top = B.CreateZExt(State.read(Name{false, High}, Size / 2), Whole);
    Top = B.CreateShl(Top, HalfBits);
    return B.CreateOr(
        Top, B.CreateZExt(State.read(Name{false, Low}, Size / 2), Whole));
  };
  Value *Expected = Join(Rdx, Rax);
  Value *Desired = Join(Rcx, Rbx);
  auto [Old, Equal] =
      lockedExchange(State.address(target()), Expected, Desired);
  Type *Half = B.getIntNTy(HalfBits);
  State.write(Name{false, Rax}, B.CreateTrunc(Old, Half));
  State.write(Name{false, Rdx},
              B.CreateTrunc(B.CreateLShr(Old, HalfBits), Half));
  State.setFlag(Flag::Zero, Equal);
}

void Step::negate() {
  if (!S.Locked) {
    Value *Old = State.read(target(), Size);
    State.write(target(), B.CreateNeg(Old));
    return setFlags(AtomicRMWInst::Sub, constant(0), Old);
  }
  // IR has no such update, so this tries until nobody gets in between.
  Function *F = B.GetInsertBlock()->getParent();
  auto *Retry = BasicBlock::Create(B.getContext(), "", F);
  auto *Done = BasicBlock::Create(B.getContext(), "", F);
  B.CreateBr(Retry);
  B.SetInsertPoint(Retry);
  Value *Old = State.read(target(), Size);
  Value *New = B.CreateNeg(Old);
  B.CreateCondBr(lockedExchange(State.address(target()), Old, New).second, Done,
                 Retry);
  B.SetInsertPoint(Done);
  setFlags(AtomicRMWInst::Sub, constant(0), Old);
}

/// Only `sbb r, r`, the old way to read the carry flag.
void Step::subtractWithBorrow() {
  if (source() != target())
    return State.giveUp();
  Value *Borrow =
      B.CreateZExt(State.test({Condition::Carry}), B.getIntNTy(Size * 8));
  State.write(target(), B.CreateNeg(Borrow));
  setFlags(AtomicRMWInst::Sub, constant(0), Borrow);
}

void Step::bitTest() {
  Value *Number = State.read(source(), Size);
  Value *Mask = B.CreateShl(constant(1), B.CreateAnd(Number, Size * 8 - 1));
  AtomicRMWInst::BinOp Operation = AtomicRMWInst::Xor;
  Value *With = Mask;
  if (S.Does == Opcode::BitSet) {
    Operation = AtomicRMWInst::Or;
  } else if (S.Does == Opcode::BitReset) {
    Operation = AtomicRMWInst::And;
    With = B.CreateNot(Mask);
  }

  Value *Cell = State.address(target());
  // A number in a register may reach beyond the word; an immediate wraps.
  if (Cell && !std::holds_alternative<int64_t>(source()))
    Cell = B.CreateGEP(Number->getType(), Cell,
                       B.CreateAShr(Number, Log2_32(Size * 8)));
  Value *Old = nullptr;
  if (S.Locked) {
    Old = updateAt(Cell, Operation, With);
  } else {
    Old = Cell ? State.load(Cell, Size) : State.read(target(), Size);
    Value *New = buildAtomicRMWValue(Operation, B, Old, With);
    if (S.Does != Opcode::BitTest)
      Cell ? State.store(Cell, New) : State.write(target(), New);
  }
  State.setFlag(Flag::Carry, B.CreateIsNotNull(B.CreateAnd(Old, Mask)));
}

void Step::emit() {
  if (S.Does == Opcode::Hint)
    return;
  if (S.Does == Opcode::FullFence || isLockedNothing(S))
    return fence(LockedOrder);
  if (S.Does == Opcode::LoadFence)
    return fence(AtomicOrdering::Acquire);
  if (S.Does == Opcode::StoreFence)
    return fence(AtomicOrdering::Release);
  if (!settleSize() ||
      (S.Locked && S.Does != Opcode::Exchange && !State.address(target())))
    return State.giveUp();

  switch (S.Does) {
  case Opcode::Move:
    return State.write(target(), State.read(source(), Size));
  case Opcode::MoveZeroExtend:
  case Opcode::MoveSignExtend:
    return State.write(target(),
                       B.CreateIntCast(State.read(source(), S.SourceSize),
                                       B.getIntNTy(Size * 8),
                                       S.Does == Opcode::MoveSignExtend));
  case Opcode::Exchange:
    return exchange();
  case Opcode::ExchangeAdd:
    return exchangeAdd();
  case Opcode::CompareExchange:
    return compareExchange();
  case Opcode::CompareExchangePair:
    return compareExchangePair();
  case Opcode::Add:
  case Opcode::Increment:
    return arithmetic(AtomicRMWInst::Add);
  case Opcode::Sub:
  case Opcode::Decrement:
  case Opcode::Compare:
    return arithmetic(AtomicRMWInst::Sub);
  case Opcode::And:
  case Opcode::Test:
    return arithmetic(AtomicRMWInst::And);
  case Opcode::Or:
    return arithmetic(AtomicRMWInst::Or);
  case Opcode::Xor:
    return arithmetic(AtomicRMWInst::Xor);
  case Opcode::Not:
    update(AtomicRMWInst::Xor, constant(-1));
    return;
  case Opcode::Negate:
    return negate();
  case Opcode::SubWithBorrow:
    return subtractWithBorrow();
  case Opcode::BitTest:
  case Opcode::BitSet:
  case Opcode::BitReset:
  case Opcode::BitComplement:
    return bitTest();
  case Opcode::Set:
    return State.write(target(),
                       B.CreateZExt(State.test(S.When), B.getInt8Ty()));
  default:
    return State.giveUp();
  }
}

/// Whether S reads and writes only what the compiler hands to the statement.
static bool onlyComputes(const Statement &S) {
  if (S.Locked || is_contained({Opcode::Jump, Opcode::FullFence,
                                Opcode::LoadFence, Opcode::StoreFence},
                               S.Does))
    return false;
  return all_of(S.Operands, [](const Operand &Place) {
    const auto *Named = std::get_if<Name>(&Place);
    return std::holds_alternative<int64_t>(Place) ||
           (Named && (Named->IsOperand || Named->Number < Rsp));
  });
}

/// Whether Text needs to run natively, and safely can.
static bool isPureArithmetic(const InlineAsm &Text,
                             ArrayRef<Statement> Statements) {
  return all_of(Statements, onlyComputes) &&
         any_of(
             Statements,
             [](const Statement &S) { return S.Does == Opcode::Arithmetic; }) &&
         none_of(Text.ParseConstraints(),
                 [](const auto &Info) { return Info.isIndirect; });
}

void lower(CallBase &Call) {
  auto *Text = cast<InlineAsm>(Call.getCalledOperand());
  auto *Plain = dyn_cast<CallInst>(&Call);
  if (!Plain)
    return refuseInstead(Call, "inline assembly that jumps out (asm goto)");
  Parsed Code = parse(StringRef(Text->getAsmString()));
  if (!Code.Unknown.empty())
    return refuseInstead(Call, "the inline assembly '" + Code.Unknown + "'");
  if (Text->getDialect() == InlineAsm::AD_Intel &&
      any_of(Code.Statements,
             [](const Statement &S) { return !S.Operands.empty(); }))
    return refuseInstead(Call, "inline assembly in Intel syntax");
  if (isPureArithmetic(*Text, Code.Statements))
    return;

  // Each statement gets a block, since a jump may lead to it.
  BasicBlock *Before = Call.getParent();
  BasicBlock *After = Before->splitBasicBlock(&Call);
  SmallVector<BasicBlock *, 8> Blocks;
  for (size_t K = 0; K < Code.Statements.size(); ++K)
    Blocks.push_back(
        BasicBlock::Create(Call.getContext(), "", Call.getFunction(), After));
  Blocks.push_back(After);
  Instruction *Start = Before->getTerminator();
  Start->setSuccessor(0, Blocks.front());

  IRBuilder<> B(Start);
  B.SetCurrentDebugLocation(Call.getDebugLoc());
  Machine State(*Plain, B);
  std::string Culprit;
  for (auto [K, S] : enumerate(Code.Statements)) {
    B.SetInsertPoint(Blocks[K]);
    if (S.Does == Opcode::Jump) {
      B.CreateCondBr(State.test(S.When), Blocks[S.Target], Blocks[K + 1]);
      continue;
    }
    Step(S, State, B).emit();
    B.CreateBr(Blocks[K + 1]);
    if (!State.modelled() && Culprit.empty())
      Culprit = "the instruction " + S.Mnemonic + " with these operands";
  }
  B.SetInsertPoint(&Call);
  Value *Result = State.finish();
  if (Culprit.empty())
    Culprit = "inline assembly with the constraints '" +
              std::string(Text->getConstraintString()) + "'";
  if (!State.modelled())
    refuseBefore(*Start, Culprit);
  replaceAndErase(Call, Result);
}

} // namespace fencepost::assembly
