// Checks of Fencepost's own invariants, which --self-check switches on.

#ifndef FENCEPOST_SUPPORT_INVARIANT_H
#define FENCEPOST_SUPPORT_INVARIANT_H

#include "support/Reserved.h"

namespace fencepost {

inline constinit bool SelfChecking = false;

} // namespace fencepost

#define FENCEPOST_QUOTE(Token) #Token
#define FENCEPOST_QUOTE_VALUE(Macro) FENCEPOST_QUOTE(Macro)

/// Ends the process with an internal error if Condition is false. Without
/// --self-check, Condition is not evaluated.
#define FENCEPOST_INVARIANT(Condition)                                         \
  do {                                                                         \
    if (::fencepost::SelfChecking) [[unlikely]]                                \
      if (!(Condition))                                                        \
        ::fencepost::internalError(                                            \
            "an invariant is broken at " __FILE_NAME__                         \
            ":" FENCEPOST_QUOTE_VALUE(__LINE__) ": " #Condition);              \
  } while (false)

#endif
