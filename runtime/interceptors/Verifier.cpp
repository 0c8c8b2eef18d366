// The __VERIFIER_ functions, which the clients of GenMC and the programs of
// SV-COMP declare and leave to the checker. The runtime is a shared library, so
// a program's own definition of one takes its place.

#include "interceptors/Interceptor.h"

#include <limits>

namespace fencepost {

// The markers of <fencepost.h>.
FENCEPOST_EXPORT void __fencepost_atomic_begin(); // NOLINT
FENCEPOST_EXPORT void __fencepost_atomic_end();   // NOLINT

namespace {

/// Explores every value of a type of one byte. Of a wider type it explores the
/// small values and the extremes, and the search then proves nothing.
template <typename T> T anyValue(const char *Call) {
  using Limits = std::numeric_limits<T>;
  if constexpr (sizeof(T) == 1) {
    return static_cast<T>(choose(std::is_same_v<T, bool> ? 2 : 256, Call));
  } else {
    // Without a sign, -1 is the highest value and zero the lowest.
    static constexpr std::array Samples{T{0},          T{1},
                                        T{2},          T{3},
                                        T{4},          static_cast<T>(-1),
                                        Limits::max(), Limits::lowest()};
    noteSampledValue();
    return Samples[choose(Samples.size() - (Limits::is_signed ? 0 : 2), Call)];
  }
}

} // namespace

// NOLINTBEGIN: the names are given, and a macro's argument is a type.

// Clang widens a bool argument to an int, so this serves both declarations.
FENCEPOST_EXPORT void __VERIFIER_assume(int Condition) { assume(Condition); }

// The same, as C++ names it if it is declared without extern "C".
FENCEPOST_EXPORT void _Z17__VERIFIER_assumei(int Condition)
    __attribute__((alias("__VERIFIER_assume")));
FENCEPOST_EXPORT void _Z17__VERIFIER_assumeb(int Condition)
    __attribute__((alias("__VERIFIER_assume")));

FENCEPOST_EXPORT void __VERIFIER_assert(int Condition) {
  if (!Condition)
    fail(FailureKind::Assertion, "__VERIFIER_assert failed");
}

FENCEPOST_EXPORT void __VERIFIER_error() {
  fail(FailureKind::Assertion, "__VERIFIER_error was reached");
}

FENCEPOST_EXPORT void reach_error() {
  fail(FailureKind::Assertion, "reach_error was reached");
}

FENCEPOST_EXPORT void __VERIFIER_atomic_begin() { __fencepost_atomic_begin(); }
FENCEPOST_EXPORT void __VERIFIER_atomic_end() { __fencepost_atomic_end(); }

// Hints on loops. Fencepost finds waiting loops itself, and a wrong hint must
// not hide a round that has an effect.
FENCEPOST_EXPORT void __VERIFIER_loop_begin() {}
FENCEPOST_EXPORT void __VERIFIER_loop_bound(int) {}
FENCEPOST_EXPORT void __VERIFIER_spin_start() {}
FENCEPOST_EXPORT void __VERIFIER_spin_end(int) {}

#define FENCEPOST_NONDET(Suffix, Type)                                         \
  FENCEPOST_EXPORT Type __VERIFIER_nondet_##Suffix() {                         \
    return anyValue<Type>("__VERIFIER_nondet_" #Suffix);                       \
  }
FENCEPOST_NONDET(bool, bool)
FENCEPOST_NONDET(_Bool, bool)
FENCEPOST_NONDET(char, char)
FENCEPOST_NONDET(uchar, unsigned char)
FENCEPOST_NONDET(u8, uint8_t)
FENCEPOST_NONDET(short, short)
FENCEPOST_NONDET(ushort, unsigned short)
FENCEPOST_NONDET(u16, uint16_t)
FENCEPOST_NONDET(int, int)
FENCEPOST_NONDET(uint, unsigned)
FENCEPOST_NONDET(unsigned, unsigned)
FENCEPOST_NONDET(u32, uint32_t)
FENCEPOST_NONDET(long, long)
FENCEPOST_NONDET(ulong, unsigned long)
FENCEPOST_NONDET(longlong, long long)
FENCEPOST_NONDET(ulonglong, unsigned long long)
FENCEPOST_NONDET(size_t, size_t)
FENCEPOST_NONDET(float, float)
FENCEPOST_NONDET(double, double)
#undef FENCEPOST_NONDET

// NOLINTEND

} // namespace fencepost
