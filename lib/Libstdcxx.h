// The symbols of libstdc++ that the pass recognises.
//
// Most are internal, and a rewrite does nothing if its symbol is renamed. So
// the pass spells them only here, and test/pass/libstdcxx.test must have a case
// for each. A `*` stands for any text, such as a template's arguments.

#ifndef FENCEPOST_LIB_LIBSTDCXX_H
#define FENCEPOST_LIB_LIBSTDCXX_H

#include "llvm/ADT/StringRef.h"

namespace fencepost::libstdcxx {

using llvm::StringLiteral;

inline constexpr StringLiteral SteadyClockNow =
    "_ZNSt6chrono3_V212steady_clock3nowEv";
inline constexpr StringLiteral SystemClockNow =
    "_ZNSt6chrono3_V212system_clock3nowEv";
inline constexpr StringLiteral MutexUnlock = "*__gthread_mutex_unlock*";
inline constexpr StringLiteral Lock = "_ZSt4lockI*";
inline constexpr StringLiteral EnterWait =
    "_ZNSt8__detail18__waiter_pool_base13_M_enter_waitEv";
inline constexpr StringLiteral LeaveWait =
    "_ZNSt8__detail18__waiter_pool_base13_M_leave_waitEv";
inline constexpr StringLiteral HasWaiters =
    "_ZNKSt8__detail18__waiter_pool_base10_M_waitingEv";
inline constexpr StringLiteral PlatformNotify =
    "_ZNSt8__detail17__platform_notifyI*";
inline constexpr StringLiteral AtomicSpin = "_ZNSt8__detail13__atomic_spinI*";
inline constexpr StringLiteral SharedCountRelease =
    "_ZNSt16_Sp_counted_baseI*10_M_releaseEv";
inline constexpr StringLiteral AddToCount =
    "_ZN9__gnu_cxx*__exchange_and_add_dispatchEPii";
inline constexpr StringLiteral AtomicSharedPointer = "_ZN*St10_Sp_atomicI*";
inline constexpr StringLiteral SwapPointers = "_ZSt4swapIP*";
inline constexpr StringLiteral HardwareConcurrency =
    "_ZNSt6thread20hardware_concurrencyEv";
inline constexpr StringLiteral InsertValue = "_ZNSolsE*";
inline constexpr StringLiteral InsertText = "_ZStlsI*";

/// Whether Symbol is std::cout, std::cerr or std::clog.
inline bool isOutputStream(llvm::StringRef Symbol) {
  return Symbol == "_ZSt4cout" || Symbol == "_ZSt4cerr" ||
         Symbol == "_ZSt4clog";
}

/// Whether Symbol is of a function in namespace std.
inline bool isStandard(llvm::StringRef Symbol) {
  return Symbol.starts_with("_ZSt") || Symbol.starts_with("_ZNSt") ||
         Symbol.starts_with("_ZNKSt");
}

/// Whether Symbol fits Pattern, which is one of the names above.
inline bool fits(llvm::StringRef Symbol, llvm::StringRef Pattern) {
  if (!Pattern.contains('*'))
    return Symbol == Pattern;
  auto [Head, Rest] = Pattern.split('*');
  if (!Symbol.consume_front(Head))
    return false;
  for (size_t Skipped = 0; Skipped <= Symbol.size(); ++Skipped)
    if (fits(Symbol.drop_front(Skipped), Rest))
      return true;
  return false;
}

} // namespace fencepost::libstdcxx

#endif
