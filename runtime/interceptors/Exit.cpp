// The ends of the process, orderly or not, and the handlers that run before.

#include "interceptors/Exit.h"

#include "interceptors/Interceptor.h"
#include "interceptors/Libraries.h"
#include "interceptors/Records.h"
#include "support/Interner.h"

#include <cstdlib>
#include <cxxabi.h>
#include <typeinfo>

namespace fencepost {
namespace {

using Destructor = void (*)(void *);

/// Immutable lists of calls to make. A link has these words.
enum LinkWord : uint8_t { CalledFunction, CalledArgument, RestOfList };
Interner Handlers;

Value prepend(Value Function, Value Argument, Value List) {
  RuntimeScope Scope;
  return Handlers.intern(std::array{Function, Argument, List});
}

Value restOf(Value List) { return Handlers[List][RestOfList]; }

Value codeOf(Destructor Function) {
  return reinterpret_cast<uintptr_t>(Function);
}

void runFirst(Value List, Value Remembered) {
  Interner::Words First = Handlers[List];
  callBack(
      Remembered,
      reinterpret_cast<Destructor>(pointerTo(Address{First[CalledFunction]})),
      pointerTo(Address{First[CalledArgument]}));
}

Effect push(const Operation &Op, Value Old, unsigned) {
  return writes(prepend(Op.A, Op.B, Old));
}

Effect pop(const Operation &, Value Old, unsigned) {
  return Old ? writes(restOf(Old)) : reads();
}

int addHandler(Value *List, Destructor Function, void *Argument,
               const char *Call) {
  perform(
      updateOf(List, Order::Release, push, codeOf(Function), valueOf(Argument)),
      Call);
  return 0;
}

void runHandlers(Value *List, const char *Call) {
  while (Value First = perform(updateOf(List, Order::Acquire, pop), Call).Old)
    runFirst(First, valueOf(List));
}

int addThreadLocal(Destructor Function, void *Object) {
  Value *List = &thisThread().Destructors;
  store(List, prepend(codeOf(Function), valueOf(Object), load(List)));
  return 0;
}

const char *nameOf(const std::type_info &Type) {
  RuntimeScope Scope;
  char *Name = abi::__cxa_demangle(Type.name(), nullptr, nullptr, nullptr);
  const char *Kept = keepText(Name ? Name : Type.name()).data();
  std::free(Name);
  return Kept;
}

} // namespace

void destroyThreadLocals() {
  Value *List = &thisThread().Destructors;
  while (Value First = load(List)) {
    store(List, restOf(First));
    runFirst(First, valueOf(List));
  }
}

void exitFromMain(int Status) {
  destroyThreadLocals();
  makeFuturesReady();
  runHandlers(&thisProcess().ExitHandlers, "exit");
  // The entries that are not instrumented are the C library's own.
  auto Finalizers = executableFinalizers();
  for (size_t Left = Finalizers.size(); Left-- > 0;)
    if (isInstrumented(reinterpret_cast<const void *>(Finalizers[Left])))
      callBack(Left, Finalizers[Left]);
  exitProcess(Status);
}

FENCEPOST_INTERPOSE(void, exit, (int Status), (Status)) {
  exitFromMain(Status);
}

FENCEPOST_INTERPOSE(void, _exit, (int Status), (Status)) {
  exitProcess(Status);
}

FENCEPOST_INTERPOSE(void, _Exit, (int Status), (Status)) {
  model__exit(Status);
}

FENCEPOST_INTERPOSE(void, quick_exit, (int Status), (Status)) {
  runHandlers(&thisProcess().QuickExitHandlers, "quick_exit");
  model__exit(Status);
}

FENCEPOST_INTERPOSE(int, __cxa_atexit,
                    (Destructor Function, void *Argument, void *Object),
                    (Function, Argument, Object)) {
  return addHandler(&thisProcess().ExitHandlers, Function, Argument, "atexit");
}

// The C library has atexit and at_quick_exit only as stubs that are linked into
// each program, so there is no definition to pass a call on to.
FENCEPOST_EXPORT int
wrapAtExit(Destructor Function) __asm__("__fencepost_wrap_atexit");
int wrapAtExit(Destructor Function) {
  return entry___cxa_atexit(Function, nullptr, nullptr);
}

FENCEPOST_INTERPOSE(int, __cxa_at_quick_exit,
                    (Destructor Function, void *Object), (Function, Object)) {
  return addHandler(&thisProcess().QuickExitHandlers, Function, nullptr,
                    "at_quick_exit");
}

FENCEPOST_EXPORT int
wrapAtQuickExit(Destructor Function) __asm__("__fencepost_wrap_at_quick_exit");
int wrapAtQuickExit(Destructor Function) {
  return entry___cxa_at_quick_exit(Function, nullptr);
}

FENCEPOST_INTERPOSE(int, __cxa_thread_atexit_impl,
                    (Destructor Function, void *Argument, void *Object),
                    (Function, Argument, Object)) {
  return addThreadLocal(Function, Argument);
}

FENCEPOST_WRAP(int, __cxa_thread_atexit,
               (Destructor Function, void *Argument, void *Object),
               (Function, Argument, Object)) {
  return model___cxa_thread_atexit_impl(Function, Argument, Object);
}

// Not declared by FENCEPOST_INTERPOSE, since it needs its return address.
FENCEPOST_EXPORT void entryAbort() __asm__("abort");
void entryAbort() {
  if (!inProgram())
    FENCEPOST_REAL(void(), abort)();
  if (!isSupportCode(__builtin_return_address(0)))
    fail(FailureKind::Crash, "the program called abort");
  auto *Current = reinterpret_cast<std::type_info *(*)()>(
      findSymbol("__cxa_current_exception_type"));
  if (const std::type_info *Type = Current ? Current() : nullptr)
    fail(FailureKind::Crash,
         "std::terminate was called, with an exception of type %s",
         nameOf(*Type));
  fail(FailureKind::Crash, "std::terminate was called");
}

FENCEPOST_INTERPOSE(void, __assert_fail,
                    (const char *Expression, const char *File, unsigned Line,
                     const char *Function),
                    (Expression, File, Line, Function)) {
  fail(FailureKind::Assertion, "assertion failed: %s", Expression);
}

// std::__glibcxx_assert_fail, behind _GLIBCXX_ASSERTIONS.
FENCEPOST_WRAP(void, _ZSt21__glibcxx_assert_failPKciS0_S0_,
               (const char *File, int Line, const char *Function,
                const char *Expression),
               (File, Line, Function, Expression)) {
  model___assert_fail(Expression, File, Line, Function);
}

} // namespace fencepost
