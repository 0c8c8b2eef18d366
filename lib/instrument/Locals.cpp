// Moves the locals that need an address to the runtime's stack of locals.

#include "Marks.h"
#include "instrument/Body.h"

#include "llvm/IR/Dominators.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

using namespace llvm;

namespace fencepost {

static Value *height(Body &Code, IRBuilder<> &B) {
  return B.CreateCall(Hooks::hook_height(Code.M), {}, "height");
}

static Value *push(Body &Code, IRBuilder<> &B, Constant *Layout, Value *Size,
                   Align Alignment) {
  return Code.callHook(B, Hooks::hook_push(Code.M), {SiteKind::Locals},
                       {Layout, Size, B.getInt64(Alignment.value())}, Size);
}

static void pop(Body &Code, IRBuilder<> &B, Value *Height) {
  Code.callHook(B, Hooks::hook_pop(Code.M), {SiteKind::Locals}, Height, Height);
}

/// Whether the function does nothing more after I but end the lives of locals.
static bool isLast(const Instruction *I) {
  constexpr unsigned FarEnough = 32;
  for (unsigned Jumps = 0; Jumps < FarEnough;) {
    if (isa<ReturnInst, ResumeInst>(I))
      return true;
    if (I->isTerminator() && I->getNumSuccessors() == 1) {
      I = &I->getSuccessor(0)->front();
      ++Jumps;
    } else if (I->isTerminator() ||
               (I->mayReadOrWriteMemory() && !isLifetimeEnd(I))) {
      break;
    } else {
      I = I->getNextNode();
    }
  }
  return false;
}

/// Whether the function goes on after the local's scope has ended.
static bool hasScope(const AllocaInst &Local) {
  return any_of(Local.users(), isLifetimeStart) &&
         any_of(Local.users(), [](const User *U) {
           return isLifetimeEnd(U) && !isLast(cast<Instruction>(U));
         });
}

static void markScope(Body &Code, const PlacedLocal &Placed) {
  for (User *U : to_vector(Placed.Local->users())) {
    auto *Marker = cast<Instruction>(U);
    if (!Marker->isLifetimeStartOrEnd())
      continue;
    IRBuilder<> B(Marker);
    Code.callHook(B, Hooks::hook_scope(Code.M), {SiteKind::Locals, "scope"},
                  {Placed.Local, B.getInt64(Placed.Size),
                   B.getInt64(isLifetimeStart(U))});
  }
}

/// Pushes one block that holds all of Locals. No two of them share an
/// eight-byte word.
static void pushFixed(Body &Code, IRBuilder<> &B,
                      ArrayRef<AllocaInst *> Locals) {
  const DataLayout &Layout = Code.M.getDataLayout();
  SmallVector<AllocaInst *, 8> Ordered, Scoped;
  for (AllocaInst *Local : Locals)
    (hasScope(*Local) ? Scoped : Ordered).push_back(Local);
  size_t FirstScoped = Ordered.size();
  Ordered.append(Scoped);
  SmallVector<PlacedLocal, 8> Placed;
  uint64_t End = 0;
  Align Alignment;
  for (auto [Index, Local] : enumerate(Ordered)) {
    uint64_t Size = Layout.getTypeAllocSize(Local->getAllocatedType()) *
                    cast<ConstantInt>(Local->getArraySize())->getZExtValue();
    Placed.push_back({Local,
                      alignTo(End, std::max(Local->getAlign(), Align(8))), Size,
                      Index >= FirstScoped});
    End = Placed.back().Offset + std::max<uint64_t>(Size, 1) +
          redZoneFor(Local->getAllocatedType(), Layout);
    Alignment = std::max(Alignment, Local->getAlign());
  }
  Value *Block = push(Code, B, Code.Variables.layout(Code.F, Placed),
                      B.getInt64(End), Alignment);
  for (const PlacedLocal &Each : Placed) {
    if (Each.Scoped)
      markScope(Code, Each);
    Each.Local->replaceAllUsesWith(
        B.CreateConstGEP1_64(B.getInt8Ty(), Block, Each.Offset));
  }
}

/// Handles a variable-length array, or the start or end of its scope.
static Value *resize(Body &Code, IRBuilder<> &B, Instruction &I) {
  if (auto *Local = dyn_cast<AllocaInst>(&I)) {
    Value *Size =
        B.CreateMul(B.CreateZExtOrTrunc(Local->getArraySize(), B.getInt64Ty()),
                    B.getInt64(Code.M.getDataLayout().getTypeAllocSize(
                        Local->getAllocatedType())));
    return push(Code, B, Constant::getNullValue(B.getPtrTy()), Size,
                Local->getAlign());
  }
  if (cast<IntrinsicInst>(I).getIntrinsicID() == Intrinsic::stacksave)
    return height(Code, B);
  pop(Code, B, I.getOperand(0));
  return nullptr;
}

/// Whether the program ends at this landing pad, as in a noexcept function.
static bool terminates(const LandingPadInst &Pad) {
  for (const Instruction &I : *Pad.getParent())
    if (const auto *Call = dyn_cast<CallBase>(&I))
      return Call->getCalledOperand()->getName() == "__clang_call_terminate";
  return false;
}

void moveLocals(Body &Code) {
  SmallVector<AllocaInst *, 8> Fixed;
  SmallVector<Instruction *, 4> Resizes;
  SmallVector<LandingPadInst *, 4> Pads;
  SmallVector<Instruction *, 8> Markers;
  for (Instruction &I : instructions(Code.F)) {
    auto *Local = dyn_cast<AllocaInst>(&I);
    auto *Call = dyn_cast<IntrinsicInst>(&I);
    if (Local && Local->isStaticAlloca())
      Fixed.push_back(Local);
    else if (Local || (Call && is_contained({Intrinsic::stacksave,
                                             Intrinsic::stackrestore},
                                            Call->getIntrinsicID())))
      Resizes.push_back(&I);
    else if (I.isLifetimeStartOrEnd())
      Markers.push_back(&I);
    else if (auto *Pad = dyn_cast<LandingPadInst>(&I); Pad && !terminates(*Pad))
      Pads.push_back(Pad);
  }
  bool HasLocals = !Fixed.empty() || !Resizes.empty();
  if (!HasLocals && Pads.empty() && Markers.empty())
    return;

  BasicBlock &Entry = Code.F.getEntryBlock();
  IRBuilder<> B(&Entry, Entry.begin());
  B.SetCurrentDebugLocation({});
  Value *OnEntry = height(Code, B);
  if (!Fixed.empty())
    pushFixed(Code, B, Fixed);

  // Holds the height of the stack of locals within this function. A landing pad
  // pops to it, to drop the locals of the callees that were unwound.
  AllocaInst *Own = nullptr;
  if (!Pads.empty()) {
    Own = Code.temporary(B.getPtrTy(), "own");
    B.CreateStore(Fixed.empty() ? OnEntry : height(Code, B), Own);
  }
  for (Instruction *I : Resizes) {
    B.SetInsertPoint(I);
    Value *Result = resize(Code, B, *I);
    if (Own)
      B.CreateStore(height(Code, B), Own);
    replaceAndErase(*I, Result);
  }
  for (LandingPadInst *Pad : Pads) {
    B.SetInsertPoint(Pad->getNextNode());
    pop(Code, B, B.CreateLoad(B.getPtrTy(), Own));
  }
  for (BasicBlock &Block : Code.F)
    if (Instruction *Exit = exitPoint(Block); Exit && HasLocals) {
      B.SetInsertPoint(Exit);
      pop(Code, B, OnEntry);
    }

  for (Instruction *Marker : Markers)
    Marker->eraseFromParent();
  for (AllocaInst *Local : Fixed)
    Local->eraseFromParent();
  if (Own) {
    DominatorTree Dominators(Code.F);
    PromoteMemToReg(Own, Dominators);
  }
}

} // namespace fencepost
