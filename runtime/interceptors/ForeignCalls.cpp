// Decides how a call into a library is run when no interceptor takes it.

#include "program/Calls.h"

#include <algorithm>

namespace fencepost {
namespace {

/// Names of symbols; one that ends in '*' stands for all with that prefix.
using Names = std::initializer_list<std::string_view>;

bool isListed(std::string_view Symbol, Names List) {
  return std::ranges::any_of(List, [&](std::string_view Name) {
    return Name.ends_with('*')
               ? Symbol.starts_with(Name.substr(0, Name.size() - 1))
               : Symbol == Name;
  });
}

// The C library's data is not restored on backtracking, so only functions
// without hidden state may be listed for it.

/// These write none of the program's memory.
const Names PureC = {"__ctype_b_loc",
                     "__ctype_get_mb_cur_max",
                     "__ctype_tolower_loc",
                     "__ctype_toupper_loc",
                     "__fdelt_chk",
                     "__fpclassify*",
                     "__isinf*",
                     "__isnan*",
                     "__libc_current_sigrtm*",
                     "__sched_cpualloc",
                     "__sched_cpucount",
                     "__sched_cpufree",
                     "__signbit*",
                     "abs",
                     "copysign*",
                     "div",
                     "ffs",
                     "ffsl",
                     "ffsll",
                     "fileno",
                     "ferror",
                     "finite*",
                     "get_phys_pages",
                     "getdtablesize",
                     "getegid",
                     "geteuid",
                     "getgid",
                     "getpagesize",
                     "getuid",
                     "gnu_get_libc_*",
                     "htonl",
                     "htons",
                     "imaxabs",
                     "imaxdiv",
                     "isalnum",
                     "isalpha",
                     "isascii",
                     "isblank",
                     "iscntrl",
                     "isdigit",
                     "isgraph",
                     "isinf*",
                     "islower",
                     "isnan*",
                     "isprint",
                     "ispunct",
                     "isspace",
                     "isupper",
                     "isw*",
                     "isxdigit",
                     "labs",
                     "ldexp*",
                     "ldiv",
                     "llabs",
                     "lldiv",
                     "ntohl",
                     "ntohs",
                     "difftime",
                     "getenv",
                     "scalbn*",
                     "sched_get_priority_m*",
                     "secure_getenv",
                     "sigisemptyset",
                     "sigismember",
                     "toascii",
                     "tolower",
                     "toupper",
                     "towlower",
                     "towupper"};

/// These write only through their arguments.
const Names SelfContainedC = {"__isoc99_sscanf",
                              "__isoc99_vsscanf",
                              "__sigsetjmp",
                              "sscanf",
                              "strftime",
                              "_setjmp",
                              "frexp*",
                              "confstr",
                              "gethostname",
                              "getrlimit*",
                              "modf*",
                              "pthread_attr_*",
                              "pthread_barrierattr_*",
                              "pthread_condattr_*",
                              "pthread_mutexattr_*",
                              "pthread_rwlockattr_*",
                              "sigaddset",
                              "sigandset",
                              "sigdelset",
                              "sigemptyset",
                              "sigfillset",
                              "sigorset",
                              "uname"};

/// The floating-point environment would leak from one thread to the next, and
/// lgamma leaves its sign in a global.
const Names StatefulMath = {"fe*", "gamma*", "lgamma", "lgammaf", "lgammal"};
const Names WritingMath = {"frexp*", "lgamma_r", "lgammaf_r", "lgammal_r",
                           "modf*",  "remquo*",  "sincos*"};

const Names RefusedCxx = {"_ZNSt13random_device*", "_ZNSt10filesystem*"};

const Names TransparentCxx = {
    // new and delete.
    "_Znw*", "_Zna*", "_Zdl*", "_Zda*",
    // Types and empty members.
    "__dynamic_cast", "__cxa_get_exception_ptr", "_ZNSaI*",
    "_ZNSt3_V215system_categoryEv", "_ZNSt3_V216generic_categoryEv",
    "_ZSt15future_categoryv", "_ZSt18uncaught_exceptionv",
    "_ZSt19uncaught_exceptionsv", "_ZNSt6locale7classicEv",
    // These only pass their arguments on to an interceptor.
    "__once_proxy", "_ZNSt18condition_variable10notify_*",
    "_ZNSt18condition_variableD*", "_ZNSt6thread20hardware_concurrencyEv",
    "_ZNSt10_Sp_lockerD*"};

/// These count references or fill caches with atomics of their own.
const Names SynchronisedCxx = {"_ZNSt6locale*",
                               "_ZNKSt6locale*",
                               "_ZSt9use_facet*",
                               "_ZSt9has_facet*",
                               "_ZNSt15__exception_ptr13exception_ptr*",
                               "_ZSt17current_exceptionv",
                               "_ZSt17rethrow_exception*",
                               "__cxa_end_catch",
                               "_ZNSt11logic_error*",
                               "_ZNSt13runtime_error*",
                               "_ZSt13set_terminate*",
                               "_ZSt15set_new_handler*",
                               "_ZNSt3pmr20set_default_resource*"};

ForeignCall classifyC(std::string_view Symbol) {
  if (isListed(Symbol, PureC))
    return ForeignCall::Transparent;
  return isListed(Symbol, SelfContainedC) ? ForeignCall::Compared
                                          : ForeignCall::Refused;
}

ForeignCall classifyMath(std::string_view Symbol) {
  if (isListed(Symbol, StatefulMath))
    return ForeignCall::Refused;
  return isListed(Symbol, WritingMath) ? ForeignCall::Compared
                                       : ForeignCall::Transparent;
}

ForeignCall classifyCxx(std::string_view Symbol) {
  if (isListed(Symbol, RefusedCxx))
    return ForeignCall::Refused;
  if (isListed(Symbol, TransparentCxx))
    return ForeignCall::Transparent;
  return isListed(Symbol, SynchronisedCxx) ? ForeignCall::Synchronised
                                           : ForeignCall::Compared;
}

} // namespace

ForeignCall classifyForeignCall(std::string_view Symbol,
                                std::string_view Library) {
  Library.remove_prefix(Library.rfind('/') + 1);
  if (isListed(Library, {"libc.so*", "ld-linux*", "linux-vdso*", "libdl.so*",
                         "libpthread.so*", "librt.so*"}))
    return classifyC(Symbol);
  if (Library.starts_with("libm.so"))
    return classifyMath(Symbol);
  if (Library.starts_with("libstdc++.so"))
    return classifyCxx(Symbol);
  // Their atomics and threads would go unseen.
  if (isListed(Library, {"libatomic.so*", "libc++.so*", "libgomp.so*",
                         "libomp.so*", "libtbb*"}))
    return ForeignCall::Refused;
  return Library.starts_with("libgcc_s.so") ? ForeignCall::Compared
                                            : ForeignCall::Traced;
}

} // namespace fencepost
