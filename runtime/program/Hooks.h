// Declares the hooks that instrumented code calls.

#ifndef FENCEPOST_PROGRAM_HOOKS_H
#define FENCEPOST_PROGRAM_HOOKS_H

#include "program/Calls.h"

namespace fencepost {

#define FENCEPOST_HOOK(Name, Result, ...)                                      \
  FENCEPOST_EXPORT Result __fencepost_##Name(__VA_ARGS__);
#include "fencepost/abi/Hooks.def"

} // namespace fencepost

#endif
