// How a model of a library function is declared, and the accesses models share.

#ifndef FENCEPOST_INTERCEPTORS_INTERCEPTOR_H
#define FENCEPOST_INTERCEPTORS_INTERCEPTOR_H

#include "program/Hooks.h"

#include <cerrno>
#include <type_traits>

/// The library's own definition of Name, as a pointer to a function of Type.
#define FENCEPOST_REAL(Type, Name)                                             \
  ([] {                                                                        \
    static void *Found;                                                        \
    if (!Found)                                                                \
      Found = ::fencepost::requireSymbol(#Name);                               \
    return reinterpret_cast<std::add_pointer_t<Type>>(Found);                  \
  }())

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are lists and types.
#define FENCEPOST_MODEL(Symbol, Result, Name, Parameters, Arguments)           \
  static Result model_##Name Parameters;                                       \
  FENCEPOST_EXPORT Result entry_##Name Parameters __asm__(Symbol);             \
  Result entry_##Name Parameters {                                             \
    if (!::fencepost::inProgram())                                             \
      return FENCEPOST_REAL(Result Parameters, Name) Arguments;                \
    return model_##Name Arguments;                                             \
  }                                                                            \
  static Result model_##Name Parameters
// NOLINTEND(bugprone-macro-parentheses)

/// Heads the model of a function whose calls are taken from every library.
#define FENCEPOST_INTERPOSE(Result, Name, Parameters, Arguments)               \
  FENCEPOST_MODEL(#Name, Result, Name, Parameters, Arguments)

/// Heads the model of a function listed in Wrapped.def. Only instrumented code
/// reaches it.
#define FENCEPOST_WRAP(Result, Name, Parameters, Arguments)                    \
  FENCEPOST_MODEL("__fencepost_wrap_" #Name, Result, Name, Parameters,         \
                  Arguments)

namespace fencepost {

/// A definition other than the runtime's own, or null.
void *findSymbol(const char *Name);
/// As findSymbol, but ends the process if there is none.
void *requireSymbol(const char *Name);

/// A plain read of the program's memory.
template <typename T> T load(const T *From) {
  T Content;
  if constexpr (std::is_scalar_v<T> && sizeof(T) <= sizeof(Value)) {
    Value Bits = loadPlain(From, sizeof(T));
    __builtin_memcpy(static_cast<void *>(&Content), &Bits, sizeof(T));
  } else {
    copyPlain(static_cast<void *>(&Content), From, sizeof(T));
  }
  return Content;
}

/// A plain write to the program's memory.
template <typename T>
void store(T *To, const std::type_identity_t<T> &Content) {
  if constexpr (std::is_scalar_v<T> && sizeof(T) <= sizeof(Value)) {
    Value Bits = 0;
    __builtin_memcpy(&Bits, static_cast<const void *>(&Content), sizeof(T));
    storePlain(static_cast<void *>(To), sizeof(T), Bits);
  } else {
    copyPlain(static_cast<void *>(To), &Content, sizeof(T));
  }
}

/// An atomic load of the program's memory.
template <typename T>
Value loadAtomic(const T *From, Order Ordering, const char *Call) {
  return perform({.Kind = OpKind::Load,
                  .Ordering = Ordering,
                  .Size = sizeof(T),
                  .Cell = addressOf(From)},
                 Call)
      .Old;
}

/// An Update of Cell that is relaxed when it only reads.
template <typename T>
Operation updateOf(T *Cell, Order Ordering, Rule Apply, Value A = 0,
                   Value B = 0) {
  return {.Kind = OpKind::Update,
          .Ordering = Ordering,
          .Size = sizeof(T),
          .Cell = addressOf(Cell),
          .A = A,
          .B = B,
          .Apply = Apply};
}

inline Operation flagged(uint8_t Flags, Operation Op) {
  Op.Flags |= Flags;
  return Op;
}
inline Operation quiet(const Operation &Op) {
  return flagged(Operation::Quiet, Op);
}
inline Operation unfenced(const Operation &Op) {
  return flagged(Operation::Unfenced, Op);
}
/// An Update that takes a lock in the name of its thread, which is Op.A.
inline Operation locking(Operation Op) {
  Op.Purpose = Operation::Locks;
  return quiet(Op);
}
/// An Update that returns a lock which one thread holds at a time.
inline Operation unlocking(Operation Op) {
  Op.Purpose = Operation::Unlocks;
  return quiet(Op);
}
/// Makes an Update acquire also when it only reads.
inline Operation acquiring(Operation Op) {
  Op.FailureOrdering = Order::Acquire;
  return Op;
}

constexpr Effect sleeps() { return {.Does = Effect::Sleep}; }
/// An Update that only reads, as a failed try does. It drains no store buffer.
constexpr Effect reads() { return {.Does = Effect::Read, .Unfenced = true}; }
/// Marks the failure of a try or of a timed wait.
constexpr Effect givingUp(Effect Does) {
  Does.GivesUp = true;
  return Does;
}
constexpr Effect writes(Value New) {
  return {.Does = Effect::Write, .New = New};
}

/// For a change that the library makes with a plain store.
constexpr Effect writesUnfenced(Value New) {
  return {.Does = Effect::Write, .Unfenced = true, .New = New};
}

/// The Rule that writes A over any value.
inline Effect replace(const Operation &Op, Value, unsigned) {
  return writes(Op.A);
}

/// The running thread as a lock's word names it: one byte, never zero.
inline Value ownerCode() { return raw(currentThread()) + 1; }

inline ThreadId ownerOf(Value Code) { return static_cast<ThreadId>(Code - 1); }

inline Value valueOf(const void *Pointer) { return raw(addressOf(Pointer)); }

/// Fails the way a system call does.
inline int failWith(int Error) {
  setErrno(Error);
  return -1;
}

/// Calls a function that the program supplied, which need not be instrumented.
/// Remembered must determine what the caller does afterwards: it stands for the
/// caller's locals in the thread's state.
template <typename Result, typename... Parameters>
Result callBack(Value Remembered, Result (*Function)(Parameters...),
                std::type_identity_t<Parameters>... Arguments) {
  Callback Scope(Remembered);
  Scope.announce(reinterpret_cast<const void *>(Function));
  return Function(Arguments...);
}

} // namespace fencepost

#endif
