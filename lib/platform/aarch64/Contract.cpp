// Checks an AArch64 assembly statement by a data-flow analysis of what each
// register holds.

#include "platform/aarch64/Contract.h"

#include "llvm/ADT/BitVector.h"

using namespace llvm;

namespace fencepost::aarch64 {
namespace {

/// What holds before an operation, on all the paths that lead to it.
struct Knowledge {
  /// For each register, how many of its low bytes have a value.
  std::vector<unsigned> SetBytes;
  BitVector Written; ///< On some path.
  bool HasFlags = false;

  bool operator==(const Knowledge &) const = default;

  void meet(const Knowledge &Other) {
    for (auto [Own, Others] : zip(SetBytes, Other.SetBytes))
      Own = std::min(Own, Others);
    Written |= Other.Written;
    HasFlags &= Other.HasFlags;
  }
};

class Checker {
public:
  Checker(ArrayRef<Operation> Code, const Binding &Bound)
      : Code(Code), Bound(Bound) {}

  Objections check();

private:
  Knowledge atStart() const;
  void fault(const Twine &Deed, const Twine &Cure);
  void checkSharing(Slot Used);
  unsigned read(Slot Register, unsigned Needed);
  void write(Slot Register, unsigned Bytes);
  void checkMemory(const Operation &Access);
  void step(const Operation &Step);
  void checkOutputs();

  ArrayRef<Operation> Code;
  const Binding &Bound;
  Knowledge Now;
  Objections Found;
};

Knowledge Checker::atStart() const {
  Knowledge Start{std::vector<unsigned>(Bound.slotCount()),
                  BitVector(Bound.slotCount())};
  for (Slot Register = 0; Register < Bound.slotCount(); ++Register)
    if (const BoundOperand *Input = Bound.inputIn(Register)) {
      // A compiler fills the whole register with a constant.
      const auto *Known = dyn_cast<ConstantInt>(Input->Argument);
      bool IsWhole = Input->Where == BoundOperand::InMemory ||
                     (Known && !Known->isNegative());
      Start.SetBytes[Register] = IsWhole ? 8 : Input->Size;
    }
  return Start;
}

void Checker::fault(const Twine &Deed, const Twine &Cure) {
  if (Found.Fault.empty())
    Found.Fault = ("inline assembly that " + Deed + " (" + Cure + ")").str();
}

/// An output that is no early clobber may have the register of an input.
void Checker::checkSharing(Slot Used) {
  const BoundOperand *Input = Bound.inputIn(Used);
  if (!Input || Bound.outputIn(Used))
    return;
  for (Slot Changed : Now.Written.set_bits()) {
    const BoundOperand *Output = Bound.outputIn(Changed);
    if (!Output || Output->EarlyClobber ||
        std::max(Changed, Used) < FirstOperandSlot)
      continue;
    std::string Deed = "writes " + nameOfSlot(Changed) +
                       " before its last use of " + nameOfSlot(Used) +
                       ", which may be in that register";
    if (const BoundOperand *Initial = Bound.inputIn(Changed)) {
      if (Input->Where != BoundOperand::InMemory || Initial->Size == 8)
        Found.IfEqual.push_back({Initial->Argument, Input->Argument,
                                 "inline assembly that " + Deed +
                                     " when both start equal (make the first "
                                     "an early clobber, \"+&\")"});
    } else {
      fault(Deed, "make the output an early clobber, \"=&\"");
    }
  }
}

/// Returns how many low bytes of Register have a value.
unsigned Checker::read(Slot Register, unsigned Needed) {
  if (Register == ZeroSlot)
    return 8;
  checkSharing(Register);
  unsigned Set = Now.SetBytes[Register];
  std::string Name = nameOfSlot(Register);
  if (Set == 0 && Bound.outputIn(Register))
    fault("reads its output " + Name + " before writing it",
          "write \"+\" for \"=\"");
  else if (Set == 0)
    fault("reads " + Name + " without setting it", "pass it as an input");
  else if (Set < Needed)
    fault("uses more bytes of " + Name + " than the " + Twine(Set) +
              " of its input",
          "cast the input to a wider type");
  return Set;
}

void Checker::write(Slot Register, unsigned Bytes) {
  if (Register == ZeroSlot)
    return;
  Now.SetBytes[Register] = Bytes;
  Now.Written.set(Register);
  if (Bound.outputIn(Register))
    return;
  if (Bound.inputIn(Register))
    fault("changes its input " + nameOfSlot(Register),
          "make it an output, \"+\"");
  else if (!(Bound.Clobbers >> Register & 1))
    fault("writes " + nameOfSlot(Register) + ", which it does not name",
          "add it to the clobbers");
}

void Checker::checkMemory(const Operation &Access) {
  if (Access.writes() && !Bound.IsVolatile &&
      none_of(Bound.Operands,
              [](const BoundOperand &Each) { return Each.UsedBytes > 0; }))
    fault("writes memory, but may be deleted since no output is used",
          "make it volatile");
  Slot Base = Access.Address.front().Register;
  const BoundOperand *Pointer =
      Now.Written[Base] ? nullptr : Bound.inputIn(Base);
  auto IsCovered = [&](bool Writes, unsigned Bytes) {
    return Pointer && Access.Address.size() == 1 &&
           any_of(Bound.Operands, [&](const BoundOperand &Each) {
             return Each.Where == BoundOperand::InMemory &&
                    Each.IsOutput == Writes &&
                    (!Each.Size || Each.Size >= Bytes) &&
                    areSpelledAlike(Each.Argument, Pointer->Argument);
           });
  };
  for (bool Writes : {false, true})
    if ((Writes ? Access.writes() : Access.reads()) && !Bound.ClobbersMemory &&
        !IsCovered(Writes, Access.Size << Access.IsPair))
      fault(
          Twine(Writes ? "writes" : "reads") + " memory that no operand covers",
          IsCovered(Writes, 1)
              ? "its operand is smaller; for 4 bytes, name the register with %w"
              : R"(add a "+Q" operand or a "memory" clobber)");
}

/// How many low bytes of one of its sources decide what Step does.
unsigned neededBytes(const Operation &Step, const Source &From) {
  const Source &Last = Step.Sources.back();
  unsigned Bits = 64;
  if (Step.accesses())
    Bits = 8 * Step.Size;
  else if (Step.Does == Op::BranchOnBit)
    Bits = Last.Number + 1;
  else if (Step.Does == Op::ExtractField ||
           (Step.Does == Op::ExtractIntoLow && &From == &Last))
    Bits = Step.Lowest + Step.Bits;
  else if (Step.Does == Op::InsertField && &From == &Last)
    Bits = Step.Bits;
  else if (Step.Does == Op::Shift && &From == &Last)
    Bits = 8;
  else if (Step.Does == Op::And && Last.Register == ZeroSlot && !Step.Inverts &&
           Last.Amount == 0)
    Bits = llvm::bit_width(Last.Number);
  return std::min<unsigned>(From.Bytes, divideCeil(Bits, 8));
}

void Checker::step(const Operation &Step) {
  // Its status may share a register with neither the data nor the address.
  if (Step.Does == Op::StoreExclusive)
    write(Step.Results.front(), Now.SetBytes[Step.Results.front()]);
  if (Step.readsFlags() && !Now.HasFlags)
    fault("reads the flags without setting them",
          "set and test them in one statement");

  unsigned ResultBytes = 8;
  for (const Source &From : Step.Sources) {
    unsigned Needed = neededBytes(Step, From);
    bool KeepsBytesApart = Step.Does <= Op::MultiplySubtract &&
                           !Step.SetsFlags && From.Shift == ShiftKind::Left;
    if (unsigned Set = read(From.Register, KeepsBytesApart ? 0 : Needed);
        Set < Needed)
      ResultBytes = std::min(ResultBytes, Set);
  }
  for (const Source &Part : Step.Address)
    read(Part.Register, Part.Bytes);
  if (Step.accesses())
    checkMemory(Step);
  for (Slot Result : Step.Results)
    write(Result, ResultBytes);
  // Unlike on x86-64, a compiler keeps flags across any other statement.
  if (Step.SetsFlags && !Bound.ClobbersFlags)
    fault("changes the flags", R"(add a "cc" clobber)");
  Now.HasFlags |= Step.SetsFlags;
}

void Checker::checkOutputs() {
  for (const BoundOperand &Each : Bound.Operands) {
    if (Each.Where == BoundOperand::FromFlags && !Now.HasFlags)
      fault("returns a flag without setting it",
            "set and test it in one statement");
    unsigned Set = Now.SetBytes[Each.Register];
    if (Each.Where == BoundOperand::InRegister && Set < Each.UsedBytes)
      fault(Twine("may leave ") + (Set ? "part of " : "") + "its output " +
                nameOfSlot(Each.Register) + " unset",
            R"(write all of it on every path, or write "+" for "=")");
  }
}

Objections Checker::check() {
  std::vector<std::optional<Knowledge>> Before(Code.size() + 1);
  Before.front() = atStart();
  // Only the objections of the last round count, in which nothing changes.
  for (bool Changed = true; std::exchange(Changed, false);) {
    Found = {};
    auto Reach = [&](std::optional<Knowledge> &Next) {
      Knowledge Both = Now;
      if (Next)
        Both.meet(*Next);
      Changed |= Next != Both;
      Next = std::move(Both);
    };
    for (unsigned Index = 0; Index <= Code.size(); ++Index) {
      const std::optional<Knowledge> &Known = Before[Index];
      if (!Known)
        continue;
      Now = *Known;
      if (Index == Code.size()) {
        checkOutputs();
        break;
      }
      const Operation &Step = Code[Index];
      step(Step);
      if (Step.branches())
        Reach(Before[Step.Target]);
      if (Step.Does != Op::Branch || Step.When != Cond::Always)
        Reach(Before[Index + 1]);
    }
  }
  return Found;
}

} // namespace

Objections checkContract(ArrayRef<Operation> Code, const Binding &Bound) {
  return Checker(Code, Bound).check();
}

} // namespace fencepost::aarch64
