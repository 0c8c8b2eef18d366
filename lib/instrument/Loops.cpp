// Tells the runtime when a loop starts, and whether a round changed any of the
// values that the loop carries.

#include "instrument/Body.h"
#include "normalise/Cycles.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/DebugProgramInstruction.h"

using namespace llvm;

namespace fencepost {

/// The variables that Header's phis stand for, such as "i, delay".
static std::string carriedNames(BasicBlock &Header) {
  SmallSetVector<StringRef, 4> Names;
  for (PHINode &Carried : Header.phis()) {
    // The first record is the variable's own; later ones are of its copies.
    auto NameIn = [&]() -> StringRef {
      for (Instruction &I : Header)
        for (DbgVariableRecord &Record : filterDbgVars(I.getDbgRecordRange()))
          if (!Record.hasArgList() && Record.getValue() == &Carried)
            return Record.getVariable()->getName();
      return {};
    };
    if (StringRef Name = NameIn(); !Name.empty())
      Names.insert(Name);
  }
  return join(Names, ", ");
}

namespace {

/// Emits the hooks of one loop.
class LoopHooks {
public:
  LoopHooks(Body &Code, const RoundPlan &Plan)
      : Code(Code), Plan(Plan), Header(Plan.Shape.Header),
        Latch(Plan.Shape.Latch), B(Latch->getTerminator()) {}

  void emit();

private:
  Value *nextOf(PHINode &Current) const {
    return Current.getIncomingValueForBlock(Latch);
  }
  Value *both(Value *One, Value *Other) {
    return One == B.getTrue() ? Other : B.CreateAnd(One, Other);
  }
  Value *areEqual(Value *Old, Value *New);
  template <typename Range> Value *areCarriedOn(Range &&Phis);
  Value *othersAreSame(std::optional<size_t> Except = std::nullopt);
  void addFlag(RoundFlag Which, Value *Holds);
  void keepNothingLiveSince(Instruction *Before);
  Value *asCompared(const Threshold &Its, Value *Count);
  Value *roundsAlike(Value *Stepped);
  Value *isPastThresholds();
  PHINode *carry(llvm::Type *Shape);
  void watchUse(Instruction *At, CountUse How, Value *Target, Value *Detail);
  void watchOutlets();
  void watchScratch(Value *State, const ScratchStore &);
  void emitCounting(Value *State, const SiteInfo &Info);

  Body &Code;
  const RoundPlan &Plan;
  BasicBlock *Header, *Latch;
  IRBuilder<> B;
  Value *Flags = nullptr;
  Constant *LoopSite = nullptr;
};

} // namespace

Value *LoopHooks::areEqual(Value *Old, Value *New) {
  if (Old->getType()->isIntOrPtrTy())
    return B.CreateICmpEQ(Old, New);
  Value *Same = B.getTrue();
  SmallVector<Value *, 2> Words = toWords(B, Old);
  for (auto [One, Other] : zip(Words, toWords(B, New)))
    Same = both(Same, B.CreateICmpEQ(One, Other));
  return Same;
}

template <typename Range> Value *LoopHooks::areCarriedOn(Range &&Phis) {
  Value *Same = B.getTrue();
  for (PHINode &Current : Phis)
    Same = both(Same, areEqual(&Current, nextOf(Current)));
  return Same;
}

Value *LoopHooks::othersAreSame(std::optional<size_t> Except) {
  Value *Same = B.getTrue();
  for (auto [Index, Pair] : enumerate(Plan.Others))
    if (Index != Except)
      Same = both(Same, areEqual(Pair.first, Pair.second));
  return Plan.Stays ? B.CreateLogicalAnd(Plan.Stays, Same) : Same;
}

void LoopHooks::addFlag(RoundFlag Which, Value *Holds) {
  Flags = B.CreateOr(B.CreateSelect(Holds, B.getInt64(Which), B.getInt64(0)),
                     Flags);
}

/// The state search uses a plain test of sameness only for a round in which the
/// thread was never suspended, so the old values need not be part of any state.
void LoopHooks::keepNothingLiveSince(Instruction *Before) {
  for (Instruction *I = Latch->getTerminator()->getPrevNode(); I != Before;
       I = I->getPrevNode())
    Code.Bookkeeping.insert(I);
}

Value *LoopHooks::asCompared(const Threshold &Its, Value *Count) {
  Value *Compared = Its.Test->getOperand(Its.Side);
  return B.CreateIntCast(Count, Compared->getType(), isa<SExtInst>(Compared));
}

/// How many rounds, from this one on, every threshold gives the same answer in.
/// An answer changes only at the bound, or where the counter wraps around.
Value *LoopHooks::roundsAlike(Value *Stepped) {
  const SpinCounter &Spin = *Plan.Spin;
  unsigned Bits = Spin.Current->getType()->getIntegerBitWidth();
  Value *Least = B.getInt64(UINT64_MAX);
  auto Limit = [&](Value *From, Value *To) {
    Value *Distance =
        B.CreateZExt(Spin.Rises ? B.CreateSub(To, From) : B.CreateSub(From, To),
                     B.getInt64Ty());
    Least = B.CreateSelect(B.CreateICmpULT(Distance, Least), Distance, Least);
  };
  APInt End = Spin.Rises ? APInt::getMaxValue(Bits) : APInt::getZero(Bits);
  Limit(Spin.Current, B.getInt(End));
  Limit(Spin.Current, B.getInt(End ^ APInt::getSignMask(Bits)));
  for (const Threshold &Each : Spin.Thresholds) {
    if (Each.Before)
      Limit(asCompared(Each, Spin.Current), Each.bound());
    if (Each.After)
      Limit(asCompared(Each, Stepped), Each.bound());
  }
  return Least;
}

Value *LoopHooks::isPastThresholds() {
  const SpinCounter &Spin = *Plan.Spin;
  Value *Past = B.getTrue();
  for (const Threshold &Each : Spin.Thresholds)
    Past = both(
        Past, B.CreateICmp(Spin.Rises ? ICmpInst::ICMP_SGT : ICmpInst::ICMP_SLT,
                           asCompared(Each, Spin.Current), Each.bound()));
  return Past;
}

/// A new value for the loop to carry, which starts as zero.
PHINode *LoopHooks::carry(llvm::Type *Shape) {
  PHINode *New = PHINode::Create(Shape, 2, "", Header->begin());
  New->addIncoming(Constant::getNullValue(Shape), Plan.Shape.Preheader);
  return New;
}

void LoopHooks::watchUse(Instruction *At, CountUse How, Value *Target,
                         Value *Detail) {
  IRBuilder<> There(At);
  There.CreateCall(Hooks::hook_use_count(Code.M),
                   {LoopSite, B.getInt64(static_cast<uint64_t>(How)),
                    Target ? Target : Constant::getNullValue(B.getPtrTy()),
                    Detail});
}

void LoopHooks::watchOutlets() {
  for (Use *U : Plan.Flows.Arguments) {
    auto *Call = cast<CallBase>(U->getUser());
    watchUse(Call, CountUse::Argument, Call->getCalledOperand(),
             B.getInt64(U->getOperandNo()));
  }
  for (Instruction *Write : Plan.Flows.Writes) {
    bool Stores = isa<StoreInst>(Write);
    watchUse(Write, CountUse::Write, Write->getOperand(Stores),
             B.getInt64(Code.M.getDataLayout().getTypeStoreSize(
                 Write->getOperand(!Stores)->getType())));
  }
  for (CallBase *Print : Plan.Flows.Prints)
    watchUse(Print, CountUse::Print, nullptr, B.getInt64(0));
}

void LoopHooks::watchScratch(Value *State, const ScratchStore &Store) {
  IRBuilder<> There(Header, Header->getFirstInsertionPt());
  Value *Cell = Store.emitAddress(There),
        *Size = B.getInt64(Store.Written.Size);
  There.CreateCall(Hooks::hook_scratch_reserve(Code.M), {LoopSite, Cell, Size});
  for (const Span &Read : Store.EarlierReads) {
    There.SetInsertPoint(Read.Access);
    There.CreateCall(Hooks::hook_scratch_check(Code.M),
                     {LoopSite, Cell, Size,
                      Read.Access->getOperand(Read.Operand),
                      B.getInt64(Read.Size)});
  }
  There.SetInsertPoint(Store.Written.Access);
  There.CreateCall(Hooks::hook_scratch_begin(Code.M), {LoopSite, Cell, Size});
  There.SetInsertPoint(Store.Written.Access->getNextNode());
  There.CreateCall(Hooks::hook_scratch_end(Code.M), State);
}

void LoopHooks::emitCounting(Value *State, const SiteInfo &Info) {
  Value *Plain = std::exchange(Flags, B.getInt64(0));
  Instruction *Before = Latch->getTerminator()->getPrevNode();
  addFlag(IdleSame, areCarriedOn(make_pointee_range(Plan.Idle)));
  addFlag(OthersSame, othersAreSame());
  // A jump depends on the old values, so they are then part of the state.
  if (!Plan.Spin || !Plan.Spin->MayJump)
    keepNothingLiveSince(Before);

  Value *Alike = B.getInt64(0), *Stayed = B.getTrue(), *Rests = B.getFalse();
  PHINode *Count = Plan.Spin ? Plan.Spin->Current : nullptr,
          *HasJumped = nullptr;
  Value *Step = nullptr;
  if (Count) {
    Step = ConstantInt::getSigned(Count->getType(), Plan.Spin->Rises ? 1 : -1);
    Value *Stepped = B.CreateAdd(Count, Step);
    Value *Steps = B.CreateICmpEQ(nextOf(*Count), Stepped);
    Stayed = B.CreateICmpEQ(nextOf(*Count), Count);
    addFlag(CounterStepped, Steps);
    if (Plan.Spin->MayRest)
      addFlag(CounterRests, Rests = B.CreateAnd(Steps, isPastThresholds()));
    if (Plan.Spin->MayJump) {
      Alike = roundsAlike(Stepped);
      addFlag(MayJump, B.getTrue());
      addFlag(FollowsJump, HasJumped = carry(B.getInt1Ty()));
      if (Plan.Stays)
        addFlag(NextLeaves, B.CreateNot(Plan.Stays));
    }
  }
  addFlag(CounterStayed, Stayed);

  SmallVector<Value *, 1> Needs;
  if (HasJumped)
    Needs.push_back(Flags);
  Value *Action =
      Code.callHook(B, Hooks::hook_loop_count(Code.M), Info,
                    {State, B.CreateOr(Flags, Plain), Alike}, Needs);
  LoopSite = Code.Table.address(Code.Sites.back().Index);
  auto Says = [&](CountAction Least) {
    return B.CreateICmpUGE(Action, B.getInt64(static_cast<uint64_t>(Least)));
  };
  Value *Holds = Says(CountAction::Hold);
  for (PHINode *Idle : Plan.Idle)
    Idle->setIncomingValueForBlock(Latch,
                                   B.CreateSelect(Holds, Idle, nextOf(*Idle)));
  watchOutlets();
  if (!Count)
    return;
  Count->setIncomingValueForBlock(
      Latch, B.CreateSelect(B.CreateAnd(Holds, Rests), Count, nextOf(*Count)));
  if (!HasJumped)
    return;

  Value *Jumps = B.CreateAnd(Says(CountAction::Jump), B.CreateNot(Rests));
  Value *Skipped =
      B.CreateTrunc(B.CreateSub(Alike, B.getInt64(1)), Count->getType());
  Count->setIncomingValueForBlock(
      Latch,
      B.CreateSelect(Jumps, B.CreateAdd(Count, B.CreateMul(Skipped, Step)),
                     nextOf(*Count)));
  Value *Follows = B.CreateOr(Jumps, B.CreateAnd(HasJumped, Stayed));
  HasJumped->addIncoming(Follows, Latch);
  for (const Threshold &Each : Plan.Spin->Thresholds) {
    if (!Each.Varies)
      continue;
    auto *Bound = cast<Instruction>(Each.bound());
    PHINode *AtJump = carry(Bound->getType());
    AtJump->addIncoming(
        B.CreateSelect(Follows, Bound,
                       Constant::getNullValue(Bound->getType())),
        Latch);
    Instruction *At = &**Bound->getInsertionPointAfterDef();
    IRBuilder<> There(At);
    watchUse(At, CountUse::Bound, nullptr,
             There.CreateZExt(
                 There.CreateAnd(HasJumped, There.CreateICmpNE(Bound, AtJump)),
                 B.getInt64Ty()));
  }
  IRBuilder<>(Plan.Shape.Preheader->getTerminator())
      .CreateCall(Hooks::hook_spin_enter(Code.M), {LoopSite, State});
  for (BasicBlock *Exit : Plan.Exits)
    IRBuilder<>(Exit, Exit->getFirstInsertionPt())
        .CreateCall(Hooks::hook_spin_leave(Code.M), State);
}

void LoopHooks::emit() {
  static_assert(sizeof(LoopState) % 8 == 0 && alignof(LoopState) <= 8);
  Value *State = Code.temporary(
      ArrayType::get(B.getInt64Ty(), sizeof(LoopState) / 8), "loop");
  IRBuilder<>(Plan.Shape.Preheader->getTerminator())
      .CreateCall(Hooks::hook_loop_enter(Code.M), State);

  B.SetCurrentDebugLocation(Plan.Shape.Where);
  std::string Names = carriedNames(*Header);
  SiteInfo Info{SiteKind::Loop, Names};
  Instruction *Before = Latch->getTerminator()->getPrevNode();
  static_assert(AllSame == 1);
  Flags = B.CreateZExt(areCarriedOn(Header->phis()), B.getInt64Ty());
  if (Plan.Reloaded && !Plan.hasCounters()) {
    auto [Index, Found] = *Plan.Reloaded;
    Value *Rest = othersAreSame(Index);
    addFlag(OnlyReloaded,
            both(Rest, areEqual(Found, Plan.Others[Index].second)));
  }
  if (Plan.Stays && !Plan.hasCounters())
    addFlag(OthersSame, othersAreSame());
  keepNothingLiveSince(Before);
  if (Plan.hasCounters())
    emitCounting(State, Info);
  else
    Code.callHook(B, Hooks::hook_loop_repeat(Code.M), Info, {State, Flags});
  LoopSite = Code.Table.address(Code.Sites.back().Index);
  for (const ScratchStore &Store : Plan.Scratch)
    watchScratch(State, Store);
}

void instrumentLoops(Body &Code, ArrayRef<RoundPlan> Plans) {
  for (const RoundPlan &Plan : Plans)
    LoopHooks(Code, Plan).emit();
}

} // namespace fencepost
