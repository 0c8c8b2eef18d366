// Does the assembler's part: settles the size and the form of an instruction.

#ifndef FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_FORMS_H
#define FENCEPOST_LIB_PLATFORM_X86_64_ASSEMBLY_FORMS_H

#include "platform/x86_64/assembly/Signature.h"

namespace fencepost::assembly {

/// Puts the immediates that Given supplies into S, and fills in its sizes.
/// False if the processor has no such instruction, or if it uses the stack
/// pointer or an operand that fits no general register.
bool settleForm(Statement &S, const Signature &Given);

/// Whether S is `lock; addl $0, (%rsp)` or the like, which serves only as a
/// fence.
bool isLockedNothing(const Statement &S);

/// Whether Place is sure to be a general register, named with this size.
bool isRegisterOfSize(const Operand &Place, unsigned Size,
                      const Signature &Given);

} // namespace fencepost::assembly

#endif
