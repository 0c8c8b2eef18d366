// Binds the operands of inline assembly to registers and memory by their
// constraints.

#include "platform/x86_64/assembly/Machine.h"

#include "Marks.h"

using namespace llvm;

namespace fencepost::assembly {

AllocaInst *Machine::makeLocal(Type *Shape) {
  auto *Local =
      new AllocaInst(Shape, 0, "", Call.getFunction()->getEntryBlock().begin());
  B.CreateStore(Constant::getNullValue(Shape), Local);
  return Local;
}

Machine::Binding Machine::bind(const Constraint &Bound, const Passed &Given) {
  Binding Slot;
  Slot.Shape = Given.Shape;
  Slot.IsOutput = Bound.IsOutput;
  Slot.IsPair = Bound.IsPair;
  Slot.FromFlags = Bound.FromFlags;
  if (Bound.TiedTo) {
    Binding &Output = Operands[*Bound.TiedTo];
    Output.Tied = Given.Argument;
    Slot.Register = Output.Register;
    // The compiler would have copied the input to the output's memory.
    if (Output.Address)
      B.CreateStore(Given.Argument, Slot.Address = Output.Address);
  } else if (Bound.inMemory()) {
    Slot.Address = Given.Argument;
  } else if (!Bound.FromFlags && (Bound.IsPair || fitsRegister(Slot.Shape))) {
    std::optional<unsigned> Fixed = Bound.fixedRegister();
    Slot.Register = Fixed ? Registers[*Fixed] : makeLocal(B.getInt64Ty());
  }

  if (Slot.IsOutput) {
    Slot.Destination = Given.Argument;
  } else if (Slot.Register && !Bound.IsPair && !fitsRegister(Slot.Shape)) {
    giveUp();
  } else if (Slot.Register) {
    // An immediate is extended by its sign. The rest of a register is not used.
    Value *Input = asInteger(Given.Argument, B);
    B.CreateStore(B.CreateSExtOrTrunc(Input, B.getInt64Ty()), Slot.Register);
    if (Bound.IsPair)
      B.CreateStore(B.CreateTrunc(B.CreateLShr(Input, 64), B.getInt64Ty()),
                    Registers[Rdx]);
  }
  return Slot;
}

Machine::Machine(CallInst &Call, const Interface &Passing,
                 RegisterSet ReadWhole, IRBuilder<> &B)
    : Call(Call), Passing(Passing), ReadWhole(ReadWhole), B(B) {
  for (AllocaInst *&Bit : Flags)
    Bit = makeLocal(B.getInt1Ty());
  for (AllocaInst *&Register : Registers)
    Register = makeLocal(B.getInt64Ty());
  for (auto [Bound, Given] : zip(Passing.Given.Operands, Passing.Operands))
    Operands.push_back(bind(Bound, Given));
}

Value *Machine::valueOf(const Binding &Output) {
  if (Output.FromFlags)
    return B.CreateZExt(test(*Output.FromFlags), Output.Shape);
  if (Output.IsPair) {
    Value *High = B.CreateZExt(read(Name{false, Rdx}, 8), B.getInt128Ty());
    Value *Low = B.CreateZExt(read(Name{false, Rax}, 8), B.getInt128Ty());
    return B.CreateBitCast(B.CreateOr(B.CreateShl(High, 64), Low),
                           Output.Shape);
  }
  if (Output.Register)
    return B.CreateBitOrPointerCast(
        B.CreateTrunc(B.CreateLoad(B.getInt64Ty(), Output.Register),
                      B.getIntNTy(bitsOf(Output.Shape))),
        Output.Shape);
  // An output that is not kept in a general register still holds its tied
  // input, as no modelled instruction can change it.
  if (Output.Tied && Output.Tied->getType() == Output.Shape)
    return Output.Tied;
  giveUp();
  return Constant::getNullValue(Output.Shape);
}

Value *Machine::finish() {
  Value *Result = nullptr;
  if (Call.getType()->isStructTy())
    Result = Constant::getNullValue(Call.getType());
  unsigned Results = 0;
  for (const Binding &Slot : Operands) {
    if (!Slot.IsOutput || Slot.Address)
      continue;
    Value *Output = valueOf(Slot);
    if (Slot.Destination)
      B.CreateStore(Output, Slot.Destination);
    else if (Call.getType()->isStructTy())
      Result = B.CreateInsertValue(Result, Output, Results++);
    else
      Result = Output;
  }
  return Result;
}

const Machine::Binding *Machine::operandOf(const Operand &Place) {
  const auto *Named = std::get_if<Name>(&Place);
  if (!Named || !Named->IsOperand || Named->Number >= Operands.size())
    return nullptr;
  return &Operands[Named->Number];
}

AllocaInst *Machine::registerOf(const Operand &Place) {
  if (const Binding *Slot = operandOf(Place))
    return Slot->Register;
  const auto *Named = std::get_if<Name>(&Place);
  return Named && !Named->IsOperand ? Registers[Named->Number] : nullptr;
}

bool Machine::sameRegister(const Operand &First, const Operand &Second) {
  return registerOf(First) && registerOf(First) == registerOf(Second);
}

Value *Machine::address(const Operand &Place) {
  if (const Binding *Slot = operandOf(Place))
    return Slot->Address;
  const auto *Indirect = std::get_if<Memory>(&Place);
  if (!Indirect)
    return nullptr;
  auto Word = [&](const Name &Part) { return read(Part, 8); };
  Value *Offset = B.getInt64(Indirect->Displacement);
  if (Indirect->Index)
    Offset = B.CreateAdd(Offset, B.CreateMul(Word(*Indirect->Index),
                                             B.getInt64(Indirect->Scale)));
  return B.CreateGEP(B.getInt8Ty(),
                     B.CreateIntToPtr(Word(Indirect->Base), B.getPtrTy()),
                     Offset);
}

Value *Machine::load(Value *Cell, unsigned Size) {
  LoadInst *Load =
      B.CreateAlignedLoad(B.getIntNTy(Size * 8), Cell, Align(Size));
  Load->setAtomic(AtomicOrdering::Acquire);
  setMark(*Load, Mark::Assembly);
  return Load;
}

void Machine::store(Value *Cell, Value *New) {
  StoreInst *Store =
      B.CreateAlignedStore(New, Cell, Align(bitsOf(New->getType()) / 8));
  Store->setAtomic(AtomicOrdering::Release);
  setMark(*Store, Mark::Assembly);
}

Value *Machine::read(const Operand &Place, unsigned Size) {
  IntegerType *Shape = B.getIntNTy(Size * 8);
  if (const auto *Immediate = std::get_if<int64_t>(&Place))
    return B.CreateTrunc(B.getInt64(*Immediate), Shape);
  if (Value *Cell = address(Place))
    return load(Cell, Size);
  if (AllocaInst *Register = registerOf(Place))
    return B.CreateTrunc(B.CreateLoad(B.getInt64Ty(), Register), Shape);
  giveUp();
  return Constant::getNullValue(Shape);
}

void Machine::write(const Operand &Place, Value *New) {
  unsigned Bits = New->getType()->getIntegerBitWidth();
  if (Value *Cell = address(Place))
    return store(Cell, New);
  AllocaInst *Register = registerOf(Place);
  if (!Register)
    return giveUp();
  Value *Whole = B.CreateZExt(New, B.getInt64Ty());
  // A write of one or two bytes leaves the rest; one of four clears it.
  if (Bits < 32)
    Whole = B.CreateOr(Whole, B.CreateAnd(read(Place, 8), ~0ULL << Bits));
  B.CreateStore(Whole, Register);
}

void Machine::writeUnless(Value *Equal, MachineRegister Register, Value *Old) {
  const Name Place{false, Register};
  // A four-byte write clears the register's upper half, so writing an equal
  // value differs from not writing only if that half is read.
  if (Old->getType()->isIntegerTy(32) && (ReadWhole >> Register & 1))
    Old = B.CreateSelect(Equal, read(Place, 8),
                         B.CreateZExt(Old, B.getInt64Ty()));
  write(Place, Old);
}

void Machine::setFlag(Flag Which, Value *Bit) {
  B.CreateStore(Bit, Flags[static_cast<size_t>(Which)]);
}

Value *Machine::test(Condition When) {
  auto Get = [&](Flag Which) -> Value * {
    return B.CreateLoad(B.getInt1Ty(), Flags[static_cast<size_t>(Which)]);
  };
  Value *Holds = B.getTrue();
  switch (When.Of) {
  case Condition::Always:
    break;
  case Condition::Overflow:
    Holds = Get(Flag::Overflow);
    break;
  case Condition::Carry:
  case Condition::BelowOrEqual:
    Holds = Get(Flag::Carry);
    break;
  case Condition::Zero:
    Holds = Get(Flag::Zero);
    break;
  case Condition::Sign:
    Holds = Get(Flag::Sign);
    break;
  case Condition::Less:
  case Condition::LessOrEqual:
    Holds = Get(Flag::Sign);
    Holds = B.CreateXor(Holds, Get(Flag::Overflow));
    break;
  }
  if (When.Of == Condition::BelowOrEqual || When.Of == Condition::LessOrEqual)
    Holds = B.CreateOr(Holds, Get(Flag::Zero));
  return When.Negated ? B.CreateNot(Holds) : Holds;
}

} // namespace fencepost::assembly
