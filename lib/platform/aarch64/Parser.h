// Reads the text of an AArch64 inline assembly statement.

#ifndef FENCEPOST_LIB_PLATFORM_AARCH64_PARSER_H
#define FENCEPOST_LIB_PLATFORM_AARCH64_PARSER_H

#include "platform/aarch64/Operands.h"

namespace fencepost::aarch64 {

/// An alias such as cmp, mov or cset is read as the instruction it stands for.
enum class Op : uint8_t {
  // The low bytes of these results depend only on those of the sources.
  Add,
  Subtract,
  And,
  Or,
  Xor,
  MultiplyAdd,
  MultiplySubtract,

  AddWithCarry, ///< And sbc, which Inverts.
  Shift,
  ExtractField,
  InsertField,
  ExtractIntoLow, ///< bfxil
  MoveKeeping,
  CountZeros,
  ReverseBits,
  ReverseBytes,
  Select,
  SelectIncrement,
  SelectInvert,
  SelectNegate,
  Branch,
  BranchOnZero,
  BranchOnBit,
  ReadCounter,
  ReadFrequency,
  Hint,
  ClearExclusive,
  Barrier,

  // These access memory.
  Load,
  LoadExclusive,
  Store,
  StoreExclusive,
  Update,
  CompareAndSwap
};

enum class ShiftKind : uint8_t { Left, Right, RightSigned, Rotate };

/// As the architecture numbers them. An odd one is the opposite of the one
/// before it.
enum class Cond : uint8_t {
  Eq,
  Ne,
  Hs,
  Lo,
  Mi,
  Pl,
  Vs,
  Vc,
  Hi,
  Ls,
  Ge,
  Lt,
  Gt,
  Le,
  Always
};
std::optional<Cond> conditionNamed(llvm::StringRef Name);

enum class BarrierKind : uint8_t {
  Full,
  Loads,
  Stores,
  CompletedStores, ///< dsb st
  Instructions     ///< isb
};
/// For the option that the architecture numbers Option. Empty for one that
/// orders nothing among processors.
std::optional<BarrierKind> barrierNumbered(uint64_t Option, bool Completes);

/// Whether `hint #Number` is an instruction that does nothing here.
bool isIdleHint(uint64_t Number);

/// Op::ReadCounter or Op::ReadFrequency, for a system register that has one.
std::optional<Op> readingOf(llvm::StringRef SystemRegister);

/// A number or a register's low bytes, extended and then shifted.
struct Source {
  Slot Register = ZeroSlot;
  uint64_t Number = 0; ///< The value, in place of the zero register's.
  unsigned Bytes = 8;
  bool Signed = false;
  ShiftKind Shift = ShiftKind::Left;
  unsigned Amount = 0;
};

struct Operation {
  std::string Mnemonic;
  Op Does = Op::Hint;
  /// Of the registers that it computes in: 4 or 8 bytes.
  unsigned Width = 0;
  llvm::SmallVector<Slot, 2> Results;
  llvm::SmallVector<Source, 4> Sources;
  /// The parts of the address, to be added. The first is the base register.
  llvm::SmallVector<Source, 2> Address;

  /// The bytes of memory for each register. A pair has twice as many in all.
  unsigned Size = 0;
  bool IsPair = false;
  bool Signed = false;  ///< Of a load or a field.
  bool Inverts = false; ///< Its last source, or the test of a branch.
  bool SetsFlags = false;
  bool Acquires = false;
  bool PassesReleases = false; ///< ldapr, which may pass an earlier stlr.
  bool Releases = false;
  llvm::AtomicRMWInst::BinOp Update = llvm::AtomicRMWInst::Xchg;
  ShiftKind Shift = ShiftKind::Left;
  BarrierKind Barrier = BarrierKind::Full;
  Cond When = Cond::Always;
  /// Of ccmp and ccmn: the flags, as NZCV, if When does not hold.
  unsigned OtherFlags = 0;
  /// Of a field: its lowest bit, and how many it has.
  unsigned Lowest = 0;
  unsigned Bits = 0;
  /// Of a branch: the index of an operation, or their count for the end.
  unsigned Target = 0;

  bool readsFlags() const {
    return When != Cond::Always || Does == Op::AddWithCarry;
  }
  bool branches() const {
    return Does >= Op::Branch && Does <= Op::BranchOnBit;
  }
  bool accesses() const { return Does >= Op::Load; }
  bool reads() const {
    return accesses() && Does != Op::Store && Does != Op::StoreExclusive;
  }
  bool writes() const { return Does >= Op::Store; }
};

struct Listing {
  std::vector<Operation> Code;
  /// If not empty, the first line that is not understood.
  std::string Unknown;
};

/// Whether Line starts with the mnemonic of an access, a barrier or a hint that
/// this reader knows. No instruction that x86-64 locks use has such a name.
bool looksLikeAArch64(llvm::StringRef Line);

/// Text is as LLVM's IR has it, with $0 or ${0:w} for an operand.
Listing parseListing(llvm::StringRef Text, const Binding &Bound);

} // namespace fencepost::aarch64

#endif
