// What a thread asks of the search, and the answer it gets.

#ifndef FENCEPOST_PROGRAM_OPERATION_H
#define FENCEPOST_PROGRAM_OPERATION_H

#include "model/Model.h"

namespace fencepost {

enum class OpKind : uint8_t {
  Load,
  Store,  ///< Of A.
  Update, ///< An atomic read, and perhaps a write, as Apply decides.
  Fence,  ///< Of the Variety A.
  Create, ///< Of thread A.
  /// Of thread A. If B is not zero, of all the threads whose joinBit it has.
  Join,
  Finish,
  Exit, ///< The process ends; the thread never finishes.
  /// A value below A. If B is set, all but zero are spurious, and B counts the
  /// spurious returns in a row that this would make.
  Choose,
  Enter,
  Leave,
  Noncritical,
  Pause,    ///< A long local loop lets the others run, so that its races show.
  Allocate, ///< The address for A bytes aligned to B; see
            ///< RunMode::PlacesBlocks.
  AtomicBegin,
  AtomicEnd,
  // A thread that asks for one of the rest is never resumed by a search, unless
  // it is Doubted.
  Wait, ///< A loop has gone round without changing anything.
  /// For the Drop A. If B is set, it is as good as a Wait after the last read.
  Dropped,
  Cut, ///< A loop reached the bound.
  Halt ///< A failure, a refusal or a limit ended the execution.
};

/// Only threads below this number can be joined together.
inline constexpr unsigned JoinSetBits = 64;
constexpr Value joinBit(ThreadId T) {
  return raw(T) < JoinSetBits ? Value{1} << raw(T) : 0;
}

struct Operation;

/// What an Update makes of one value that it might read.
struct Effect {
  enum Action : uint8_t {
    Sleep, ///< It cannot take this value, and waits for another.
    Read,
    Write
  };

  Action Does = Sleep;
  /// Allowed, but no progress may depend on it. Never variant zero.
  bool Spurious = false;
  bool More = false; ///< The next variant exists too.
  /// The library does this without an atomic instruction, so it drains no store
  /// buffer.
  bool Unfenced = false;
  bool GivesUp = false; ///< A try or a timed wait fails instead of sleeping.
  /// It cannot happen with this value, but may with load buffering. A search
  /// follows it only to find the writes that may then be early.
  bool IsSupposed = false;
  Value New = 0;
};

/// A pure function of its arguments. Variants count from zero, and each is
/// explored. If variant zero sleeps there are no others.
using Rule = Effect (*)(const Operation &, Value Old, unsigned Variant);

struct Operation {
  enum Flag : uint8_t {
    /// Its write does not keep a round from being a wait; see hold() in
    /// Calls.h. Once
    /// it has written, the thread's future must not depend on what it read.
    Quiet = 1,
    /// Bookkeeping of the runtime's: it orders no other access on any model.
    Unfenced = 2,
    AlwaysWrites = 4, ///< An Update that races with reads even while it waits.
    Linked = 8,       ///< A load-linked.
    Conditional =
        16,         ///< A store-conditional: it writes only if the link holds.
    Discarded = 32, ///< An Update whose result the program does not use.
    /// An Unfenced update that acquires nothing, but after which an Informed
    /// load sees its thread's earlier stores; see interceptors/Futex.cpp.
    Announces = 64,
    Informed = 128
  };

  OpKind Kind = OpKind::Halt;
  Order Ordering = Order::Relaxed;
  Order FailureOrdering = Order::Relaxed; ///< Of an Update that only reads.
  uint8_t Size = 0;
  uint8_t Flags = 0;
  UpdateKind Arithmetic = UpdateKind::Exchange;
  enum Role : uint8_t {
    Other,
    /// An Update of a library's lock. A is its thread's name, and nothing else
    /// of it is.
    Locks,
    Unlocks, ///< Likewise. No other thread can write the cell until this has.
    /// A load or an addition of a library's header. A machine runs it as it
    /// does the program's own.
    Inlined,
    /// Of a Dropped. The graph search resumes the thread, only to find the
    /// writes that may be early; see Effect::IsSupposed.
    Doubted
  } Purpose = Other;
  Address Cell = Address::Null;
  Value A = 0;
  Value B = 0;
  Rule Apply = nullptr;
};

/// Whether an operation, with this effect, empties its thread's store buffer.
constexpr bool drains(const Operation &Op, const Effect &Does) {
  switch (Op.Kind) {
  case OpKind::Store:
  case OpKind::Fence:
    return drainsAsStoreOrFence(Op.Ordering);
  case OpKind::Update:
    return !(Op.Flags & Operation::Unfenced) && !Does.Unfenced;
  case OpKind::Create:
  case OpKind::Join:
  case OpKind::Finish:
  case OpKind::Exit:
  case OpKind::AtomicBegin:
  case OpKind::AtomicEnd:
    return true;
  default:
    return false;
  }
}

/// An operation with this effect, as a machine is to run it.
constexpr Action actionOf(const Operation &Op, const Effect &Does,
                          Variety Computes) {
  static_assert(raw(OpKind::Fence) == Action::Fence);
  if (Op.Kind > OpKind::Fence)
    return {.Drains = drains(Op, Does)};
  Action Made{static_cast<Action::Form>(Op.Kind), Op.Ordering, drains(Op, Does),
              Op.Kind == OpKind::Fence ? static_cast<Variety>(Op.A) : Computes};
  if (Op.Kind != OpKind::Update)
    return Made;
  bool Fails = Does.Does != Effect::Write;
  if (Fails) {
    Made.Kind = Action::Load;
    Made.Ordering = Op.FailureOrdering;
  } else if (!Made.Drains && !(Op.Flags & Operation::Announces)) {
    Made.Ordering = acquires(Op.Ordering) ? Order::Acquire : Order::Relaxed;
  }
  if (Computes == Variety::CompareExchange)
    Made.OtherOrdering = Fails ? Op.Ordering : Op.FailureOrdering;
  return Made;
}

struct Answer {
  /// What a write means to a waiting loop.
  enum Significance : uint8_t {
    None,
    Restore, ///< It repeats the thread's own last store to the cell.
    Visible
  };

  Value Old = 0;        ///< What was read, overwritten or chosen.
  uint32_t Variant = 0; ///< Of an Update.
  bool Wrote = false;
  Significance Change = None;
};

} // namespace fencepost

#endif
