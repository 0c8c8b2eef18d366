// Rewrites control flow so that each cycle has one entry and one back edge.

#include "normalise/Cycles.h"

#include "Marks.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/CFG.h"
#include "llvm/IR/CycleInfo.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Local.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

using namespace llvm;

namespace fencepost {

using Blocks = SmallSetVector<BasicBlock *, 4>;

void expandComputedGotos(Function &F) {
  IntegerType *Word = Type::getInt64Ty(F.getContext());
  DenseMap<BasicBlock *, ConstantInt *> Numbers;
  for (BasicBlock &Block : F)
    if (BlockAddress *Label = BlockAddress::lookup(&Block)) {
      ConstantInt *Number = ConstantInt::get(Word, Numbers.size() + 1);
      Numbers[&Block] = Number;
      Label->replaceAllUsesWith(
          ConstantExpr::getIntToPtr(Number, Label->getType()));
      Label->destroyConstant();
    }

  for (BasicBlock &Block : F) {
    auto *Jump = dyn_cast<IndirectBrInst>(Block.getTerminator());
    if (!Jump)
      continue;
    auto *Nowhere = BasicBlock::Create(F.getContext(), "", &F);
    IRBuilder<>(Nowhere).CreateUnreachable();
    IRBuilder<> B(Jump);
    SwitchInst *Switch =
        B.CreateSwitch(B.CreatePtrToInt(Jump->getAddress(), Word), Nowhere);
    Blocks Targets;
    for (BasicBlock *To : Jump->successors())
      if (Numbers.contains(To) && Targets.insert(To))
        Switch->addCase(Numbers[To], To);
      else
        To->removePredecessor(&Block, /*KeepOneInputPHIs=*/true);
    Jump->eraseFromParent();
  }
}

static bool hasCycle(const Function &F) {
  SmallVector<std::pair<const BasicBlock *, const BasicBlock *>, 4> Edges;
  FindFunctionBackedges(F, Edges);
  return !Edges.empty();
}

static const Cycle *outermostIrreducible(const CycleInfo &Cycles) {
  for (const Cycle *Top : Cycles.toplevel_cycles())
    for (const Cycle *Nested : depth_first(Top))
      if (!Nested->isReducible())
        return Nested;
  return nullptr;
}

/// Gives the irreducible cycle Tangle a single entry: a new block that every
/// way in, and every edge back to its header, goes through. Returns the local
/// that tells that block where to go on. No SSA value may be live across
/// blocks.
static AllocaInst *addDispatcher(Function &F, const Cycle &Tangle) {
  IRBuilder<> B(&F.getEntryBlock(), F.getEntryBlock().begin());
  AllocaInst *Target = B.CreateAlloca(B.getInt32Ty());
  BasicBlock *Header = Tangle.getHeader();
  auto *Dispatcher = BasicBlock::Create(F.getContext(), "", &F, Header);
  B.SetInsertPoint(Dispatcher);
  B.SetCurrentDebugLocation(Header->getTerminator()->getDebugLoc());
  SwitchInst *Switch =
      B.CreateSwitch(B.CreateLoad(B.getInt32Ty(), Target), Header);

  for (auto [Number, Entry] : enumerate(Tangle.getEntries())) {
    for (BasicBlock *From : Blocks(pred_begin(Entry), pred_end(Entry))) {
      if (From == Dispatcher || (Entry != Header && Tangle.contains(From)))
        continue;
      B.SetInsertPoint(BasicBlock::Create(F.getContext(), "", &F, Dispatcher));
      B.CreateStore(B.getInt32(Number), Target);
      B.CreateBr(Dispatcher);
      From->getTerminator()->replaceSuccessorWith(Entry, B.GetInsertBlock());
    }
    if (Entry != Header)
      Switch->addCase(B.getInt32(Number), Entry);
  }
  return Target;
}

static SmallVector<AllocaInst *, 16> demoteRegisters(Function &F) {
  SmallVector<Instruction *, 16> Crossing;
  for (Instruction &I : instructions(F))
    if (!(isa<AllocaInst>(I) && I.getParent()->isEntryBlock()) &&
        any_of(I.users(), [&](User *U) {
          return isa<PHINode>(U) ||
                 cast<Instruction>(U)->getParent() != I.getParent();
        }))
      Crossing.push_back(&I);
  SmallVector<AllocaInst *, 16> Homes;
  for (Instruction *I : Crossing)
    Homes.push_back(DemoteRegToStack(*I));
  for (BasicBlock &Block : F)
    while (auto *Phi = dyn_cast<PHINode>(&Block.front()))
      if (AllocaInst *Home = DemotePHIToStack(Phi))
        Homes.push_back(Home);
  return Homes;
}

/// Makes Pad an ordinary block, with a new landing pad in front of it for each
/// predecessor. Edges into Pad can then be redirected, which an unwind edge
/// does not allow.
static void separateLandingPad(BasicBlock &Pad) {
  LandingPadInst *Landing = Pad.getLandingPadInst();
  auto *Merged = PHINode::Create(Landing->getType(), 2, "", Pad.begin());
  for (BasicBlock *From : Blocks(pred_begin(&Pad), pred_end(&Pad))) {
    auto *Own = BasicBlock::Create(Pad.getContext(), "", Pad.getParent(), &Pad);
    IRBuilder<> B(Own);
    Value *Copy = B.Insert(Landing->clone());
    B.CreateBr(&Pad);
    From->getTerminator()->replaceSuccessorWith(&Pad, Own);
    Pad.replacePhiUsesWith(From, Own);
    Merged->addIncoming(Copy, Own);
  }
  replaceAndErase(*Landing, Merged);
}

void makeReducible(Function &F) {
  if (!hasCycle(F))
    return;
  for (;;) {
    CycleInfo Cycles;
    Cycles.compute(F);
    const Cycle *Tangle = outermostIrreducible(Cycles);
    if (!Tangle)
      return;
    const auto *Pad = find_if(Tangle->getEntries(), [](BasicBlock *Entry) {
      return Entry->isLandingPad();
    });
    if (Pad != Tangle->getEntries().end()) {
      separateLandingPad(**Pad);
      continue;
    }
    SmallVector<AllocaInst *, 16> Homes = demoteRegisters(F);
    // Demotion may have split edges.
    Cycles.clear();
    Cycles.compute(F);
    Homes.push_back(addDispatcher(F, *outermostIrreducible(Cycles)));
    DominatorTree Dominators(F);
    PromoteMemToReg(Homes, Dominators);
  }
}

/// The one block through which Sources reach Header.
static BasicBlock *funnel(BasicBlock *Header, const Blocks &Sources) {
  auto *Jump = dyn_cast<BranchInst>(Sources.front()->getTerminator());
  if (Sources.size() == 1 && Jump && Jump->isUnconditional())
    return Sources.front();
  return SplitBlockPredecessors(Header, Sources.getArrayRef(), "");
}

static DebugLoc loopLocation(BasicBlock &Header, MDNode *Properties) {
  if (Properties && Properties->getNumOperands() > 1)
    if (auto *Start = dyn_cast<DILocation>(Properties->getOperand(1)))
      return Start;
  for (Instruction &I : Header)
    if (I.getDebugLoc() && I.getDebugLoc().getLine() != 0)
      return I.getDebugLoc();
  return {};
}

SmallVector<SimpleLoop, 4> simplifyLoops(Function &F) {
  SmallVector<std::pair<const BasicBlock *, const BasicBlock *>, 4> Edges;
  FindFunctionBackedges(F, Edges);
  for (auto [From, To] : Edges)
    if (To->isLandingPad()) {
      separateLandingPad(*const_cast<BasicBlock *>(To));
      return simplifyLoops(F);
    }
  MapVector<BasicBlock *, Blocks> Latches;
  for (auto [From, To] : Edges)
    Latches[const_cast<BasicBlock *>(To)].insert(
        const_cast<BasicBlock *>(From));

  SmallVector<SimpleLoop, 4> Loops;
  for (auto &[Header, Inside] : Latches) {
    MDNode *Properties = nullptr;
    Blocks Outside;
    for (BasicBlock *From : predecessors(Header))
      if (!Inside.contains(From))
        Outside.insert(From);
      else if (!Properties)
        Properties = From->getTerminator()->getMetadata(LLVMContext::MD_loop);
    Loops.push_back({funnel(Header, Outside), Header, funnel(Header, Inside),
                     loopLocation(*Header, Properties)});
    Loops.back().Latch->getTerminator()->setMetadata(LLVMContext::MD_loop,
                                                     Properties);
  }
  return Loops;
}

} // namespace fencepost
