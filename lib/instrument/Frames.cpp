// Stores a function's live values in its Frame, from which the runtime reads
// the thread's state.
//
// A slot too few would merge states that differ, and a slot too many would keep
// equal states apart, so liveness is exact: each use is followed back to its
// definition.

#include "instrument/Body.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;

namespace fencepost {

static constexpr size_t HeaderWords = sizeof(Frame) / sizeof(uint64_t);
static_assert(offsetof(Frame, Caller) == 0 && sizeof(Frame) % 8 == 0);

/// Whether I is a one-to-one function of its first operand, so that either
/// tells as much as the other.
static bool isRenaming(const Instruction &I) {
  if (const auto *Offset = dyn_cast<GetElementPtrInst>(&I))
    return Offset->hasAllConstantIndices();
  if (isa<ZExtInst, SExtInst, BitCastInst>(I))
    return true;
  const auto *Cast = dyn_cast<CastInst>(&I);
  return Cast && Cast->isNoopCast(I.getDataLayout());
}

/// The origin of V: the value that V renames, whose slot stands for both. Null
/// if V needs no slot. An origin is never redefined while V is live, because it
/// dominates V.
static Value *originOf(Value *V) {
  while (isa<Instruction>(V) && isRenaming(*cast<Instruction>(V)))
    V = cast<Instruction>(V)->getOperand(0);
  bool Varies = isa<Argument, Instruction>(V) && !isa<AllocaInst>(V);
  return Varies && V->getType()->isSized() ? V : nullptr;
}

namespace {

/// Finds the sites at which each value is live.
class Liveness {
public:
  explicit Liveness(const Body &Code);

  /// For each value that is live anywhere, indices into Body::Sites.
  MapVector<Value *, SmallVector<unsigned, 4>> LiveAt;

private:
  /// Makes V live just before Point, and on every path from its definition to
  /// there.
  void extend(Value *V, Instruction *Point);

  const Body &Code;
  DenseMap<const BasicBlock *, SmallVector<unsigned, 4>> SitesIn;
  DenseSet<std::pair<Value *, BasicBlock *>> LiveOut;
};

} // namespace

Liveness::Liveness(const Body &Code) : Code(Code) {
  for (auto [Number, Placed] : enumerate(Code.Sites))
    SitesIn[Placed.Call->getParent()].push_back(Number);

  for (Instruction &I : instructions(Code.F)) {
    if (isRenaming(I) || Code.Bookkeeping.contains(&I))
      continue;
    for (Use &Operand : I.operands())
      if (Value *V = originOf(Operand)) {
        // An invoke is a site, and what its edges carry is live across it.
        auto *Phi = dyn_cast<PHINode>(&I);
        extend(V, Phi ? Phi->getIncomingBlock(Operand)->getTerminator() : &I);
        if (!Phi)
          continue;
        Instruction *Edge = Phi->getIncomingBlock(Operand)->getTerminator();
        for (unsigned Number : SitesIn.lookup(Edge->getParent()))
          if (Code.Sites[Number].Call == Edge && Edge != V)
            LiveAt[V].push_back(Number);
      }
  }
  for (auto [Number, Placed] : enumerate(Code.Sites))
    for (Value *Needed : Placed.Needs)
      if (Value *V = originOf(Needed)) {
        LiveAt[V].push_back(Number);
        extend(V, Placed.Call);
      }

  for (auto &[V, Sites] : LiveAt) {
    sort(Sites);
    Sites.erase(std::unique(Sites.begin(), Sites.end()), Sites.end());
  }
}

void Liveness::extend(Value *V, Instruction *Point) {
  auto *Definition = dyn_cast<Instruction>(V);
  // A null limit is the end of the block.
  SmallVector<std::pair<BasicBlock *, Instruction *>, 8> Work{
      {Point->getParent(), Point}};
  while (!Work.empty()) {
    auto [Block, Limit] = Work.pop_back_val();
    bool DefinedHere = Definition && Definition->getParent() == Block;
    if (auto Found = SitesIn.find(Block); Found != SitesIn.end())
      for (unsigned Number : Found->second) {
        Instruction *Call = Code.Sites[Number].Call;
        if ((!Limit || Call->comesBefore(Limit)) &&
            (!DefinedHere || Definition->comesBefore(Call)))
          LiveAt[V].push_back(Number);
      }
    if (!DefinedHere)
      for (BasicBlock *Before : predecessors(Block))
        if (LiveOut.insert({V, Before}).second)
          Work.emplace_back(Before, nullptr);
  }
}

static BasicBlock::iterator afterDefinition(Value &V, Function &F) {
  auto *I = dyn_cast<Instruction>(&V);
  if (!I)
    return F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca();
  if (auto *Invoke = dyn_cast<InvokeInst>(I)) {
    BasicBlock *Next = Invoke->getNormalDest();
    if (!Next->getSinglePredecessor())
      Next = SplitEdge(Invoke->getParent(), Next);
    return Next->getFirstInsertionPt();
  }
  return isa<PHINode>(I) ? I->getParent()->getFirstInsertionPt()
                         : std::next(I->getIterator());
}

/// Stores each live value in a slot where it is defined, and lists for each
/// site the slots that are live there. Returns the number of slots.
static size_t fillSlots(Body &Code) {
  Liveness Live(Code);
  std::vector<SmallVector<uint16_t, 8>> Slots(Code.Sites.size());
  size_t Count = 0;
  IRBuilder<> B(Code.F.getContext());
  for (auto &[V, Sites] : Live.LiveAt) {
    BasicBlock::iterator Point = afterDefinition(*V, Code.F);
    B.SetInsertPoint(Point->getParent(), Point);
    for (Value *Word : toWords(B, V)) {
      B.CreateStore(Word, B.CreateConstGEP1_64(B.getInt64Ty(), Code.frame(),
                                               HeaderWords + Count));
      for (unsigned Number : Sites)
        Slots[Number].push_back(Count);
      ++Count;
    }
  }
  for (auto [Placed, Numbers] : zip(Code.Sites, Slots))
    Code.Table.setLiveSlots(Placed.Index, Numbers);
  return Count;
}

void addFrame(Body &Code) {
  if (Code.Sites.empty())
    return;
  AllocaInst *Record = Code.frame();
  size_t Slots = fillSlots(Code);
  BasicBlock &Entry = Code.F.getEntryBlock();
  IRBuilder<> B(&Entry, Entry.getFirstNonPHIOrDbgOrAlloca());
  B.SetCurrentDebugLocation({});
  Record->setAllocatedType(ArrayType::get(B.getInt64Ty(), HeaderWords + Slots));
  B.CreateStore(B.CreateLoad(B.getPtrTy(), Code.currentFrame()), Record);
  if (Slots > std::numeric_limits<uint16_t>::max())
    Code.callHook(B, Hooks::hook_refuse(Code.M),
                  {SiteKind::Refusal, "a function with over 65535 live values"},
                  {});

  for (BasicBlock &Block : Code.F)
    if (Instruction *Exit = exitPoint(Block)) {
      B.SetInsertPoint(Exit);
      B.CreateStore(B.CreateLoad(B.getPtrTy(), Record), Code.currentFrame());
      if (Code.F.hasPrefixData())
        B.CreateCall(Hooks::hook_return(Code.M));
    }
}

} // namespace fencepost
