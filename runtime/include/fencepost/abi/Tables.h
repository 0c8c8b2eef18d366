// The constant tables that the pass emits and the runtime reads.

#ifndef FENCEPOST_ABI_TABLES_H
#define FENCEPOST_ABI_TABLES_H

#include "fencepost/abi/Form.h"

#include <array>
#include <cstdint>

namespace fencepost {

/// Changes whenever a table or a hook does.
inline constexpr uint32_t AbiVersion = 4;

/// The eight bytes before the entry of each instrumented function that can be
/// called from another module or through a pointer. The eight before those have
/// a bit for each of its parameters that decides nothing.
inline constexpr uint64_t FunctionMarker = 0x74736f7065636e46;

/// Set in an array's own address, in place of an element that lies outside it.
inline constexpr uint64_t OverrunTag = uint64_t{1} << 62;

enum class Order : uint8_t { Plain, Relaxed, Acquire, Release, AcqRel, SeqCst };

constexpr bool acquires(Order O) {
  return O == Order::Acquire || O >= Order::AcqRel;
}
constexpr bool releases(Order O) { return O >= Order::Release; }

enum class SiteKind : uint8_t {
  Load,
  Store,
  Update,
  CompareExchange,
  Fence,
  Range, ///< A copy, fill or clobber.
  Call,
  Loop,
  Locals, ///< The life of locals whose address is taken begins or ends.
  Refusal
};

enum class UpdateKind : uint8_t {
  Exchange,
  Add,
  Sub,
  And,
  Nand,
  Or,
  Xor,
  Max,
  Min,
  UMax,
  UMin,
  FAdd,
  FSub,
  FMax,
  FMin
};

/// One level of a source position. Code that was inlined has several.
struct SourcePosition {
  const char *File;      ///< As the compiler was given it.
  const char *Directory; ///< What a relative File is relative to.
  const char *Function;
  const SourcePosition *InlinedAt;
  uint32_t Line;
  uint16_t Column;
  bool InSystemHeader;
};

/// A place where instrumented code calls the runtime or another function.
struct Site {
  enum Flag : uint16_t {
    Volatile = 1,
    Weak = 2,       ///< A compare-exchange that may fail spuriously.
    Assembly = 4,   ///< Lowered from inline assembly.
    Probe = 8,      ///< A place for a fence; Size is the probe's number.
    Variadic = 16,  ///< In a function that has variable arguments.
    Discarded = 32, ///< An update or a call whose result is not used.
    /// What it reads is sure to decide a branch or an address.
    Decides = 64,
    /// What it reads goes elsewhere than back into memory, as a neighbour of a
    /// bit-field does.
    Passes = 128,
    /// An atomic access that the compiler knows may be misaligned, and leaves
    /// to a library.
    Unaligned = 256,
    /// What it reads decides nothing, if the cell is a tally: it sets a pause,
    /// goes back into the cell, or goes to the callees that pass_tally names.
    Idle = 512,
    Printed = 1024, ///< As Idle, but it is printed too.
    Counts = 2048,  ///< It writes a cell from what an idle read found there.
    /// The labels of its operands are in the Frame. Otherwise they have none.
    Labelled = 4096,
    Carries = 8192, ///< So are those of the words that it copies.
    /// What it reads gives a control dependency before its function makes any
    /// atomic or volatile write, calls or returns.
    Branches = 16384
  };

  const SourcePosition *Where; ///< Never null.
  /// Call: the symbol of a direct callee. Loop: the source names of the
  /// variables it carries. Refusal: what is not modelled. Access: the member
  /// accessed, such as ".next", if known. Otherwise null.
  const char *Name;
  /// The slots of the Frame that the rest of the function depends on.
  const uint16_t *LiveSlots;
  uint16_t LiveCount;
  /// Of an access, in bytes. Of a call: how many labels its arguments have.
  uint16_t Size;
  SiteKind Kind;
  Order Ordering; ///< A Relaxed fence does nothing.
  Order FailureOrdering;
  UpdateKind Update;
  uint16_t Flags;
  Form Exactly;
};

struct Variable;

/// As much of a source type as it takes to name a part and print a value.
struct Type {
  enum Form : uint8_t { Signed, Unsigned, Float, Pointer, Array, Record };

  const Type *Element;     ///< Of an Array.
  const Variable *Members; ///< Of a Record. They overlap in a union.
  uint64_t Size;
  uint32_t MemberCount;
  Form Kind;
};

/// A global, a local or a member.
struct Variable {
  /// Empty for a member that adds nothing to a name: a base class, an
  /// anonymous union, the inside of std::atomic or std::array.
  const char *Name;
  const Type *Shape; ///< Null if unknown.
  /// A global's address, or the offset in the record or block of locals.
  uint64_t Place;
  uint64_t Size;
};

/// A function's locals whose address is taken. They live on a stack of the
/// runtime's, so that the machine stack is private to its thread.
struct LocalsLayout {
  const char *Function;
  const Variable *Locals;
  uint64_t Count;
  /// So many of the first live as long as the function. The others have scopes.
  uint64_t Lasting;
};

/// What one translation unit registers before any constructor runs.
struct ModuleTable {
  uint32_t Version; ///< AbiVersion; first in every version.
  uint32_t SiteCount;
  const Site *Sites;
  const Variable *Globals;
  uint64_t GlobalCount;
  /// Thread-local variables. Place is the address of a function `void *()`
  /// that returns the variable's native address.
  const Variable *ThreadLocals;
  uint64_t ThreadLocalCount;
  /// The red zone after each global that has one, under that global's name.
  const Variable *RedZones;
  uint64_t RedZoneCount;
  uint64_t Digest; ///< Of the module's code: the same for the same source.
};

/// Stands for the scheduled reads of a thread that a value depends on; see
/// program/Labels.h. It means nothing under a model without dependencies.
enum class Label : uint32_t { None = 0 };
/// Set in a label, it says that those reads only pick the value among others.
inline constexpr uint32_t PickBit = 1;

/// The labels in a Frame. A call passes one for each eight bytes of its
/// arguments there, and gets those of its result back. An access passes those
/// of its address and its operands, and gets back those of the old value and of
/// a compare-exchange's success. A copy passes those of its two addresses; from
/// FirstCarried on are those of the words on the machine stack's side.
inline constexpr unsigned FrameLabels = 10, FirstCarried = 2;

/// The record of a running function, on the machine stack. Eight-byte slots
/// follow it, one or more for each value that is live across some site,
/// written where the value is defined.
///
/// A function sets Caller from `__fencepost_frame` on entry and restores that
/// on return. Before a call it sets At and points `__fencepost_frame` at its
/// own record. Hooks take both as arguments instead.
struct Frame {
  Frame *Caller;
  const Site *At;
  std::array<Label, FrameLabels> Labels;
};

/// The runtime's notes on one run of a loop, on the machine stack.
struct LoopState {
  uint64_t Effects;
  uint64_t Counted;
  uint32_t Operations;
  uint32_t Restores;
  uint32_t Rounds;
  uint32_t Repeats;
  uint32_t LocalRounds;
  uint32_t LockSteps;
  uint32_t Laps;
  bool HasGoneRound;
  Order OrderOnEntry;
  bool HasKeptRound; ///< See program/Sightings.h.
};

/// How the values that a loop carries into the next round compare with those of
/// the round that ends. A loop's counters are its idle values and at most one
/// spin counter; see program/Counters.cpp.
enum RoundFlag : uint16_t {
  AllSame = 1,
  /// All but the counters are the same once the loop's first tests are passed,
  /// and the next round will pass them.
  OthersSame = 2,
  /// All are the same but one. That came from an atomic load just before the
  /// loop, and now comes from the round's last access, a compare-exchange of
  /// the same cell.
  OnlyReloaded = 4,
  IdleSame = 8,
  CounterStayed = 16, ///< Or there is no spin counter.
  CounterStepped = 32,
  CounterRests = 64, ///< It has stepped, but is past all its thresholds.
  MayJump = 128,
  FollowsJump = 256, ///< The counter has not moved since it jumped.
  NextLeaves = 512   ///< The next round will fail one of those first tests.
};

/// A spin of no more tries than this is run as it is.
inline constexpr uint64_t FewTries = 3;

/// What a loop is to do with its counters.
enum class CountAction : uint8_t {
  Count,
  Hold, ///< Idle values stay as they were, and so does a counter that rests.
  Jump  ///< As Hold, and the spin counter goes to the last round that is alike.
};

/// Where a loop's counter goes.
enum class CountUse : uint8_t {
  Argument, ///< (callee, the number of the parameter)
  Write,    ///< (cell, size)
  Print,
  Bound ///< (null, whether a threshold's bound has changed since a jump)
};

struct CompareExchangeResult {
  uint64_t Old;
  uint64_t Exchanged;
};

} // namespace fencepost

#endif
