// pthread_exit, which unwinds the stack through destructors and cleanup
// handlers.
//
// Code compiled with exceptions has landing pads for both. In other code,
// pthread_cleanup_push calls setjmp and registers the buffer; the unwinding
// jumps there when it reaches that frame, and the code asks for it to go on.

#include "interceptors/Interceptor.h"
#include "interceptors/Records.h"
#include "interceptors/Threads.h"

#include <pthread.h>
#include <unwind.h>

namespace fencepost {
namespace {

/// __pthread_unwind_buf_t, with the library's spare words put to use.
struct CleanupBuffer {
  __cancel_jmp_buf_tag Registers;
  CleanupBuffer *Outer;
  Value StackMark; ///< Frames above this address were there at registration.
};
static_assert(sizeof(CleanupBuffer) <= sizeof(__pthread_unwind_buf_t));

CleanupBuffer *innermostCleanup() {
  return static_cast<CleanupBuffer *>(load(&thisThread().Cleanups));
}

_Unwind_Reason_Code visitFrame(int, _Unwind_Action Actions,
                               _Unwind_Exception_Class, _Unwind_Exception *,
                               _Unwind_Context *Context, void *) {
  bool AtEnd = Actions & _UA_END_OF_STACK;
  CleanupBuffer *Cleanup = innermostCleanup();
  if (Cleanup &&
      (AtEnd || _Unwind_GetCFA(Context) > load(&Cleanup->StackMark))) {
    __cancel_jmp_buf_tag Registers = load(&Cleanup->Registers);
    FENCEPOST_REAL(void(void *, int), _longjmp)(&Registers, 1);
  }
  if (AtEnd)
    endThread(load(&thisThread().ExitValue));
  return _URC_NO_REASON;
}

[[noreturn]] void unwind() {
  // Every unwinding writes the same values to this object, so backtracking need
  // not restore it.
  static _Unwind_Exception Exit;
  Exit.exception_cleanup = [](_Unwind_Reason_Code, _Unwind_Exception *) {
    fail(FailureKind::Crash,
         "a handler caught the unwinding of pthread_exit and did not rethrow");
  };
  _Unwind_ForcedUnwind(&Exit, visitFrame, nullptr);
  refuse("pthread_exit through code without unwind tables");
}

} // namespace

FENCEPOST_INTERPOSE(void, pthread_exit, (void *Result), (Result)) {
  store(&thisThread().ExitValue, Result);
  unwind();
}

FENCEPOST_WRAP(void, thrd_exit, (int Result), (Result)) {
  model_pthread_exit(pointerTo(Address{static_cast<uintptr_t>(Result)}));
}

// Not declared by FENCEPOST_INTERPOSE, since it takes its own frame's address
// to be just below its caller's.
FENCEPOST_EXPORT void
registerCleanup(CleanupBuffer *Buffer) __asm__("__pthread_register_cancel");
void registerCleanup(CleanupBuffer *Buffer) {
  if (!inProgram())
    return FENCEPOST_REAL(void(void *), __pthread_register_cancel)(Buffer);
  store(&Buffer->Outer, innermostCleanup());
  store(&Buffer->StackMark, valueOf(__builtin_frame_address(0)));
  store(&thisThread().Cleanups, Buffer);
}

FENCEPOST_INTERPOSE(void, __pthread_unregister_cancel, (CleanupBuffer * Buffer),
                    (Buffer)) {
  store(&thisThread().Cleanups, load(&Buffer->Outer));
}

FENCEPOST_INTERPOSE(void, __pthread_unwind_next, (CleanupBuffer * Buffer),
                    (Buffer)) {
  model___pthread_unregister_cancel(Buffer);
  unwind();
}

FENCEPOST_WRAP(void, __pthread_cleanup_routine,
               (__pthread_cleanup_frame * Handler), (Handler)) {
  if (load(&Handler->__do_it))
    callBack(0, load(&Handler->__cancel_routine), load(&Handler->__cancel_arg));
}

// pthread_cancel is refused, so nothing depends on these settings.
FENCEPOST_INTERPOSE(int, pthread_setcancelstate, (int State, int *Old),
                    (State, Old)) {
  if (Old)
    store(Old, PTHREAD_CANCEL_ENABLE);
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_setcanceltype, (int Type, int *Old),
                    (Type, Old)) {
  if (Old)
    store(Old, PTHREAD_CANCEL_DEFERRED);
  return 0;
}

FENCEPOST_INTERPOSE(void, pthread_testcancel, (), ()) {}

} // namespace fencepost
