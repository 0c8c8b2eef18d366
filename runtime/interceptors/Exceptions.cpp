// Orders the threads that share an exception through std::exception_ptr.
//
// The C++ library counts an exception's owners with atomics that the search
// cannot see. Each owner that lets go first updates a side cell, so that the
// last one destroys the object after the others have used it.

#include "interceptors/Interceptor.h"

#include <unwind.h>

namespace fencepost {
namespace {

/// The header that the Itanium C++ ABI puts before a thrown object.
struct ExceptionHeader {
  /// In the header that std::rethrow_exception makes, the object.
  void *Primary;
  std::array<void *, 9> Handling;
  _Unwind_Exception Unwinding;
};

constexpr _Unwind_Exception_Class Thrown = 0x474e5543432b2b00; // "GNUCC++\0"
constexpr _Unwind_Exception_Class Rethrown = Thrown + 1;

void *caughtObject() {
  auto *Header = *FENCEPOST_REAL(ExceptionHeader * *(), __cxa_get_globals)();
  if (Header && Header->Unwinding.exception_class == Rethrown)
    return Header->Primary;
  return Header && Header->Unwinding.exception_class == Thrown ? Header + 1
                                                               : nullptr;
}

Effect touch(const Operation &, Value Old, unsigned) { return writes(Old); }

void letGo(void *Object, const char *Call) {
  if (Object)
    perform(updateOf(pointerTo<Value>(sideCell(Object)), Order::AcqRel, touch),
            Call);
}

/// A base class that holds a std::exception_ptr.
struct ExceptionHolder {
  void *Methods;
  void *Exception;
};

} // namespace

FENCEPOST_WRAP(void, __cxa_end_catch, (), ()) {
  letGo(caughtObject(), "the end of a catch");
  callBack(0, FENCEPOST_REAL(void(), __cxa_end_catch));
}

FENCEPOST_WRAP(void, _ZNSt15__exception_ptr13exception_ptr10_M_releaseEv,
               (void **Pointer), (Pointer)) {
  letGo(load(Pointer), "std::exception_ptr");
  callBack(0,
           FENCEPOST_REAL(void(void **),
                          _ZNSt15__exception_ptr13exception_ptr10_M_releaseEv),
           Pointer);
}

// The constructor and destructor of std::__future_base::_Result_base, and the
// destructor of std::nested_exception, as a derived class calls them.
FENCEPOST_WRAP(void, _ZNSt13__future_base12_Result_baseC2Ev,
               (ExceptionHolder * Base), (Base)) {
  store(&Base->Exception, nullptr);
}

FENCEPOST_WRAP(void, _ZNSt13__future_base12_Result_baseD2Ev,
               (ExceptionHolder * Base), (Base)) {
  if (load(&Base->Exception))
    model__ZNSt15__exception_ptr13exception_ptr10_M_releaseEv(&Base->Exception);
}

FENCEPOST_WRAP(void, _ZNSt16nested_exceptionD2Ev, (ExceptionHolder * Base),
               (Base)) {
  model__ZNSt13__future_base12_Result_baseD2Ev(Base);
}

} // namespace fencepost
