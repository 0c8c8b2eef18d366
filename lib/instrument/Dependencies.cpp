// Hands labels to the hooks of accesses, to callees and back to callers, and
// announces the branches that give a control dependency.

#include "Marks.h"
#include "instrument/Labels.h"

#include "llvm/IR/Dominators.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;

namespace fencepost {
namespace {

class Handover {
public:
  explicit Handover(Body &Code)
      : Code(Code), Flow(Code), Values(Code, Flow), Dominators(Code.F) {}

  void run();

private:
  void control(Value *Decider, Instruction &Before);
  void passToAccess(const PlacedSite &, SiteInfo &);
  void passToCallee(CallBase &, SiteInfo &);
  void passToCaller(ReturnInst &);

  Body &Code;
  Branches Flow;
  Labels Values;
  DominatorTree Dominators;
  /// Where each label has been announced.
  DenseMap<Value *, SmallVector<Instruction *, 2>> Announced;
};

} // namespace

/// A control dependency lasts, so a label is announced once on each path.
void Handover::control(Value *Decider, Instruction &Before) {
  for (Source Each : Values.of(Decider)) {
    SmallVector<Instruction *, 2> &Calls = Announced[Each.getPointer()];
    if (none_of(Calls, [&](Instruction *Call) {
          return Dominators.dominates(Call, &Before);
        }))
      Calls.push_back(IRBuilder<>(&Before).CreateCall(
          Hooks::hook_branch(Code.M), Each.getPointer()));
  }
}

void Handover::passToAccess(const PlacedSite &Placed, SiteInfo &Info) {
  CallBase &Call = *Placed.Call;
  StringRef Hook = Call.getCalledOperand()->getName();
  SmallVector<Value *, 4> Operands(drop_begin(Call.args(), 2));
  if (Hook == Hooks::name_wide)
    Operands.assign(Placed.Needs.begin(), Placed.Needs.end());
  else if (Info.Kind == SiteKind::Range)
    control(Operands.pop_back_val(), Call);

  SmallVector<Sources, 4> Inputs;
  for (Value *Each : Operands)
    Inputs.push_back(Values.of(Each));
  if (Hook == Hooks::name_copy) {
    // What a copy needs is the value that its temporary was filled with.
    Value *From = Operands[1], *Carried = Placed.Needs[1];
    auto *Parameter = dyn_cast<Argument>(From);
    if (Carried != From || (Parameter && Parameter->hasByValAttr())) {
      Info.Flags |= Site::Carries;
      for (unsigned Word = 0;
           8 * Word < Info.Size && Inputs.size() < FrameLabels; ++Word)
        Inputs.push_back(Carried != From ? Values.ofWord(Carried, Word)
                                         : Values.ofContent(From, Word));
    }
  }
  if (all_of(Inputs, std::mem_fn(&Sources::empty))) {
    Info.Flags &= ~Site::Carries;
    return;
  }
  Info.Flags |= Site::Labelled;
  for (auto [Slot, Input] : enumerate(Inputs))
    Values.store(Input, Code.frame(), Slot, &Call);
}

void Handover::passToCallee(CallBase &Call, SiteInfo &Info) {
  // The hook that announces a foreign call reads the labels too.
  CallInst *Hook = Values.announcerOf(Call);
  Instruction *Before = Hook ? Hook : &Call;
  control(Call.getCalledOperand(), *Before);
  Value *Record = Call.isMustTailCall() ? Values.callersFrame() : Code.frame();
  unsigned Slot = 0;
  for (Use &Argument : Call.args()) {
    llvm::Type *InMemory = Call.getParamByValType(Argument.getOperandNo());
    unsigned Words = Values.wordsIn(InMemory ? InMemory : Argument->getType());
    for (unsigned Word = 0; Word < Words && Slot < FrameLabels; ++Word)
      Values.store(InMemory ? Values.ofContent(Argument, Word)
                            : Values.ofWord(Argument, Word),
                   Record, Slot++, Before);
  }
  Info.Size = Call.isMustTailCall() ? 0 : Slot;

  auto Pointers = make_filter_range(Call.args(), [&](const Use &Argument) {
    return Argument->getType()->isPointerTy() &&
           !Call.isByValArgument(Argument.getOperandNo());
  });
  if (Hook && any_of(Pointers, [&](Value *V) { return !Values.of(V).empty(); }))
    for (Value *Each : Pointers)
      IRBuilder<>(Hook).CreateCall(Hooks::hook_pass_pointer(Code.M),
                                   {Each, Values.join(Values.of(Each), Hook)});
}

void Handover::passToCaller(ReturnInst &Return) {
  Value *Result = Return.getReturnValue();
  if (!Result || Return.getParent()->getTerminatingMustTailCall())
    return;
  for (unsigned Word = 0; Word < Values.wordsIn(Result->getType()); ++Word)
    Values.store(Values.ofWord(Result, Word), Values.callersFrame(), Word,
                 &Return);
}

void Handover::run() {
  for (const PlacedSite &Each : Code.Sites) {
    SiteInfo &Info = Code.Table.infoOf(Each.Index);
    if (Info.Kind <= SiteKind::CompareExchange &&
        Info.Kind != SiteKind::Store &&
        (Info.Ordering != Order::Plain || (Info.Flags & Site::Volatile)) &&
        Flow.controlsAtOnce(*Each.Call))
      Info.Flags |= Site::Branches;
  }
  for (BasicBlock *Block : Flow.blocks()) {
    for (Instruction &I : *Block)
      if (hasMark(I, Mark::Controls))
        control(I.getOperand(0), I);
    Instruction &Last = *Block->getTerminator();
    if (Flow.controls(*Block))
      control(conditionOf(Last), Last);
    else if (auto *Return = dyn_cast<ReturnInst>(&Last))
      passToCaller(*Return);
  }
  for (const PlacedSite &Each : Code.Sites) {
    SiteInfo &Info = Code.Table.infoOf(Each.Index);
    if (Info.Kind == SiteKind::Call)
      passToCallee(*Each.Call, Info);
    else if (Info.Kind <= SiteKind::Range && Info.Kind != SiteKind::Fence)
      passToAccess(Each, Info);
  }
  Values.finish();
}

void followDependencies(Body &Code) {
  // The labels of an invoke's result are read where only that invoke leads.
  for (const PlacedSite &Each : Code.Sites)
    if (auto *Invoke = dyn_cast<InvokeInst>(Each.Call);
        Invoke && !Invoke->use_empty()) {
      if (BasicBlock *Next = Invoke->getNormalDest();
          Next->getSinglePredecessor())
        FoldSingleEntryPHINodes(Next);
      else
        SplitEdge(Invoke->getParent(), Next);
    }
  Handover(Code).run();
}

} // namespace fencepost
