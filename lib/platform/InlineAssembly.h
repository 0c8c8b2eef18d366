// What the readers of inline assembly for all processors share.

#ifndef FENCEPOST_LIB_PLATFORM_INLINEASSEMBLY_H
#define FENCEPOST_LIB_PLATFORM_INLINEASSEMBLY_H

#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InlineAsm.h"

namespace fencepost {

/// What the call passes for one constraint that is not a clobber.
struct Passed {
  llvm::Type *Shape = nullptr;
  /// The value of an input, or the address of an operand that is passed by
  /// address. Null for an output that is part of the call's result.
  llvm::Value *Argument = nullptr;
  unsigned Size = 0; ///< In bytes; zero for an array of unknown length.
  /// Of an output: how many of its low bytes the program may go on to use.
  unsigned UsedBytes = 0;
};

/// The outputs come first. Clang has split each "+" into one and an input.
std::vector<Passed> operandsOf(llvm::CallInst &Call);

/// The letters of all the alternatives of a constraint.
std::vector<std::string> codesOf(const llvm::InlineAsm::ConstraintInfo &Info);
/// What a refusal calls a statement whose constraints are not understood.
std::string describeConstraints(const llvm::CallBase &Call);

/// A line of LLVM's text, with its operands as the source spells them.
std::string asWritten(llvm::StringRef Line);

unsigned bitsOf(llvm::Type *Shape);
/// Whether one general register holds a value of this type.
bool fitsRegister(llvm::Type *Shape);
/// Given as an integer of its own width, or of one byte for a bool.
llvm::Value *asInteger(llvm::Value *Given, llvm::IRBuilder<> &B);

/// Whether the source computes First and Second by the same expression.
bool areSpelledAlike(const llvm::Value *First, const llvm::Value *Second,
                     unsigned Depth = 0);
/// Looks through casts, and through variables that are assigned once, apart
/// from what inline assembly then puts in them.
llvm::Value *assignedValue(llvm::Value *Given, unsigned Depth = 0);
/// Emits the test of whether a compiler could know that two inputs are equal,
/// and so give them one register.
llvm::Value *mayBeKnownEqual(llvm::Value *First, llvm::Value *Second,
                             llvm::IRBuilder<> &B);

/// Emits a refusal of What that is reached if Condition holds.
void refuseIf(llvm::Value *Condition, const llvm::Twine &What,
              llvm::IRBuilder<> &B);

/// Returns Count empty blocks, one for each instruction since a jump may lead
/// to it, and then a block that starts with Call. What came before Call now
/// leads to the first of them.
llvm::SmallVector<llvm::BasicBlock *, 8> makeBlocks(llvm::CallInst &Call,
                                                    size_t Count);

} // namespace fencepost

#endif
