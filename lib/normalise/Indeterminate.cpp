// Follows the values of locals that have not been set.
//
// Each declaration stores one opaque value. Promotion drops that store wherever
// the source sets the local before it uses it. Where the value is left, a flag
// travels beside it through phis, and tells the runtime when it is used. Locals
// that stay in memory are the runtime's to watch; for them the pass only says
// what becomes of each value that is read.

#include "Marks.h"
#include "normalise/Normalise.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Transforms/Utils/Local.h"

using namespace llvm;

namespace fencepost {

/// Whether the first thing that happens to a local from here on sets all of it.
static bool isSetAtOnce(AllocaInst &Local, BasicBlock::iterator From) {
  constexpr unsigned FarEnough = 64;
  for (unsigned Seen = 0; !From->isTerminator() && Seen < FarEnough;
       ++From, ++Seen) {
    if (!is_contained(From->operands(), &Local))
      continue;
    auto *Store = dyn_cast<StoreInst>(From);
    return Store && Store->getPointerOperand() == &Local &&
           Store->getValueOperand()->getType() == Local.getAllocatedType();
  }
  return false;
}

static void storeIndeterminate(AllocaInst &Local, BasicBlock::iterator At) {
  if (isSetAtOnce(Local, At))
    return;
  IRBuilder<> B(At->getParent(), At);
  FunctionCallee Source =
      Local.getModule()->getOrInsertFunction(IndeterminateName, B.getInt64Ty());
  auto &Pure = *cast<Function>(Source.getCallee());
  Pure.setDoesNotAccessMemory();
  Pure.setDoesNotThrow();
  Pure.setWillReturn();

  Value *Bits = B.CreateCall(Source);
  Type *Shape = Local.getAllocatedType();
  TypeSize Size = Local.getDataLayout().getTypeAllocSize(Shape);
  Instruction *Store = nullptr;
  if (Shape->isPointerTy())
    Store = B.CreateStore(B.CreateIntToPtr(Bits, Shape), &Local);
  else if (Shape->isIntegerTy() && Size <= 8)
    Store = B.CreateStore(B.CreateTrunc(Bits, Shape), &Local);
  else
    Store = B.CreateMemSet(&Local, B.CreateTrunc(Bits, B.getInt8Ty()),
                           Size.getFixedValue(), Align());
  setMark(*Store, Mark::Declaration);
}

void markDeclarations(Function &F) {
  SmallVector<AllocaInst *, 16> Variables;
  for (Instruction &I : F.getEntryBlock())
    if (auto *Local = dyn_cast<AllocaInst>(&I);
        Local && Local->isStaticAlloca() && !Local->isArrayAllocation() &&
        any_of(variablesIn(*Local), [](DbgVariableRecord *Record) {
          return !Record->getVariable()->isParameter();
        }))
      Variables.push_back(Local);

  for (AllocaInst *Local : Variables) {
    SmallVector<Instruction *, 2> Starts;
    for (User *U : Local->users())
      if (auto *Marker = dyn_cast<IntrinsicInst>(U);
          Marker && Marker->getIntrinsicID() == Intrinsic::lifetime_start)
        Starts.push_back(Marker);
    if (Starts.empty())
      Starts.push_back(Local);
    for (Instruction *Start : Starts)
      storeIndeterminate(*Local, std::next(Start->getIterator()));
  }
}

/// Whether control, or the place of an access, depends on this operand.
static bool decides(const Use &U) {
  const auto *I = cast<Instruction>(U.getUser());
  unsigned Number = U.getOperandNo();
  if (const auto *Call = dyn_cast<CallBase>(I))
    return Call->isCallee(&U) || (isa<MemIntrinsic>(I) && Number == 0);
  if (isa<AtomicCmpXchgInst>(I))
    return Number <= 1;
  if (isa<StoreInst>(I))
    return Number == StoreInst::getPointerOperandIndex();
  return Number == 0 && isa<BranchInst, SwitchInst, LoadInst, AtomicRMWInst>(I);
}

/// Whether no bit of the result is known if no bit of the operand is. Masks and
/// shifts are not among these: they also pack a record's members together.
static bool carriesAllBits(const Use &U) {
  const auto *I = cast<Instruction>(U.getUser());
  return isa<CastInst, CmpInst, GetElementPtrInst, PHINode, SelectInst>(I) ||
         is_contained({Instruction::Add, Instruction::Sub, Instruction::Mul},
                      I->getOpcode());
}

namespace {

/// For each value that may be indeterminate, an i1 that says whether it is.
class Taint {
public:
  explicit Taint(ArrayRef<Instruction *> Sources);

  void reportUses();

private:
  Value *flagOf(Value *);

  SmallSetVector<Instruction *, 16> Reached;
  DenseMap<Value *, Value *> Flags;
};

} // namespace

Taint::Taint(ArrayRef<Instruction *> Sources)
    : Reached(Sources.begin(), Sources.end()) {
  for (Instruction *Source : Sources)
    Flags[Source] = ConstantInt::getTrue(Source->getContext());
  for (size_t Next = 0; Next < Reached.size(); ++Next)
    for (Use &U : Reached[Next]->uses())
      if (carriesAllBits(U) && !U.getUser()->getType()->isVectorTy())
        Reached.insert(cast<Instruction>(U.getUser()));
}

Value *Taint::flagOf(Value *V) {
  auto *I = dyn_cast<Instruction>(V);
  if (!I || !Reached.contains(I))
    return ConstantInt::getFalse(V->getContext());
  if (Value *Known = Flags.lookup(I))
    return Known;

  IRBuilder<> B(I);
  if (auto *Phi = dyn_cast<PHINode>(I)) {
    PHINode *Flag = B.CreatePHI(B.getInt1Ty(), Phi->getNumIncomingValues());
    Flags[I] = Flag;
    for (auto [Incoming, From] : zip(Phi->incoming_values(), Phi->blocks()))
      Flag->addIncoming(flagOf(Incoming), From);
    return Flag;
  }
  Value *Flag = B.getFalse();
  if (auto *Choice = dyn_cast<SelectInst>(I)) {
    Value *IfTrue = flagOf(Choice->getTrueValue());
    Value *IfFalse = flagOf(Choice->getFalseValue());
    Flag = B.CreateSelect(Choice->getCondition(), IfTrue, IfFalse);
  } else {
    for (Value *Operand : I->operands())
      if (Value *Its = flagOf(Operand); Its != B.getFalse())
        Flag = Flag == B.getFalse() ? Its : B.CreateOr(Flag, Its);
  }
  return Flags[I] = Flag;
}

void Taint::reportUses() {
  SmallVector<Use *, 16> Ends;
  for (Instruction *I : Reached)
    for (Use &U : I->uses())
      if (decides(U) || isa<StoreInst, CallBase, ReturnInst, AtomicRMWInst,
                            AtomicCmpXchgInst>(U.getUser()))
        Ends.push_back(&U);
  for (Use *U : Ends) {
    auto *At = cast<Instruction>(U->getUser());
    Value *Flag = flagOf(U->get());
    IRBuilder<> B(At);
    CallInst *Report =
        B.CreateCall(At->getModule()->getOrInsertFunction(
                         IndeterminateUseName, B.getVoidTy(), B.getInt1Ty()),
                     Flag);
    Report->setDoesNotThrow();
    setMark(*Report, decides(*U) ? Mark::Decides : Mark::Passes);
  }
}

/// Marks a read by what becomes of its value. Only its own block is sure to
/// run.
static void markRead(Instruction &Read) {
  SmallSetVector<Instruction *, 8> Values;
  Values.insert(&Read);
  bool Passes = false;
  for (size_t Next = 0; Next < Values.size(); ++Next) {
    for (Use &U : Values[Next]->uses()) {
      auto *User = cast<Instruction>(U.getUser());
      bool Here = User->getParent() == Read.getParent() && !isa<PHINode>(User);
      if (Here && decides(U))
        return setMark(Read, Mark::Decides);
      if (Here &&
          isa<CastInst, CmpInst, GetElementPtrInst, BinaryOperator>(User))
        Values.insert(User);
      else
        Passes |= !isa<StoreInst>(User) || !Values[Next]->isBitwiseLogicOp();
    }
  }
  if (Passes)
    setMark(Read, Mark::Passes);
}

void followIndeterminates(Function &F) {
  SmallVector<WeakTrackingVH, 8> Stored;
  for (Instruction &I : make_early_inc_range(instructions(F))) {
    if (!hasMark(I, Mark::Declaration))
      continue;
    Stored.emplace_back(I.getOperand(isa<StoreInst>(I) ? 0 : 1));
    I.eraseFromParent();
  }
  RecursivelyDeleteTriviallyDeadInstructionsPermissive(Stored);

  SmallVector<Instruction *, 4> Sources;
  for (Instruction &I : instructions(F)) {
    if (plainCallee(I) == IndeterminateName)
      Sources.push_back(&I);
    else if (isa<AtomicCmpXchgInst>(I))
      setMark(I, Mark::Decides);
    else if (isa<LoadInst, AtomicRMWInst>(I))
      markRead(I);
  }
  if (!Sources.empty())
    Taint(Sources).reportUses();
}

} // namespace fencepost
