// A store is scratch if its address is fixed, it dominates the latch and every
// way out, and nothing before it in a round reads memory unseen.

#include "instrument/Scratch.h"

#include "Marks.h"
#include "instrument/Influence.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;

namespace fencepost {

/// This keeps the hooks cheap. A retry fills in a few members.
static constexpr size_t MostChecks = 16;

static uint64_t bytesOf(Instruction &I, Value *Of) {
  return I.getDataLayout().getTypeStoreSize(Of->getType());
}

static std::optional<Span> rangeOf(MemIntrinsic &Call, unsigned Operand) {
  auto *Length = dyn_cast<ConstantInt>(Call.getLength());
  if (!Length)
    return std::nullopt;
  return Span{&Call, Operand, Length->getZExtValue()};
}

static std::optional<Span> writtenBy(Instruction &I) {
  if (auto *Store = dyn_cast<StoreInst>(&I);
      Store && !isStrongerThanMonotonic(Store->getOrdering()) &&
      !hasMark(I, Mark::Volatile))
    return Span{&I, StoreInst::getPointerOperandIndex(),
                bytesOf(I, Store->getValueOperand())};
  auto *Call = dyn_cast<MemIntrinsic>(&I);
  return Call ? rangeOf(*Call, 0) : std::nullopt;
}

static std::optional<Span> readBy(Instruction &I) {
  if (isa<LoadInst, AtomicRMWInst, AtomicCmpXchgInst>(I))
    return Span{&I, 0, bytesOf(I, isa<LoadInst>(I) ? &I : I.getOperand(1))};
  auto *Copy = dyn_cast<MemTransferInst>(&I);
  return Copy ? rangeOf(*Copy, 1) : std::nullopt;
}

static bool readsNothing(Instruction &I) {
  return !I.mayReadFromMemory() || isa<StoreInst, FenceInst, MemSetInst>(I) ||
         I.isLifetimeStartOrEnd() || isProbe(I);
}

static bool isFixed(Value *V, const Loop &L,
                    SmallVectorImpl<WeakTrackingVH> &Steps) {
  if (L.isLoopInvariant(V))
    return true;
  auto *I = cast<Instruction>(V);
  if (!isa<GetElementPtrInst, CastInst, BinaryOperator>(I) ||
      !isSafeToSpeculativelyExecute(I) ||
      !all_of(I->operands(),
              [&](Value *Operand) { return isFixed(Operand, L, Steps); }))
    return false;
  Steps.emplace_back(I);
  return Steps.size() <= MostChecks;
}

static bool follows(Instruction &Later, Instruction &Earlier,
                    const DominatorTree &Dominators) {
  return Later.getParent() == Earlier.getParent()
             ? Earlier.comesBefore(&Later)
             : Dominators.dominates(Earlier.getParent(), Later.getParent());
}

static std::optional<ScratchStore> asScratch(Instruction &I, const Loop &L,
                                             const DominatorTree &Dominators) {
  std::optional<Span> Written = writtenBy(I);
  if (!Written)
    return std::nullopt;
  Value *Address = I.getOperand(Written->Operand);
  ScratchStore Found{*Written, Address};
  if (Address->getType()->getPointerAddressSpace() != 0 ||
      !isFixed(Address, L, Found.Steps))
    return std::nullopt;
  for (BasicBlock *Block : L.blocks()) {
    for (Instruction &Other : *Block) {
      if (readsNothing(Other) || follows(Other, I, Dominators))
        continue;
      std::optional<Span> Read = readBy(Other);
      if (!Read || isSameAddress(Other.getOperand(Read->Operand), Address) ||
          Found.EarlierReads.size() == MostChecks)
        return std::nullopt;
      Found.EarlierReads.push_back(*Read);
    }
  }
  return Found;
}

SmallVector<ScratchStore, 1>
findScratchStores(const Loop &L, const LoopInfo &Nest,
                  const DominatorTree &Dominators) {
  SmallVector<Loop::Edge, 4> Exits;
  L.getExitEdges(Exits);
  erase_if(Exits, [](Loop::Edge Exit) {
    auto *Call = dyn_cast<CallBase>(Exit.second->getFirstNonPHI());
    return Call && libraryCallee(*Call) == "__assert_fail";
  });
  auto Own = make_filter_range(L.blocks(), [&](BasicBlock *Block) {
    return Nest.getLoopFor(Block) == &L;
  });
  auto Polls = [](BasicBlock *Block) {
    return any_of(*Block,
                  [](Instruction &I) { return I.isAtomic() && readBy(I); });
  };
  SmallVector<ScratchStore, 1> Found;
  if (Exits.empty() || none_of(Own, Polls))
    return Found;
  for (BasicBlock *Block : Own) {
    if (!Dominators.dominates(Block, L.getLoopLatch()) ||
        !all_of(Exits, [&](Loop::Edge Exit) {
          return Dominators.dominates(Block, Exit.first);
        }))
      continue;
    for (Instruction &I : *Block)
      if (Found.size() < MostChecks)
        if (std::optional<ScratchStore> Store = asScratch(I, L, Dominators))
          Found.push_back(std::move(*Store));
  }
  return Found;
}

Value *ScratchStore::emitAddress(IRBuilder<> &B) const {
  SmallDenseMap<Value *, Value *, 4> Copies;
  Value *Last = Address;
  for (Value *Step : Steps) {
    Instruction *Copy = B.Insert(cast<Instruction>(Step)->clone());
    for (Use &Operand : Copy->operands())
      if (Value *Its = Copies.lookup(Operand))
        Operand.set(Its);
    Last = Copies[Step] = Copy;
  }
  return Last;
}

} // namespace fencepost
