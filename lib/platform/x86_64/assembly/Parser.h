// Reads the text of an x86-64 inline assembly statement.
//
// The syntax is AT&T's, with LLVM's escapes: `$0` and `${0:w}` are operands of
// the statement, and `$$` is a dollar sign. Nothing here depends on LLVM.

#ifndef FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_PARSER_H
#define FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_PARSER_H

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace fencepost::assembly {

enum class Opcode : uint8_t {
  Move,
  MoveZeroExtend,
  MoveSignExtend,
  Exchange,
  ExchangeAdd,
  CompareExchange,
  CompareExchangePair, ///< cmpxchg8b and cmpxchg16b.
  Add,
  Sub,
  SubWithBorrow,
  And,
  Or,
  Xor,
  Increment,
  Decrement,
  Negate,
  Not,
  Compare,
  Test,
  BitTest,
  BitSet,
  BitReset,
  BitComplement,
  Set,
  Jump,
  FullFence,
  LoadFence,
  StoreFence,
  TimeStamp,             ///< rdtsc.
  TimeStampAndProcessor, ///< rdtscp.
  /// cpuid. An operand, which the parser makes of the instructions that save
  /// and restore rbx around it, takes the place of rbx.
  Identify,
  Hint, ///< pause, nop and prefetch.
  /// Not modelled, but known to touch nothing except its operands, registers
  /// and the flags.
  Arithmetic
};

/// Arithmetic instructions, grouped by what they read and write.
enum class Family : uint8_t {
  AddWithCarry,
  BitScan,
  ByteSwap,
  Checksum,
  CountOnes,
  CountZeros,
  Divide,
  DoubleShift,
  Multiply,
  Rotate,
  RotateWithCarry,
  ShiftLeft,
  ShiftRight
};

enum class Flag : uint8_t { Carry, Zero, Sign, Overflow };

/// A test of the flags.
struct Condition {
  enum Test : uint8_t {
    Always,
    Overflow,
    Carry,
    Zero,
    BelowOrEqual,
    Sign,
    Less,
    LessOrEqual
  };

  Test Of = Always;
  bool Negated = false;

  bool operator==(const Condition &) const = default;
};

/// The general registers that instructions use implicitly, as x86 numbers them.
enum MachineRegister : uint8_t { Rax, Rcx, Rdx, Rbx, Rsp, RegisterCount = 16 };

/// A general register, or an operand of the statement, which its constraint may
/// yet place in memory.
struct Name {
  bool IsOperand = false;
  unsigned Number = 0;
  unsigned Size = 0; ///< In bytes; zero if the operand's type decides.

  bool operator==(const Name &) const = default;
};

/// `Displacement(Base, Index, Scale)`
struct Memory {
  int64_t Displacement = 0;
  Name Base;
  std::optional<Name> Index;
  unsigned Scale = 1;

  bool operator==(const Memory &) const = default;
};

/// The integer is an immediate.
using Operand = std::variant<int64_t, Name, Memory>;

struct Statement {
  Opcode Does = Opcode::Hint;
  Family Kind = Family::AddWithCarry; ///< Of an Arithmetic one.
  bool Locked = false;
  unsigned Size = 0;       ///< In bytes; zero if the mnemonic has no suffix.
  unsigned SourceSize = 0; ///< Of an extending move or a checksum.
  Condition When;          ///< Of a Set or a Jump.
  /// Of a Jump: the index of a statement, or their count for the end.
  size_t Target = 0;
  /// The source comes first. The parser has checked how many there are, except
  /// for Arithmetic.
  std::vector<Operand> Operands;
  std::string Mnemonic;
};

struct Parsed {
  std::vector<Statement> Statements;
  /// If not empty, the first piece of the text that was not understood, and
  /// there are no statements.
  std::string Unknown;
};

Parsed parse(std::string_view Text);

/// Reads a suffix such as the "nz" of `setnz` or `=@ccnz`.
std::optional<Condition> parseCondition(std::string_view Suffix);
/// Reads a name such as "eax", without its percent sign.
std::optional<Name> parseRegister(std::string_view Text);
/// The name of a whole general register, such as "rax".
std::string registerName(unsigned Number);

} // namespace fencepost::assembly

#endif
