// Follows where each byte of a statement's registers, operands and flags came
// from, and notes the uses of them that its constraints do not allow.
//
// To copy or compute with a byte that nothing has set is no fault: `setz %b0;
// andl $1, %0` is correct. The fault is for such a byte to decide a store, an
// address, a jump or an output.

#ifndef FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_TRACKER_H
#define FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_TRACKER_H

#include "platform/x86_64/assembly/Contract.h"

#include <array>

namespace fencepost::assembly {

/// The origin of a byte or a flag.
struct Origin {
  enum Kinds : uint8_t {
    Computed, ///< Decided by the inputs and by memory.
    Initial,  ///< Byte Index of what Place held at the start.
    Tainted   ///< Depends on byte Index of Place, which nothing had set.
  };

  Kinds Kind = Computed;
  bool Unset = false;
  unsigned Place = 0;
  unsigned Index = 0;
  /// Initial: the whole register has been negated, and then Offset added.
  bool Negated = false;
  uint64_t Offset = 0;
  /// Tainted: the instruction that left the flag Place undefined, if one did.
  const Statement *Spoiler = nullptr;

  bool operator==(const Origin &) const = default;
};

/// The origin of a value that is computed from First and Second.
Origin mix(const Origin &First, const Origin &Second = {});
/// The origin of a value that is either First or Second, as where two paths
/// join.
Origin either(const Origin &First, const Origin &Second);

/// Lowest byte first. Those beyond the size of a value are Computed.
using Bytes = std::array<Origin, 8>;
Origin mix(const Bytes &Value);
Bytes either(const Bytes &First, const Bytes &Second);
Bytes filled(const Origin &Each, unsigned Size);

class Tracker {
public:
  Tracker(const Signature &Given, Findings &Found);

  Bytes read(const Operand &From, unsigned Size);
  /// With Sometimes, the instruction may also leave To as it is.
  void write(const Operand &To, unsigned Size, const Bytes &New,
             bool Sometimes = false);
  /// Checks the registers that locate Place. Call it for each operand before
  /// an instruction's first write, which is when the processor reads them.
  void locate(const Operand &Place);
  bool sameRegister(const Operand &First, const Operand &Second) const;
  /// Notes a fault if Value is unset.
  void require(const Origin &Value);

  Origin &flag(Flag Which) { return Current[flagPlace(Which)].front(); }
  void spoil(Flag Which, const Statement &Spoiler);
  Origin test(Condition When);

  /// Checks what the statement leaves behind.
  void finish();

  const Signature &Given;
  /// The origins of the bytes that each place now holds. The places are the
  /// general registers, then the operands, then the flags.
  std::vector<Bytes> Current;

private:
  /// The operands that the constraints put in a place, and the registers that
  /// it may be.
  struct Tenants {
    std::optional<unsigned> Input;
    std::optional<unsigned> Output;
    RegisterSet Registers = 0;
  };

  unsigned placeOf(const Name &Named) const;
  unsigned placeOf(unsigned Number) const { return placeOf({true, Number}); }
  unsigned flagPlace(Flag Which) const;
  void settle(unsigned Number);
  std::string nameOf(unsigned Place) const;
  void fault(const std::string &Deed, const std::string &Cure);
  void checkSharing(unsigned Used, RegisterSet Registers);
  void checkAccess(const Operand &Place, unsigned Size, bool Writes);
  void checkOutput(unsigned Number);

  Findings &Found;
  std::vector<Tenants> Places;
  std::vector<Bytes> AtStart;
  bool WritesMemory = false;
  bool WritesThroughRegister = false;
};

/// Tells State what S reads and writes.
void applyEffects(const Statement &S, Tracker &State);

} // namespace fencepost::assembly

#endif
