// Follows a value back to the hooks, calls and parameters that it comes from.

#include "instrument/Labels.h"

#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/PatternMatch.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;

namespace fencepost {

/// More than so many are joined where their value is defined.
static constexpr size_t MostSources = 4;

static void addSources(Sources &Into, ArrayRef<Source> More, bool Picks) {
  for (Source Each : More) {
    Each.setInt(Each.getInt() || Picks);
    auto *Same = find_if(Into, [Each](Source Old) {
      return Old.getPointer() == Each.getPointer();
    });
    if (Same == Into.end())
      Into.push_back(Each);
    else
      Same->setInt(Same->getInt() && Each.getInt());
  }
}

static uint64_t bytesFrom(uint64_t Offset, uint64_t Size) {
  return maskTrailingOnes<uint64_t>(std::min<uint64_t>(Size, 64))
         << std::min<uint64_t>(Offset, 63);
}

static Value *slotIn(IRBuilder<> &B, Value *Record, unsigned Slot) {
  return B.CreateConstGEP1_64(B.getInt8Ty(), Record,
                              offsetof(Frame, Labels) + (Slot * sizeof(Label)));
}

static bool callsHook(const CallBase &Call, StringRef Name) {
  return Call.getCalledOperand()->getName() == Name;
}

static Value *withoutCasts(Value *V) {
  while (auto *Cast = dyn_cast<CastInst>(V))
    V = Cast->getOperand(0);
  return V;
}

/// The compare-exchange, if the phi is its `expected` afterwards: the old value
/// if it has failed, and else as before. Compilers take the old value for both.
static CallBase *exchangeBehind(const PHINode &Phi) {
  for (unsigned I = 0; I < 2 && Phi.getNumIncomingValues() == 2; ++I) {
    auto *Old =
        dyn_cast<ExtractValueInst>(withoutCasts(Phi.getIncomingValue(I)));
    auto *Call = Old ? dyn_cast<CallBase>(Old->getAggregateOperand()) : nullptr;
    if (Call && callsHook(*Call, Hooks::name_compare_exchange) &&
        Old->getIndices().front() == 0 &&
        Phi.getIncomingBlock(1 - I) == Call->getParent() &&
        Phi.getIncomingBlock(I)->getSinglePredecessor() == Call->getParent() &&
        withoutCasts(Phi.getIncomingValue(1 - I)) ==
            withoutCasts(Call->getArgOperand(3)))
      return Call;
  }
  return nullptr;
}

Labels::Labels(Body &Code, const Branches &Flow)
    : Code(Code), Flow(Flow), Layout(Code.M.getDataLayout()),
      Shape(cast<IntegerType>(irType<Label>(Code.M.getContext()))) {
  for (const PlacedSite &Each : Code.Sites) {
    SiteKind Kind = Code.Table.infoOf(Each.Index).Kind;
    if (Kind <= SiteKind::CompareExchange || Kind == SiteKind::Call)
      Givers.insert(Each.Call);
    if (auto *Hook = dyn_cast_or_null<CallInst>(Each.Call->getPrevNode());
        Hook && callsHook(*Hook, Hooks::name_call))
      Announcers[Each.Call] = Hook;
    bool IsWide = callsHook(*Each.Call, Hooks::name_wide);
    if (IsWide || callsHook(*Each.Call, Hooks::name_copy))
      if (Value *To = Each.Call->getArgOperand(IsWide ? 3 : 2);
          isa<AllocaInst>(To))
        Fillers[To] = Each.Call;
  }
  findLabelled();
}

bool Labels::mayHaveLabel(const Instruction &I) const {
  auto Has = [this](const Value *V) { return Labelled.contains(V); };
  if (const auto *Call = dyn_cast<CallBase>(&I);
      Call && !isa<IntrinsicInst>(Call) && !Call->isInlineAsm())
    return Givers.contains(Call);
  if (const auto *Load = dyn_cast<LoadInst>(&I);
      Load && fillerOf(Load->getPointerOperand()))
    return true;
  if (any_of(I.operand_values(), Has))
    return true;
  const auto *Phi = dyn_cast<PHINode>(&I);
  return Phi && any_of(Phi->blocks(), [&](const BasicBlock *From) {
           return any_of(Flow.pickersOf(From), [&](const BasicBlock *Picker) {
             return Has(conditionOf(*Picker->getTerminator()));
           });
         });
}

void Labels::findLabelled() {
  for (const Argument &Each : Code.F.args())
    if (!Each.hasByValAttr())
      Labelled.insert(&Each);
  for (bool Changed = true; std::exchange(Changed, false);)
    for (const BasicBlock *Block : Flow.blocks())
      for (const Instruction &I : *Block)
        if (!I.getType()->isVoidTy() && !Labelled.contains(&I) &&
            mayHaveLabel(I))
          Changed = Labelled.insert(&I).second;
}

unsigned Labels::wordsIn(llvm::Type *Of) const {
  return Of->isSized()
             ? std::min<uint64_t>(divideCeil(Layout.getTypeStoreSize(Of), 8),
                                  FrameLabels)
             : 0;
}

unsigned Labels::firstSlotOf(const Argument &Parameter) const {
  unsigned Slot = 0;
  for (const Argument &Each :
       ArrayRef(Code.F.arg_begin(), Parameter.getArgNo()))
    Slot += wordsIn(Each.hasByValAttr() ? Each.getParamByValType()
                                        : Each.getType());
  return Slot;
}

// Code that runs before the program starts has no caller with a Frame.
Value *Labels::callersFrame() {
  if (Caller)
    return Caller;
  BasicBlock &Entry = Code.F.getEntryBlock();
  AllocaInst *Own = Code.frame();
  IRBuilder<> B(&Entry, Entry.getFirstNonPHIOrDbgOrAlloca());
  B.SetCurrentDebugLocation({});
  if (Code.Sites.empty())
    Own->setAllocatedType(ArrayType::get(B.getInt64Ty(), sizeof(Frame) / 8));
  Value *Top = B.CreateLoad(B.getPtrTy(), Code.currentFrame());
  Caller = cast<Instruction>(B.CreateSelect(B.CreateIsNull(Top), Own, Top));
  return Caller;
}

/// Giver is a call, or the function itself for its parameters.
Value *Labels::slotAfter(Value *Giver, unsigned Slot) {
  if (Value *Loaded = Slots.lookup({Giver, Slot}))
    return Loaded;
  Value *Record = Giver == &Code.F ? callersFrame() : Code.frame();
  Instruction *Last = Giver == &Code.F ? Caller : cast<Instruction>(Giver);
  auto *Invoke = dyn_cast<InvokeInst>(Last);
  IRBuilder<> B(Invoke ? &*Invoke->getNormalDest()->getFirstInsertionPt()
                       : Last->getNextNode());
  B.SetCurrentDebugLocation(Last->getDebugLoc());
  if (announcerOf(*Giver) && Giver->getType()->isPointerTy())
    return Slots[{Giver, Slot}] =
               B.CreateCall(Hooks::hook_label_pointer(Code.M), {Record, Giver});
  return Slots[{Giver, Slot}] = B.CreateLoad(Shape, slotIn(B, Record, Slot));
}

Sources Labels::ofSlots(Value *Giver, unsigned First, Bytes Wanted) {
  Sources Found;
  for (unsigned Slot = First; Wanted && Slot < FrameLabels;
       ++Slot, Wanted >>= 8)
    if (Wanted & UINT8_MAX)
      Found.emplace_back(slotAfter(Giver, Slot), false);
  return Found;
}

Sources Labels::ofWord(Value *V, unsigned Word) {
  return of(V, bytesFrom(uint64_t{8} * Word, 8));
}

Sources Labels::ofContent(Value *Pointer, unsigned Word) {
  if (const auto *Parameter = dyn_cast<Argument>(Pointer))
    return ofSlots(&Code.F, firstSlotOf(*Parameter) + Word, 1);
  CallBase *Copy = fillerOf(Pointer);
  return Copy ? ofSlots(Copy, FirstCarried + Word, 1) : Sources();
}

Sources Labels::of(Value *V, Bytes Wanted) {
  if (!Labelled.contains(V) || !V->getType()->isSized())
    return {};
  Wanted &= bytesFrom(0, Layout.getTypeStoreSize(V->getType()));
  if (!Wanted)
    return {};
  if (const auto *Parameter = dyn_cast<Argument>(V))
    return ofSlots(&Code.F, firstSlotOf(*Parameter), Wanted);
  if (auto Old = Known.find({V, Wanted}); Old != Known.end())
    return Old->second;
  auto &I = cast<Instruction>(*V);
  Sources Found = compute(I, Wanted);
  if (Found.size() > MostSources && !Givers.contains(&I) && !isa<LoadInst>(I))
    Found = {{join(Found, &I), false}};
  return Known[{V, Wanted}] = Found;
}

Sources Labels::compute(Instruction &I, Bytes Wanted) {
  if (Givers.contains(&I))
    return ofSlots(&I, callsHook(cast<CallBase>(I), Hooks::name_wide), Wanted);
  if (auto *Load = dyn_cast<LoadInst>(&I))
    if (CallBase *Hook = fillerOf(Load->getPointerOperand()))
      return callsHook(*Hook, Hooks::name_wide)
                 ? ofSlots(Hook, 0, 1)
                 : ofSlots(Hook, FirstCarried, Wanted);
  if (auto *Phi = dyn_cast<PHINode>(&I)) {
    if (CallBase *Exchange = exchangeBehind(*Phi))
      return ofSlots(Exchange, 0, 1);
    PHINode *Made = PHINode::Create(Shape, Phi->getNumIncomingValues(), "",
                                    Phi->getParent()->getFirstNonPHIIt());
    Open.push_back({Phi, Made, Wanted});
    return {{Made, false}};
  }
  if (auto *Select = dyn_cast<SelectInst>(&I);
      Select && !Select->getCondition()->getType()->isVectorTy())
    return ofSelect(*Select, Wanted);
  if (std::optional<Sources> Packed = ofPacking(I, Wanted))
    return *Packed;
  Sources All;
  for (Value *Operand : I.operand_values())
    addSources(All, of(Operand), false);
  return All;
}

Sources Labels::ofSelect(SelectInst &Select, Bytes Wanted) {
  Sources Chosen = of(Select.getTrueValue(), Wanted);
  if (Sources Other = of(Select.getFalseValue(), Wanted); Other != Chosen) {
    Value *IfTrue = join(Chosen, &Select), *IfFalse = join(Other, &Select);
    Chosen = {{SelectInst::Create(Select.getCondition(), IfTrue, IfFalse, "",
                                  Select.getIterator()),
               false}};
  }
  addSources(Chosen, of(Select.getCondition()), true);
  return Chosen;
}

/// Nothing unless each byte of I comes from known bytes of its operands.
std::optional<Sources> Labels::ofPacking(Instruction &I, Bytes Wanted) {
  using namespace PatternMatch;
  constexpr uint64_t MostBytes = 64;
  Value *First = I.getOperand(0);
  auto SizeOf = [this](const Value *V) -> uint64_t {
    return Layout.getTypeStoreSize(V->getType());
  };
  auto OffsetOf = [&](ArrayRef<unsigned> Path) {
    IRBuilder<> B(I.getContext());
    SmallVector<Value *, 4> Indices{B.getInt32(0)};
    for (unsigned Index : Path)
      Indices.push_back(B.getInt32(Index));
    return Layout.getIndexedOffsetInType(First->getType(), Indices);
  };
  auto Both = [&](Bytes OfFirst, Bytes OfSecond) {
    Sources Found = of(First, OfFirst);
    addSources(Found, of(I.getOperand(1), OfSecond), false);
    return Found;
  };
  if (!First->getType()->isSized() || SizeOf(&I) > MostBytes ||
      SizeOf(First) > MostBytes)
    return std::nullopt;
  if (auto *Part = dyn_cast<ExtractValueInst>(&I))
    return of(First, Wanted << OffsetOf(Part->getIndices()) % MostBytes);
  if (auto *Whole = dyn_cast<InsertValueInst>(&I)) {
    uint64_t Offset = OffsetOf(Whole->getIndices()) % MostBytes;
    return Both(Wanted & ~bytesFrom(Offset, SizeOf(I.getOperand(1))),
                Wanted >> Offset);
  }
  if (isa<BitCastInst, FreezeInst>(I))
    return of(First, Wanted);
  if (I.getType()->isVectorTy())
    return std::nullopt;
  if (isa<TruncInst, ZExtInst, PtrToIntInst, IntToPtrInst>(I))
    return of(First, Wanted);

  const APInt *Bits = nullptr;
  if (match(&I, m_And(m_Value(), m_APInt(Bits))) &&
      Bits->getBitWidth() % 8 == 0)
    for (unsigned Byte = 0; Byte < SizeOf(&I); ++Byte)
      if (Bits->extractBitsAsZExtValue(8, 8 * Byte) == 0)
        Wanted &= ~bytesFrom(Byte, 1);
  if (I.isBitwiseLogicOp())
    return Both(Wanted, Wanted);
  if (!match(&I, m_LogicalShift(m_Value(), m_APInt(Bits))) ||
      Bits->uge(Bits->getBitWidth()) || Bits->getZExtValue() % 8)
    return std::nullopt;
  uint64_t Shift = Bits->getZExtValue() / 8;
  return of(First, I.getOpcode() == Instruction::Shl ? Wanted >> Shift
                                                     : Wanted << Shift);
}

Value *Labels::join(ArrayRef<Source> All, Instruction *Before) {
  IRBuilder<> B(Before);
  Value *Joined = nullptr;
  for (Source Each : All) {
    Value *One = Each.getInt() ? B.CreateOr(Each.getPointer(), PickBit)
                               : Each.getPointer();
    Joined = Joined
                 ? B.CreateCall(Hooks::hook_join_labels(Code.M), {Joined, One})
                 : One;
  }
  return Joined ? Joined : Constant::getNullValue(Shape);
}

void Labels::store(ArrayRef<Source> All, Value *Record, unsigned Slot,
                   Instruction *Before) {
  Value *Joined = join(All, Before);
  IRBuilder<> B(Before);
  B.CreateStore(Joined, slotIn(B, Record, Slot));
}

/// The label of Picker's condition, on the paths to Block that come from there.
Value *Labels::conditionAtEnd(BasicBlock *Picker, BasicBlock *Block) {
  if (!is_contained(Flow.pickersOf(Block), Picker))
    return Constant::getNullValue(Shape);
  if (Value *Old = Conditions.lookup({Picker, Block}))
    return Old;
  Value *Made = nullptr;
  if (Block == Picker) {
    Instruction *Branch = Picker->getTerminator();
    Made = join(of(conditionOf(*Branch)), Branch);
  } else if (BasicBlock *Only = Block->getSinglePredecessor()) {
    Made = conditionAtEnd(Picker, Only);
  } else {
    PHINode *Phi = PHINode::Create(Shape, 2, "", Block->getFirstNonPHIIt());
    for (BasicBlock *From : predecessors(Block))
      Phi->addIncoming(conditionAtEnd(Picker, From), From);
    Made = Phi;
  }
  return Conditions[{Picker, Block}] = Made;
}

void Labels::finish() {
  while (!Open.empty()) {
    auto [Phi, Made, Wanted] = Open.back();
    Open.pop_back();
    auto Decides = [&, Phi = Phi](BasicBlock *Picker) {
      SmallPtrSet<Value *, 4> Choices;
      for (BasicBlock *From : Phi->blocks())
        if (is_contained(Flow.pickersOf(From), Picker))
          Choices.insert(Phi->getIncomingValueForBlock(From));
      return Choices.size() > 1;
    };
    for (BasicBlock *From : Phi->blocks()) {
      // All the edges from one block must carry one value.
      if (int Earlier = Made->getBasicBlockIndex(From); Earlier >= 0) {
        Made->addIncoming(Made->getIncomingValue(Earlier), From);
        continue;
      }
      Sources All = of(Phi->getIncomingValueForBlock(From), Wanted);
      for (BasicBlock *Picker : Flow.pickersOf(From))
        if (Decides(Picker))
          if (Value *Its = conditionAtEnd(Picker, From); !isa<Constant>(Its))
            addSources(All, Source(Its), true);
      Made->addIncoming(join(All, From->getTerminator()), From);
    }
  }
}

} // namespace fencepost
