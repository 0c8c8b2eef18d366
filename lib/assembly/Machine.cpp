// Binds the operands of inline assembly to registers and memory by their
// constraints.

#include "assembly/Machine.h"

#include "Marks.h"

#include "llvm/IR/InlineAsm.h"

using namespace llvm;

namespace fencepost::assembly {

static unsigned bitsOf(Type *Shape) {
  return Shape->isPointerTy()
             ? 64
             : Shape->getPrimitiveSizeInBits().getKnownMinValue();
}

static bool fitsRegister(Type *Shape) {
  return is_contained({8U, 16U, 32U, 64U}, bitsOf(Shape));
}

static bool allowsOnlyMemory(ArrayRef<std::string> Codes) {
  return all_of(Codes, [](StringRef Code) {
    return is_contained({"m", "o", "V", "<", ">"}, Code);
  });
}

/// The letters of all the alternatives of a constraint.
static std::vector<std::string> codesOf(const InlineAsm::ConstraintInfo &Info) {
  std::vector<std::string> Codes = Info.Codes;
  for (const InlineAsm::SubConstraintInfo &Choice : Info.multipleAlternatives)
    append_range(Codes, Choice.Codes);
  return Codes;
}

AllocaInst *Machine::makeLocal(Type *Shape) {
  auto *Local =
      new AllocaInst(Shape, 0, "", Call.getFunction()->getEntryBlock().begin());
  B.CreateStore(Constant::getNullValue(Shape), Local);
  return Local;
}

/// The machine register that a constraint such as "{ax}" names, or null.
AllocaInst *Machine::claim(StringRef Constraint) {
  if (!Constraint.consume_front("{") || !Constraint.consume_back("}"))
    return nullptr;
  std::optional<Name> Named = parseRegister(Constraint);
  if (!Named || Named->Number == Rsp)
    return nullptr;
  AllocaInst *&Register = Registers[Named->Number];
  if (!Register)
    Register = makeLocal(B.getInt64Ty());
  return Register;
}

void Machine::bind(Binding &Slot, ArrayRef<std::string> Codes, Value *Argument,
                   bool Indirect) {
  StringRef First = Codes.front();
  if (Indirect && (!Slot.IsOutput || allowsOnlyMemory(Codes) ||
                   !fitsRegister(Slot.Shape))) {
    Slot.Address = Argument;
    return;
  }
  if (First.consume_front("{@cc")) {
    Slot.FromFlags = parseCondition(First.drop_back());
    Modelled &= Slot.FromFlags.has_value();
    return;
  }

  if (unsigned Number = 0; !First.getAsInteger(10, Number)) {
    Operands[Number].Tied = Argument;
    Slot.Register = Operands[Number].Register;
    // The compiler would have copied the input to the output's memory.
    if (Operands[Number].Address)
      B.CreateStore(Argument, Slot.Address = Operands[Number].Address);
  } else if (fitsRegister(Slot.Shape)) {
    Slot.Register = claim(First);
    if (!Slot.Register)
      Slot.Register = makeLocal(B.getInt64Ty());
  }

  if (Slot.IsOutput)
    Slot.Destination = Argument;
  else if (Slot.Register && !fitsRegister(Slot.Shape))
    giveUp();
  else if (Slot.Register)
    // An immediate is extended by its sign. The rest of a register is unknown.
    B.CreateStore(B.CreateSExt(B.CreateBitOrPointerCast(
                                   Argument, B.getIntNTy(bitsOf(Slot.Shape))),
                               B.getInt64Ty()),
                  Slot.Register);
}

Machine::Machine(CallInst &Call, IRBuilder<> &B) : Call(Call), B(B) {
  for (AllocaInst *&Bit : Flags)
    Bit = makeLocal(B.getInt1Ty());
  unsigned Arguments = 0;
  unsigned Results = 0;
  for (const InlineAsm::ConstraintInfo &Info :
       cast<InlineAsm>(Call.getCalledOperand())->ParseConstraints()) {
    std::vector<std::string> Codes = codesOf(Info);
    if (Codes.empty()) {
      giveUp();
      Codes.emplace_back("r");
    }
    if (Info.Type == InlineAsm::isClobber) {
      claim(Codes.front());
      continue;
    }
    Binding Slot;
    Slot.IsOutput = Info.Type == InlineAsm::isOutput;
    Value *Argument = nullptr;
    if (Info.hasArg()) {
      Argument = Call.getArgOperand(Arguments);
      Slot.Shape = Info.isIndirect ? Call.getParamElementType(Arguments)
                                   : Argument->getType();
      ++Arguments;
    } else {
      Type *All = Call.getType();
      Slot.Shape = All->isStructTy() ? All->getContainedType(Results++) : All;
    }
    bind(Slot, Codes, Argument, Info.isIndirect);
    Operands.push_back(Slot);
  }
}

Value *Machine::valueOf(const Binding &Output) {
  if (Output.FromFlags)
    return B.CreateZExt(test(*Output.FromFlags), Output.Shape);
  if (Output.Register)
    return B.CreateBitOrPointerCast(
        B.CreateTrunc(B.CreateLoad(B.getInt64Ty(), Output.Register),
                      B.getIntNTy(bitsOf(Output.Shape))),
        Output.Shape);
  // No modelled instruction can have changed it.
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

unsigned Machine::registerSize(const Operand &Place) {
  if (!registerOf(Place))
    return 0;
  unsigned Size = std::get<Name>(Place).Size;
  return Size ? Size : bitsOf(operandOf(Place)->Shape) / 8;
}

Value *Machine::address(const Operand &Place) {
  if (const Binding *Slot = operandOf(Place))
    return Slot->Address;
  const auto *Indirect = std::get_if<Memory>(&Place);
  if (!Indirect)
    return nullptr;
  auto Word = [&](const Name &Part) {
    Modelled &= registerSize(Part) == 8;
    return read(Part, 8);
  };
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
