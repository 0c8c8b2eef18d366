// The notes that one stage of the pass leaves in the IR for a later one: marks
// on instructions, and calls that stand for something else.

#ifndef FENCEPOST_LIB_MARKS_H
#define FENCEPOST_LIB_MARKS_H

#include "fencepost/abi/Form.h"

#include "llvm/ADT/SmallVector.h"
#include "llvm/ADT/StringRef.h"
#include "llvm/ADT/Twine.h"

namespace llvm {
class AllocaInst;
class CallBase;
class DbgVariableRecord;
class Function;
class Instruction;
class Value;
} // namespace llvm

namespace fencepost {

enum class Mark : uint8_t {
  /// The access is volatile in the source. LLVM's own volatile bit cannot say
  /// so, as simplify sets it on every access that must not be optimised away.
  Volatile,
  Assembly,      ///< Lowered from inline assembly. The text is its Form.
  Member,        ///< The text is the member that an access names.
  Refusal,       ///< The text is what a placeholder call stands for.
  Signed,        ///< An addition whose overflow the source leaves undefined.
  DivisionGuard, ///< The test of whether a divisor is zero.
  Declaration,   ///< The store that makes a local indeterminate.
  /// On a read, or on a use of an indeterminate value. They become
  /// Site::Decides (the value decides a branch or an address) and Site::Passes
  /// (it is passed on).
  Decides,
  Passes,
  /// On accesses. They become the Site flags of these names.
  Idle,
  Printed,
  Counts,
  /// An empty assembly statement, whose operand gives a control dependency.
  Controls,
  Depends ///< One whose result depends on all its operands.
};

/// False if the environment says FENCEPOST_SHORTCUTS=off.
bool takesShortcuts();

void setMark(llvm::Instruction &I, Mark Which, llvm::StringRef Text = "");
bool hasMark(const llvm::Instruction &I, Mark Which);
/// Empty if the mark is absent.
llvm::StringRef markText(const llvm::Instruction &I, Mark Which);

/// Marks I as assembly of this form.
void setForm(llvm::Instruction &I, Form Exactly);
Form formOf(const llvm::Instruction &I);

/// Inserts a placeholder call. If the program reaches it, the runtime refuses
/// the program as not modelled, and names What, a noun phrase.
void refuseBefore(llvm::Instruction &I, const llvm::Twine &What);
/// As refuseBefore, and erases I.
void refuseInstead(llvm::Instruction &I, const llvm::Twine &What);
/// Erases I, which may be an invoke or asm goto, as if it had completed with
/// Result, or else with zero.
void replaceAndErase(llvm::Instruction &I, llvm::Value *Result = nullptr);

/// The source variables that a local holds, in either form of debug
/// information.
llvm::SmallVector<llvm::DbgVariableRecord *> variablesIn(llvm::AllocaInst &);

/// Whether V is the marker at which a local's scope begins, or ends.
bool isLifetimeStart(const llvm::Value *V);
bool isLifetimeEnd(const llvm::Value *V);

void setInstrumented(llvm::Function &F);
bool isInstrumented(const llvm::Function &F);
bool needsInstrumenting(const llvm::Function &F);

/// The callee's name if Call goes straight to a function that the module does
/// not define; otherwise empty.
llvm::StringRef libraryCallee(const llvm::CallBase &Call);
/// As libraryCallee, for any value. Empty unless it is a call that does not end
/// its block.
llvm::StringRef plainCallee(const llvm::Value &V);
/// `void (int)`: a probe, which `fencepost fix` puts in the source at each
/// place where it may try a fence.
inline constexpr llvm::StringLiteral ProbeName = "__fencepost_probe";
bool isProbe(const llvm::Instruction &I);
/// `i64 ()`: the content of a local that has not been set.
inline constexpr llvm::StringLiteral IndeterminateName =
    "fencepost.indeterminate";
/// `void (i1)`: a value is used that is indeterminate if the argument says so.
inline constexpr llvm::StringLiteral IndeterminateUseName =
    "fencepost.use_indeterminate";
/// A call of rand or random.
bool isDraw(const llvm::Value &V);
/// `{seconds, nanoseconds} (clock)`: stands for a clock_gettime that succeeds.
inline constexpr llvm::StringLiteral ClockByValue = "fencepost.clock";
/// A call that does nothing but return the time.
bool isClockReading(const llvm::Value &V);

} // namespace fencepost

#endif
