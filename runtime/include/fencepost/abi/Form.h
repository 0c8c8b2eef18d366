// How a site names an instruction of AArch64 assembly.

#ifndef FENCEPOST_ABI_FORM_H
#define FENCEPOST_ABI_FORM_H

#include <cstdint>

namespace fencepost {

/// The instruction, as far as the site's kind and order do not tell.
enum class Form : uint8_t {
  None,  ///< It is not AArch64 assembly.
  AsInC, ///< The instruction is what C's atomic of that order becomes.
  Exclusive,
  WithoutResult,   ///< An update such as stadd.
  StoreBarrier,    ///< dmb st
  CompletedStores, ///< dsb st
  /// These two are fences only in name: their order counts for nothing.
  InstructionBarrier,
  ClearExclusive
};

} // namespace fencepost

#endif
