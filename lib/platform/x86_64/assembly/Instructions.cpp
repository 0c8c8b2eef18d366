// Gives each modelled x86 instruction its meaning.

#include "platform/x86_64/assembly/Instructions.h"

#include "Libraries.h"
#include "Marks.h"
#include "platform/x86_64/assembly/Forms.h"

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
      : S(S), State(State), B(B), Size(S.Size) {}

  void emit();

private:
  const Operand &source() const { return S.Operands.front(); }
  const Operand &target() const { return S.Operands.back(); }
  Value *constant(int64_t Number) const {
    return ConstantInt::getSigned(B.getIntNTy(Size * 8), Number);
  }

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
  void guardBitNumber(Value *Number);
  void bitTest();
  void shiftLeft();
  void readTimeStamp();
  void identify();

  const Statement &S;
  Machine &State;
  IRBuilder<> &B;
  unsigned Size;
};

} // namespace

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
  // An xchg with memory is locked, with or without the prefix.
  if (Value *Cell = State.address(*Second))
    return State.write(*First, updateAt(Cell, AtomicRMWInst::Xchg, Given));
  State.write(*First, State.read(*Second, Size));
  State.write(*Second, Given);
}

void Step::exchangeAdd() {
  Value *With = State.read(source(), Size);
  Value *Old = update(AtomicRMWInst::Add, With);
  if (!State.sameRegister(source(), target()))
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
    if (Size == 4 && !State.signature().inMemory(target()))
      // Only success writes a register, and so clears its upper half.
      State.write(target(),
                  B.CreateSelect(Equal, B.CreateZExt(Desired, B.getInt64Ty()),
                                 State.read(target(), 8)));
    else
      State.write(target(), B.CreateSelect(Equal, Desired, Old));
  }
  if (!State.sameRegister(target(), Accumulator))
    State.writeUnless(Equal, Rax, Old);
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
  State.writeUnless(Equal, Rax, B.CreateTrunc(Old, Half));
  State.writeUnless(Equal, Rdx,
                    B.CreateTrunc(B.CreateLShr(Old, HalfBits), Half));
  State.setFlag(Flag::Zero, Equal);
}

void Step::negate() {
  if (!S.Locked) {
    Value *Old = State.read(target(), Size);
    State.write(target(), B.CreateNeg(Old));
    return setFlags(AtomicRMWInst::Sub, constant(0), Old);
  }
  // IR has no atomicrmw for this, so it is a loop of compare-exchanges.
  BasicBlock *Retry = B.GetInsertBlock()->splitBasicBlock(B.GetInsertPoint());
  BasicBlock *Done = Retry->splitBasicBlock(Retry->begin());
  Retry->getTerminator()->eraseFromParent();
  B.SetInsertPoint(Retry);
  Value *Old = State.read(target(), Size);
  Value *New = B.CreateNeg(Old);
  B.CreateCondBr(lockedExchange(State.address(target()), Old, New).second, Done,
                 Retry);
  B.SetInsertPoint(Done->getTerminator());
  setFlags(AtomicRMWInst::Sub, constant(0), Old);
}

/// Models only `sbb r, r`, an idiom that reads the carry flag.
void Step::subtractWithBorrow() {
  if (!State.sameRegister(source(), target()))
    return State.giveUp();
  Value *Borrow =
      B.CreateZExt(State.test({Condition::Carry}), B.getIntNTy(Size * 8));
  State.write(target(), B.CreateNeg(Borrow));
  setFlags(AtomicRMWInst::Sub, constant(0), Borrow);
}

/// A bit number beyond the word reaches other words if it is in a register and
/// the word is in memory, and otherwise wraps. This refuses such a number where
/// the constraints leave that choice to the compiler.
void Step::guardBitNumber(Value *Number) {
  const Signature &Given = State.signature();
  const Constraint *Word = Given.find(target());
  const Constraint *Bit = Given.find(source());
  if (Given.isImmediate(source()))
    return;
  if (Word && Word->AllowsMemory && !Word->inMemory())
    return refuseIf(B.CreateICmpUGE(Number, constant(Size * 8)),
                    "a bit number beyond an operand that may be a register or "
                    "memory (allow only one of them)",
                    B);
  if (!Given.inMemory(target()) || !Bit || !Bit->Immediates)
    return;
  // With an immediate and no suffix, the word has four bytes.
  bool Suffixed = S.Mnemonic.find_last_of("wlq") != std::string::npos;
  int64_t Bits = Suffixed ? Size * 8 : std::min(Size * 8, 32U);
  int64_t Lowest = std::max<int64_t>(Bit->Immediates->Lowest, INT8_MIN);
  int64_t Highest = std::min<int64_t>(Bit->Immediates->Highest, UINT8_MAX);
  if (Lowest >= 0 && Highest < Bits)
    return;
  Value *Encodable = B.CreateICmpULE(B.CreateSub(Number, constant(Lowest)),
                                     constant(Highest - Lowest));
  refuseIf(B.CreateAnd(Encodable, B.CreateICmpUGE(Number, constant(Bits))),
           "a bit number beyond the word that may be an immediate or a "
           "register (give it the constraint \"r\")",
           B);
}

void Step::bitTest() {
  Value *Number = State.read(source(), Size);
  guardBitNumber(Number);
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
  if (Cell && !State.signature().isImmediate(source()))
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

/// Models only a shift by a constant, which joins the halves that rdtsc gives.
void Step::shiftLeft() {
  const auto *Count = std::get_if<int64_t>(&source());
  int64_t Bits = int64_t{Size} * 8;
  if (S.Kind != Family::ShiftLeft || S.Operands.size() != 2 || !Count ||
      *Count < 1 || *Count >= Bits ||
      !isRegisterOfSize(target(), Size, State.signature()))
    return State.giveUp();
  // The flags are those of the last doubling.
  Value *Half = B.CreateShl(State.read(target(), Size), *Count - 1);
  State.write(target(), B.CreateShl(Half, 1));
  setFlags(AtomicRMWInst::Add, Half, Half);
}

void Step::readTimeStamp() {
  Value *Time = emitClockReading(B);
  State.write(Name{false, Rax}, B.CreateTrunc(Time, B.getInt32Ty()));
  State.write(Name{false, Rdx},
              B.CreateTrunc(B.CreateLShr(Time, 32), B.getInt32Ty()));
  if (S.Does == Opcode::TimeStampAndProcessor)
    State.write(Name{false, Rcx}, emitProcessorAt(Time, B));
}

void Step::identify() {
  // cpuid serialises. But unless the statement is volatile, the compiler may
  // move or delete it.
  if (State.signature().IsVolatile)
    fence(LockedOrder);
  auto [A, Base, C, D] = emitProcessorDescription(
      State.read(Name{false, Rax}, 4), State.read(Name{false, Rcx}, 4), B);
  State.write(S.Operands.empty() ? Name{false, Rbx} : target(), Base);
  State.write(Name{false, Rax}, A);
  State.write(Name{false, Rcx}, C);
  State.write(Name{false, Rdx}, D);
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
  case Opcode::TimeStamp:
  case Opcode::TimeStampAndProcessor:
    return readTimeStamp();
  case Opcode::Identify:
    return identify();
  case Opcode::Arithmetic:
    return shiftLeft();
  default:
    return State.giveUp();
  }
}

void emitInstruction(const Statement &S, Machine &State, IRBuilder<> &B) {
  Step(S, State, B).emit();
}

} // namespace fencepost::assembly
