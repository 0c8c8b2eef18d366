// Follows the paths from each branch until they meet, or one has an effect.

#include "instrument/Branches.h"

#include "Marks.h"

#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/IR/IntrinsicInst.h"

#include <set>

using namespace llvm;

namespace fencepost {

Value *conditionOf(const Instruction &I) {
  if (const auto *Switch = dyn_cast<SwitchInst>(&I))
    return Switch->getCondition();
  const auto *Branch = dyn_cast<BranchInst>(&I);
  return Branch && Branch->isConditional() ? Branch->getCondition() : nullptr;
}

/// The source has no such branch.
static bool isDivisionGuard(const Value &Condition) {
  const auto *Test = dyn_cast<Instruction>(&Condition);
  return Test && hasMark(*Test, Mark::DivisionGuard);
}

Branches::Branches(Body &Code) {
  for (const PlacedSite &Each : Code.Sites)
    Sites[Each.Call] = &Code.Table.infoOf(Each.Index);
  append_range(Blocks, ReversePostOrderTraversal<Function *>(&Code.F));
  for (auto [Number, Block] : enumerate(Blocks))
    Numbers[Block] = Number;
  for (BasicBlock *Block : Blocks)
    if (Value *Condition = conditionOf(*Block->getTerminator());
        Condition && !isDivisionGuard(*Condition))
      classify(*Block);
}

bool Branches::hasEffect(const Instruction &I) const {
  if (I.isTerminator() && !isa<BranchInst, SwitchInst>(I))
    return true;
  const SiteInfo *Info = Sites.lookup(&I);
  return Info && Info->Kind != SiteKind::Locals && !(Info->Flags & Site::Probe);
}

void Branches::classify(BasicBlock &Start) {
  SmallVector<BasicBlock *, 4> Passed;
  std::set<unsigned> Ahead{Numbers.lookup(&Start)};
  do {
    unsigned Number = Ahead.extract(Ahead.begin()).value();
    BasicBlock *Block = Passed.emplace_back(Blocks[Number]);
    for (BasicBlock *Next : successors(Block))
      Ahead.insert(Numbers.lookup(Next));
    if ((Block != &Start &&
         any_of(*Block, [this](Instruction &I) { return hasEffect(I); })) ||
        *Ahead.begin() <= Number) {
      Controlling.insert(&Start);
      return;
    }
  } while (Ahead.size() > 1);
  for (BasicBlock *Block : Passed)
    Pickers[Block].push_back(&Start);
}

ArrayRef<BasicBlock *> Branches::pickersOf(const BasicBlock *Block) const {
  auto Found = Pickers.find(Block);
  return Found == Pickers.end() ? ArrayRef<BasicBlock *>() : Found->second;
}

bool Branches::mayPublish(const Instruction &I) const {
  const SiteInfo *Info = Sites.lookup(&I);
  if (!Info)
    return isa<ReturnInst, ResumeInst>(I);
  if (Info->Kind == SiteKind::Store)
    return Info->Ordering != Order::Plain || (Info->Flags & Site::Volatile);
  return is_contained(
      {SiteKind::Update, SiteKind::CompareExchange, SiteKind::Call},
      Info->Kind);
}

/// Whether I's result depends on all its operands.
static bool passesOperandsOn(const Instruction &I) {
  return !isa<CallBase>(I) || hasMark(I, Mark::Depends);
}

bool Branches::reachesControl(const Instruction &Read, const Instruction *From,
                              Values Dependent, unsigned &Budget) const {
  auto IsDependent = [&](const Value *V) { return Dependent.contains(V); };
  const BasicBlock *Block = From->getParent();
  for (const Instruction *I = From; I; I = I->getNextNode()) {
    if (I == &Read || mayPublish(*I))
      return false;
    if (hasMark(*I, Mark::Controls) && IsDependent(I->getOperand(0)))
      return true;
    // A select need not take the value of the operand that is dependent.
    if (isa<SelectInst>(I)
            ? IsDependent(I->getOperand(0))
            : passesOperandsOn(*I) && any_of(I->operand_values(), IsDependent))
      Dependent.insert(I);
    else
      Dependent.erase(I);
  }
  if (controls(*Block) && IsDependent(Block->getTerminator()))
    return true;
  return all_of(successors(Block), [&](const BasicBlock *Next) {
    if (Budget == 0)
      return false;
    --Budget;
    Values There = Dependent;
    for (const PHINode &Phi : Next->phis()) {
      There.erase(&Phi);
      if (IsDependent(Phi.getIncomingValueForBlock(Block)) ||
          (!all_equal(Phi.incoming_values()) &&
           IsDependent(Block->getTerminator())))
        There.insert(&Phi);
    }
    return reachesControl(Read, Next->getFirstNonPHI(), There, Budget);
  });
}

bool Branches::controlsAtOnce(const Instruction &Read) const {
  unsigned Budget = 32; // Of blocks. A smaller one only proves less.
  return reachesControl(Read, Read.getNextNode(), {&Read}, Budget);
}

} // namespace fencepost
