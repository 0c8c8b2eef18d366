// Switches between machine stacks. On x86-64 Boost.Context has the code.
// AArch64.cpp has its own, so that a cross build needs no library for AArch64
// but the compiler's.

#ifndef FENCEPOST_PLATFORM_FIBER_H
#define FENCEPOST_PLATFORM_FIBER_H

#include <cstddef>
#ifdef __x86_64__
#include <boost/context/detail/fcontext.hpp>
#endif

namespace fencepost::platform {

/// The stack pointer of a suspended fiber. All its registers lie above that, so
/// a copy of the stack is a copy of the fiber.
using Context = void *;

// A fiber is given a Transfer when it starts, in an Entry that must not return.
#ifdef __x86_64__
using Transfer = boost::context::detail::transfer_t;

inline Context resumerOf(Transfer Given) { return Given.fctx; }

inline Context makeFiber(void *StackTop, size_t StackBytes,
                         void (*Entry)(Transfer)) {
  return boost::context::detail::make_fcontext(StackTop, StackBytes, Entry);
}

[[gnu::always_inline]] inline Transfer jumpToFiber(Context Other) {
  return boost::context::detail::jump_fcontext(Other, nullptr);
}
#else
using Transfer = Context;

inline Context resumerOf(Transfer Given) { return Given; }
Context makeFiber(void *StackTop, size_t StackBytes, void (*Entry)(Transfer));
Transfer jumpToFiber(Context Other) __asm__("jumpToFiber");
#endif

/// Suspends the caller. Returns the context of whoever resumes it.
///
/// The processor mispredicts each return that spans a switch, so the functions
/// on either side of one are best inlined into their callers.
[[gnu::always_inline]] inline Context switchTo(Context Other) {
  return resumerOf(jumpToFiber(Other));
}

} // namespace fencepost::platform

#endif
