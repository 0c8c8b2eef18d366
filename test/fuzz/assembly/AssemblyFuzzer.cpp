// Feeds the assembly parser any text, and checks what lowering relies on.
// What parses goes on to the check of constraints, which must end.

#include "platform/x86_64/assembly/Contract.h"
#include "platform/x86_64/assembly/Forms.h"

#include <algorithm>
#include <cstdlib>

using namespace fencepost::assembly;

static bool isSound(const Name &Named) {
  return Named.Size <= 8 && (Named.IsOperand || Named.Number < RegisterCount);
}

static bool isSound(const Statement &S, size_t Count) {
  for (const Operand &Place : S.Operands) {
    const auto *Named = std::get_if<Name>(&Place);
    const auto *Indirect = std::get_if<Memory>(&Place);
    if ((Named && !isSound(*Named)) ||
        (Indirect && (!isSound(Indirect->Base) ||
                      !isSound(Indirect->Index.value_or(Name())))))
      return false;
  }
  if (S.Does == Opcode::Jump)
    return S.Target <= Count;
  return S.Size <= 16 && (S.Does > Opcode::Set || !S.Operands.empty());
}

/// `"=r", "=m", "=a" : "2", "ir"`
static Signature someConstraints() {
  Signature Given;
  Given.Operands = {
      {.IsOutput = true,
       .Size = 8,
       .Registers = GeneralRegisters,
       .UsedBytes = 8},
      {.IsOutput = true,
       .Size = 4,
       .AllowsMemory = true,
       .AddressInRegister = true},
      {.IsOutput = true, .Size = 4, .Registers = 1U << Rax, .UsedBytes = 4},
      {.Size = 4, .Registers = 1U << Rax, .TiedTo = 2},
      {.Size = 4, .Registers = GeneralRegisters, .Immediates = {{0, 255}}}};
  return Given;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *Data, size_t Size) {
  Parsed Code = parse({reinterpret_cast<const char *>(Data), Size});
  if (!Code.Unknown.empty() && !Code.Statements.empty())
    std::abort();
  for (const Statement &S : Code.Statements)
    if (!isSound(S, Code.Statements.size()))
      std::abort();
  static const Signature Given = someConstraints();
  if (std::ranges::all_of(Code.Statements,
                          [](Statement &S) { return settleForm(S, Given); }))
    checkContract(Code.Statements, Given);
  return 0;
}
