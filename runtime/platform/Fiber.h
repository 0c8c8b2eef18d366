// Switches between machine stacks. Boost.Context has the code for each
// processor.

#ifndef FENCEPOST_PLATFORM_FIBER_H
#define FENCEPOST_PLATFORM_FIBER_H

#include <boost/context/detail/fcontext.hpp>

namespace fencepost::platform {

/// The stack pointer of a suspended fiber. All its registers lie above that, so
/// a copy of the stack is a copy of the fiber.
using Context = boost::context::detail::fcontext_t;
/// What a fiber is given when it starts.
using Transfer = boost::context::detail::transfer_t;

inline Context resumerOf(Transfer Given) { return Given.fctx; }

/// Entry must not return.
inline Context makeFiber(void *StackTop, size_t StackBytes,
                         void (*Entry)(Transfer)) {
  return boost::context::detail::make_fcontext(StackTop, StackBytes, Entry);
}

/// Suspends the caller. Returns the context of whoever resumes it.
///
/// The processor mispredicts each return that spans a switch, so the functions
/// on either side of one are best inlined into their callers.
[[gnu::always_inline]] inline Context switchTo(Context Other) {
  return boost::context::detail::jump_fcontext(Other, nullptr).fctx;
}

} // namespace fencepost::platform

#endif
