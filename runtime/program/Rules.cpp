// What the atomic instructions compute.

#include "program/Access.h"
#include "program/Program.h"
#include "support/Wide.h"

#include <bit>
#include <cmath>

namespace fencepost {
namespace {

__extension__ using Wide = unsigned __int128;
__extension__ using SignedWide = __int128;

template <typename Float, typename Bits>
Bits computeFloat(UpdateKind Kind, Bits OldBits, Bits OperandBits) {
  auto Old = std::bit_cast<Float>(OldBits);
  auto Operand = std::bit_cast<Float>(OperandBits);
  return std::bit_cast<Bits>(Kind == UpdateKind::FAdd   ? Old + Operand
                             : Kind == UpdateKind::FSub ? Old - Operand
                             : Kind == UpdateKind::FMax
                                 ? std::fmax(Old, Operand)
                                 : std::fmin(Old, Operand));
}

/// The result has junk above Size bytes.
template <typename Bits, typename Signed>
Bits compute(UpdateKind Kind, Bits Old, Bits Operand, unsigned Size) {
  unsigned Spare = 8 * (sizeof(Bits) - Size);
  auto IsLess = [&] {
    return static_cast<Signed>(Old << Spare) <
           static_cast<Signed>(Operand << Spare);
  };
  switch (Kind) {
  case UpdateKind::Exchange:
    return Operand;
  case UpdateKind::Add:
    return Old + Operand;
  case UpdateKind::Sub:
    return Old - Operand;
  case UpdateKind::And:
    return Old & Operand;
  case UpdateKind::Nand:
    return ~(Old & Operand);
  case UpdateKind::Or:
    return Old | Operand;
  case UpdateKind::Xor:
    return Old ^ Operand;
  case UpdateKind::Max:
    return IsLess() ? Operand : Old;
  case UpdateKind::Min:
    return IsLess() ? Old : Operand;
  case UpdateKind::UMax:
    return std::max(Old, Operand);
  case UpdateKind::UMin:
    return std::min(Old, Operand);
  default:
    return Size == 4 ? computeFloat<float, uint32_t>(Kind, Old, Operand)
                     : computeFloat<double, uint64_t>(Kind, Old, Operand);
  }
}

} // namespace

Effect applyArithmetic(const Operation &Op, Value Old, unsigned) {
  if (Op.Size > 8) {
    auto Unpack = [](Value V) { return std::bit_cast<Wide>(unpackWide(V)); };
    Wide New =
        compute<Wide, SignedWide>(Op.Arithmetic, Unpack(Old), Unpack(Op.A), 16);
    return {.Does = Effect::Write, .New = packWide(New, New >> 64)};
  }
  Value New = compute<Value, int64_t>(Op.Arithmetic, Old, Op.A, Op.Size);
  return {.Does = Effect::Write,
          .New = New & (~Value{0} >> (64 - 8 * Op.Size))};
}

Effect applyStrongExchange(const Operation &Op, Value Old, unsigned) {
  return {.Does = Old == Op.A ? Effect::Write : Effect::Read, .New = Op.B};
}

Effect applyWeakExchange(const Operation &Op, Value Old, unsigned Variant) {
  if (Old != Op.A || Variant)
    return {.Does = Effect::Read, .Spurious = Variant != 0};
  return {.Does = Effect::Write, .More = true, .New = Op.B};
}

} // namespace fencepost
