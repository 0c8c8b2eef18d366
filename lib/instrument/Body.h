// The state of one function while it is instrumented, and the stages that work
// on it.

#ifndef FENCEPOST_LIB_INSTRUMENT_BODY_H
#define FENCEPOST_LIB_INSTRUMENT_BODY_H

#include "instrument/Rounds.h"
#include "tables/Abi.h"
#include "tables/SiteTable.h"
#include "tables/VariableTable.h"

#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/ValueHandle.h"

namespace fencepost {

/// A call during which the thread may be suspended.
struct PlacedSite {
  llvm::CallBase *Call;
  SiteIndex Index;
  /// Values that count as live here even if nothing later uses them.
  llvm::SmallVector<llvm::WeakTrackingVH, 3> Needs;
};

/// A read that is idle if a parameter of a function from elsewhere is.
struct PassedRead {
  llvm::Instruction *Read;
  llvm::Function *Callee;
  unsigned Parameter;
};

class Body {
public:
  Body(llvm::Function &F, SiteTable &Table, VariableTable &Variables,
       Influence &Values)
      : F(F), M(*F.getParent()), Table(Table), Variables(Variables),
        Values(Values) {}

  /// Room on the machine stack, which no other thread can see.
  llvm::AllocaInst *temporary(llvm::Type *Shape, const llvm::Twine &Name);
  /// The function's Frame; addFrame gives it its final size.
  llvm::AllocaInst *frame();
  SiteIndex addSite(SiteInfo Info, const llvm::DebugLoc &Where);
  /// Calls Hook with the frame, a new site and Arguments, of which integers
  /// are widened.
  llvm::CallInst *callHook(llvm::IRBuilder<> &B, llvm::FunctionCallee Hook,
                           const SiteInfo &Info,
                           llvm::ArrayRef<llvm::Value *> Arguments,
                           llvm::ArrayRef<llvm::Value *> Needs = {});
  /// The address of `__fencepost_frame`.
  llvm::Constant *currentFrame();

  llvm::Function &F;
  llvm::Module &M;
  SiteTable &Table;
  VariableTable &Variables;
  Influence &Values;
  std::vector<PlacedSite> Sites;
  std::vector<PassedRead> PassedReads;
  /// Instructions that only compute arguments for the runtime. Liveness ignores
  /// their operands, so they add nothing to a thread's state.
  llvm::SmallPtrSet<const llvm::Instruction *, 8> Bookkeeping;

private:
  llvm::AllocaInst *Record = nullptr;
};

/// The bits of V in 64-bit integers or pointers, without any padding.
llvm::SmallVector<llvm::Value *, 2> toWords(llvm::IRBuilder<> &B,
                                            llvm::Value *V);
/// The last point at which Block's function still runs, or null if the block
/// does not leave the function.
llvm::Instruction *exitPoint(llvm::BasicBlock &Block);

/// The bytes to leave dead after a variable of this type.
uint64_t redZoneFor(llvm::Type *Shape, const llvm::DataLayout &Layout);
/// Empty for a global that cannot have a red zone, or needs none.
std::optional<PaddedGlobal> planRedZone(llvm::GlobalVariable &Global);
/// Replaces the global by one that ends in its red zone.
void addRedZone(const PaddedGlobal &Plan);

/// A load of which only some bits matter, as Clang compiles a bit-field access.
struct BitFieldAccess {
  llvm::LoadInst *Load;
  /// The field itself for a read; the neighbours that are kept for a write.
  llvm::APInt Used;
  bool Writes;
};
using BitFieldAccesses = llvm::SmallVector<BitFieldAccess, 4>;

// The stages, in their order.

/// Marks the reads whose values are idle, and the writes that put those back.
/// Must precede every hook, also those that look up thread-locals.
void markTallies(Body &Code);
/// Shows the runtime each comparison of two values that may be pointers.
void watchComparisons(Body &Code);
/// Must precede checkIndices, which gives the load and the store of one write
/// different addresses.
BitFieldAccesses findBitFields(llvm::Function &F);
/// Sends each access that leaves its array to an address with the OverrunTag.
void checkIndices(Body &Code);
/// Moves every alloca to the runtime's stack of locals.
void moveLocals(Body &Code);
/// Lets the runtime tell a bit-field that was set from its neighbours. Must
/// follow moveLocals, which would take the frame for one of the locals.
void watchBitFields(Body &Code, const BitFieldAccesses &Accesses);
/// Calls a hook on entry to each loop, and on each back edge.
void instrumentLoops(Body &Code, llvm::ArrayRef<RoundPlan> Plans);
/// Shows the runtime the callee of each of the PassedReads.
void watchPassedReads(Body &Code);
/// Turns each access among Original into a hook, and announces each call.
/// Original holds the instructions that the function had before any stage ran.
void instrumentAccesses(Body &Code, llvm::ArrayRef<llvm::WeakVH> Original);
/// Links the function's Frame into the thread's chain of frames, and gives a
/// slot in it to each value that is live at a site.
void addFrame(Body &Code);
/// Tells the runtime which reads each address, stored value and branch depends
/// on. It comes last, so that labels are no part of a thread's state.
void followDependencies(Body &Code);

} // namespace fencepost

#endif
