// What each instruction reads and writes, and which flags it defines, by
// volume 2 of Intel's Software Developer's Manual.

#include "platform/x86_64/assembly/Forms.h"
#include "platform/x86_64/assembly/Tracker.h"

#include <algorithm>

namespace fencepost::assembly {

static constexpr std::array AllFlags = {Flag::Carry, Flag::Zero, Flag::Sign,
                                        Flag::Overflow};

namespace {

/// The effects of one instruction.
class Effects {
public:
  Effects(const Statement &S, Tracker &State) : S(S), State(State) {}

  void apply();

private:
  const Operand &source() const { return S.Operands.front(); }
  const Operand &target() const { return S.Operands.back(); }
  Bytes read(const Operand &From) { return State.read(From, S.Size); }
  void write(const Operand &To, const Bytes &New) {
    State.write(To, S.Size, New);
  }
  /// Reads a register that the instruction uses without naming it.
  Bytes readImplicit(MachineRegister Register, unsigned Size);
  /// A result in which each byte depends on the same and lower bytes.
  Bytes carried(const Bytes &Left, const Bytes &Right = {},
                Origin Carry = {}) const;
  /// Gives the flags in Defined the origin Value. The other flags become
  /// undefined.
  void defineOnly(std::initializer_list<Flag> Defined, const Origin &Value);
  void defineAll(const Origin &Value);

  void extend();
  void exchange();
  void compareExchange();
  void compareExchangePair();
  std::optional<Bytes> reversibly(Bytes Value) const;
  void add();
  void logic();
  void bitTest();
  void shift();
  void multiplyOrDivide();
  void arithmetic();
  void identify();

  const Statement &S;
  Tracker &State;
};

} // namespace

/// Whether both are copies of one value, even if nothing has set it.
static bool areCopies(const Bytes &First, const Bytes &Second, unsigned Size) {
  return First == Second &&
         std::all_of(First.begin(), First.begin() + Size,
                     [](const Origin &B) { return B.Kind == Origin::Initial; });
}

Bytes Effects::readImplicit(MachineRegister Register, unsigned Size) {
  State.locate(Name{false, Register});
  return State.read(Name{false, Register}, Size);
}

Bytes Effects::carried(const Bytes &Left, const Bytes &Right,
                       Origin Carry) const {
  Bytes Result;
  for (unsigned K = 0; K < S.Size; ++K)
    Result[K] = Carry = mix(Carry, mix(Left[K], Right[K]));
  return Result;
}

void Effects::defineOnly(std::initializer_list<Flag> Defined,
                         const Origin &Value) {
  for (Flag Which : AllFlags)
    State.spoil(Which, S);
  for (Flag Which : Defined)
    State.flag(Which) = Value;
}

void Effects::defineAll(const Origin &Value) {
  for (Flag Which : AllFlags)
    State.flag(Which) = Value;
}

void Effects::extend() {
  Bytes Value = State.read(source(), S.SourceSize);
  if (S.Does == Opcode::MoveSignExtend)
    std::fill(Value.begin() + S.SourceSize, Value.begin() + S.Size,
              mix(Value[S.SourceSize - 1]));
  write(target(), Value);
}

void Effects::exchange() {
  Bytes First = read(source());
  Bytes Second = read(target());
  write(source(), Second);
  if (S.Does == Opcode::ExchangeAdd) {
    First = carried(First, Second);
    defineAll(mix(First));
  }
  write(target(), First);
}

// If the expected and the desired value are copies of each other, cmpxchg is
// only a load, and that value may be unset.
void Effects::compareExchange() {
  Bytes Expected = readImplicit(Rax, S.Size);
  Bytes Desired = read(source());
  Bytes Old = read(target());
  Origin Outcome = mix(mix(Expected), mix(Old));
  Origin New = areCopies(Expected, Desired, S.Size)
                   ? mix(Old)
                   : mix(Outcome, mix(Desired));
  State.write(target(), S.Size, filled(New, S.Size), /*Sometimes=*/true);
  // The accumulator ends up equal to Old, but is written only on failure.
  const Name Accumulator{false, Rax};
  Bytes Before = State.Current[Rax];
  write(Accumulator, filled(mix(Old), S.Size));
  if (S.Size == 4)
    for (unsigned K = 4; K < 8; ++K)
      State.Current[Rax][K] = mix(Before[K], Outcome);
  if (State.sameRegister(target(), Accumulator))
    write(Accumulator, filled(New, S.Size));
  defineAll(Outcome);
}

void Effects::compareExchangePair() {
  unsigned Half = S.Size / 2;
  Origin Old = mix(read(target()));
  Origin Outcome = Old;
  Origin New = Old;
  bool OnlyLoads = true;
  for (auto [Holder, Giver] : {std::pair(Rax, Rbx), std::pair(Rdx, Rcx)}) {
    Bytes Expected = readImplicit(Holder, Half);
    Bytes Desired = readImplicit(Giver, Half);
    OnlyLoads &= areCopies(Expected, Desired, Half);
    Outcome = mix(Outcome, mix(Expected));
    New = mix(New, mix(Desired));
  }
  write(target(), filled(OnlyLoads ? Old : mix(Outcome, New), S.Size));
  for (MachineRegister Holder : {Rax, Rdx}) {
    Bytes Before = State.Current[Holder];
    State.write(Name{false, Holder}, Half, filled(Old, Half));
    for (unsigned K = Half; K < 8; ++K)
      State.Current[Holder][K] = mix(Before[K], Outcome);
  }
  State.flag(Flag::Zero) = Outcome;
}

/// The result, if the instruction changes the initial value of a whole register
/// in a way that a later one can undo.
std::optional<Bytes> Effects::reversibly(Bytes Value) const {
  const auto *Number = std::get_if<int64_t>(&source());
  bool Negates = S.Does == Opcode::Negate || S.Does == Opcode::Not;
  uint64_t Step = 0;
  if (S.Does == Opcode::Increment || (S.Does == Opcode::Add && Number))
    Step = Number ? *Number : 1;
  else if (S.Does == Opcode::Decrement || S.Does == Opcode::Not ||
           (S.Does == Opcode::Sub && Number))
    Step = 0 - static_cast<uint64_t>(Number ? *Number : 1);
  else if (!Negates)
    return std::nullopt;

  Origin Wanted = Value.front();
  Wanted.Index = 0;
  for (Origin &Byte : Value) {
    if (Byte != Wanted || Byte.Kind != Origin::Initial || Byte.Unset)
      return std::nullopt;
    ++Wanted.Index;
    Byte.Negated ^= Negates;
    Byte.Offset = (Negates ? 0 - Byte.Offset : Byte.Offset) + Step;
  }
  return Value;
}

/// Addition, subtraction and their kin.
void Effects::add() {
  bool Binary = S.Operands.size() == 2;
  bool WithCarry =
      S.Does == Opcode::SubWithBorrow || S.Does == Opcode::Arithmetic;
  bool Cancels = Binary && S.Does != Opcode::Add &&
                 S.Does != Opcode::Arithmetic &&
                 State.sameRegister(source(), target());
  Bytes Old = Cancels ? Bytes() : read(target());
  Bytes Result = carried(Old, Binary && !Cancels ? read(source()) : Bytes(),
                         WithCarry ? State.flag(Flag::Carry) : Origin());
  if (S.Does != Opcode::Compare)
    write(target(), reversibly(Old).value_or(Result));
  if (S.Does == Opcode::Not)
    return;
  Origin Carry = State.flag(Flag::Carry);
  defineAll(mix(Result));
  if (S.Does == Opcode::Increment || S.Does == Opcode::Decrement)
    State.flag(Flag::Carry) = Carry;
}

void Effects::logic() {
  bool Same = State.sameRegister(source(), target());
  const auto *Mask = std::get_if<int64_t>(&source());
  Bytes Left = read(target());
  Bytes Right = read(source());
  Bytes Result;
  for (unsigned K = 0; K < S.Size; ++K) {
    // Some bytes of the result are the same whatever the target held.
    uint8_t Absorbing = S.Does == Opcode::Or ? 0xff : 0;
    bool Fixed =
        S.Does == Opcode::Xor
            ? Same
            : Mask && static_cast<uint8_t>(*Mask >> 8 * K) == Absorbing;
    if (!Fixed)
      Result[K] = Same ? Left[K] : mix(Left[K], Right[K]);
  }
  if (S.Does != Opcode::Test)
    write(target(), Result);
  defineAll(mix(Result));
  State.flag(Flag::Carry) = State.flag(Flag::Overflow) = {};
}

void Effects::bitTest() {
  // If the target is a register, only the low bits of the bit number count.
  bool InMemory = State.Given.inMemory(target());
  Origin Number = mix(State.read(source(), InMemory ? S.Size : 1));
  if (InMemory)
    State.require(Number);
  Bytes Value = read(target());
  Origin Bit = mix(Number, mix(Value));
  if (const auto *Fixed = std::get_if<int64_t>(&source()))
    Bit = mix(Value[static_cast<uint64_t>(*Fixed) / 8 % S.Size]);
  for (unsigned K = 0; K < S.Size; ++K)
    Value[K] = mix(Value[K], Number);
  if (S.Does != Opcode::BitTest)
    write(target(), Value);
  State.flag(Flag::Carry) = Bit;
  State.spoil(Flag::Sign, S);
  State.spoil(Flag::Overflow, S);
}

/// Shifts and rotations.
void Effects::shift() {
  bool Double = S.Kind == Family::DoubleShift;
  bool Rotates = S.Kind == Family::Rotate || S.Kind == Family::RotateWithCarry;
  std::optional<int64_t> Count;
  Origin Extra;
  if (S.Operands.size() == 1)
    Count = 1;
  else if (Double && S.Operands.size() == 2)
    Extra = mix(readImplicit(Rcx, 1));
  else if (const auto *Number = std::get_if<int64_t>(&source()))
    Count = *Number & (S.Size == 8 ? 63 : 31);
  else
    Extra = mix(State.read(source(), 1));
  if (Double)
    Extra = mix(Extra, mix(read(S.Operands[S.Operands.size() - 2])));
  if (S.Kind == Family::RotateWithCarry)
    Extra = mix(Extra, State.flag(Flag::Carry));

  Bytes Old = read(target());
  Origin All = mix(Extra, mix(Old));
  write(target(), S.Kind == Family::ShiftLeft ? carried(Old, {}, Extra)
                                              : filled(All, S.Size));
  // A count of zero leaves the flags as they are.
  if (Count == 0)
    return;
  for (Flag Which : AllFlags)
    if (!Rotates || Which == Flag::Carry || Which == Flag::Overflow)
      State.flag(Which) = Count ? All : mix(All, State.flag(Which));
  if (Count != 1)
    State.spoil(Flag::Overflow, S);
  if (!Rotates && !S.Mnemonic.starts_with("sar") &&
      Count.value_or(31) >= 8 * int64_t{S.Size})
    State.spoil(Flag::Carry, S);
}

void Effects::multiplyOrDivide() {
  if (S.Operands.size() > 1) {
    Bytes Product = carried(read(source()), read(S.Operands[1]));
    write(target(), Product);
    return defineOnly({Flag::Carry, Flag::Overflow}, mix(Product));
  }
  // The double-length value is in ax for bytes, and else in rdx and rax.
  bool Divides = S.Kind == Family::Divide;
  unsigned LowSize = std::max(S.Size, 2U);
  Origin All = mix(mix(read(source())),
                   mix(readImplicit(Rax, Divides ? LowSize : S.Size)));
  if (Divides && S.Size > 1)
    All = mix(All, mix(readImplicit(Rdx, S.Size)));
  State.write(Name{false, Rax}, LowSize, filled(All, LowSize));
  if (S.Size > 1)
    write(Name{false, Rdx}, filled(All, S.Size));
  if (!Divides)
    return defineOnly({Flag::Carry, Flag::Overflow}, All);
  // The operands decide whether a division traps, so all of them must be set.
  State.require(All);
  defineOnly({}, All);
}

void Effects::arithmetic() {
  auto FromSource = [&] {
    Origin All = mix(read(source()));
    write(target(), filled(All, S.Size));
    return All;
  };
  switch (S.Kind) {
  case Family::AddWithCarry:
    return add();
  case Family::ByteSwap: {
    Bytes Value = read(target());
    std::reverse(Value.begin(), Value.begin() + S.Size);
    return write(target(), Value);
  }
  case Family::BitScan:
    return defineOnly({Flag::Zero}, FromSource());
  case Family::CountZeros:
    return defineOnly({Flag::Carry, Flag::Zero}, FromSource());
  case Family::CountOnes:
    return defineAll(FromSource());
  case Family::Checksum:
    return write(target(), filled(mix(mix(State.read(source(), S.SourceSize)),
                                      mix(State.read(target(), 4))),
                                  4));
  case Family::Multiply:
  case Family::Divide:
    return multiplyOrDivide();
  default:
    return shift();
  }
}

// Most leaves ignore ecx, so it need not be set. Nor need eax, if cpuid is
// there only to serialise.
void Effects::identify() {
  Bytes Answer = filled(mix(readImplicit(Rax, 4)), 4);
  State.write(S.Operands.empty() ? Name{false, Rbx} : target(), 4, Answer);
  for (MachineRegister Each : {Rax, Rcx, Rdx})
    State.write(Name{false, Each}, 4, Answer);
}

void Effects::apply() {
  if (S.Does == Opcode::Hint)
    return;
  // A locked no-op on the stack sets the flags from whatever lies there.
  if (isLockedNothing(S))
    return defineOnly({Flag::Carry, Flag::Overflow}, {});
  for (const Operand &Place : S.Operands)
    State.locate(Place);

  switch (S.Does) {
  case Opcode::Move:
    return write(target(), read(source()));
  case Opcode::MoveZeroExtend:
  case Opcode::MoveSignExtend:
    return extend();
  case Opcode::Exchange:
  case Opcode::ExchangeAdd:
    return exchange();
  case Opcode::CompareExchange:
    return compareExchange();
  case Opcode::CompareExchangePair:
    return compareExchangePair();
  case Opcode::Add:
  case Opcode::Sub:
  case Opcode::SubWithBorrow:
  case Opcode::Increment:
  case Opcode::Decrement:
  case Opcode::Negate:
  case Opcode::Not:
  case Opcode::Compare:
    return add();
  case Opcode::And:
  case Opcode::Or:
  case Opcode::Xor:
  case Opcode::Test:
    return logic();
  case Opcode::BitTest:
  case Opcode::BitSet:
  case Opcode::BitReset:
  case Opcode::BitComplement:
    return bitTest();
  case Opcode::Set:
    return write(target(), filled(State.test(S.When), 1));
  case Opcode::Jump:
    return State.require(State.test(S.When));
  case Opcode::Arithmetic:
    return arithmetic();
  case Opcode::Identify:
    return identify();
  case Opcode::TimeStampAndProcessor:
    State.write(Name{false, Rcx}, 4, {});
    [[fallthrough]];
  case Opcode::TimeStamp:
    State.write(Name{false, Rax}, 4, {});
    return State.write(Name{false, Rdx}, 4, {});
  case Opcode::FullFence:
  case Opcode::LoadFence:
  case Opcode::StoreFence:
  case Opcode::Hint:
    return;
  }
}

void applyEffects(const Statement &S, Tracker &State) {
  Effects(S, State).apply();
}

} // namespace fencepost::assembly
