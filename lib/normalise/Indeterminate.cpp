// Follows the values of locals that have not been set.
//
// Each declaration stores one opaque value. Promotion drops that store wherever
// the source sets the local before it uses it. Where the value is left, a mask
// of its unknown bits travels beside it, and tells the runtime when it is used.
// Locals that stay in memory are the runtime's to watch; for them the pass only
// says what becomes of each value that is read.

#include "Marks.h"
#include "normalise/Normalise.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/Local.h"

using namespace llvm;

namespace fencepost {

/// Whether the next use of Local in this block is a store that sets all of it.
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
  // SROA splits a memset into stores that lack its marks, so for a memset the
  // value is marked instead.
  setMark(isa<StoreInst>(Store) ? *Store : *cast<Instruction>(Bits),
          Mark::Declaration);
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
      if (isLifetimeStart(U))
        Starts.push_back(cast<Instruction>(U));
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

namespace {

/// For each value that may be indeterminate, which of its bits are: a mask for
/// an integer, and otherwise one bit for all.
class Taint {
public:
  explicit Taint(ArrayRef<Instruction *> Sources);

  void reportUses();

private:
  Value *maskOf(Value *);
  Value *derive(Instruction &);

  SmallSetVector<Instruction *, 16> Reached;
  DenseMap<Value *, Value *> Masks;
};

} // namespace

static Type *maskType(const Value *V) {
  return V->getType()->isIntegerTy() ? V->getType()
                                     : Type::getInt1Ty(V->getContext());
}

Taint::Taint(ArrayRef<Instruction *> Sources)
    : Reached(Sources.begin(), Sources.end()) {
  for (Instruction *Source : Sources)
    Masks[Source] = Constant::getAllOnesValue(maskType(Source));
  for (size_t Next = 0; Next < Reached.size(); ++Next)
    for (User *U : Reached[Next]->users())
      if (isa<CastInst, CmpInst, GetElementPtrInst, PHINode, SelectInst,
              BinaryOperator>(U) &&
          !U->getType()->isVectorTy())
        Reached.insert(cast<Instruction>(U));
}

/// Emits the mask of I from those of its operands. Bitwise operations and
/// shifts are followed bit by bit, since they also pack a record's members and
/// its padding into one integer.
Value *Taint::derive(Instruction &I) {
  SmallVector<Value *, 3> Its;
  for (Value *Operand : I.operands())
    Its.push_back(maskOf(Operand));
  IRBuilder<> B(&I);
  if (isa<SelectInst>(I))
    return B.CreateSelect(I.getOperand(0), Its[1], Its[2]);
  if (isa<TruncInst, ZExtInst, SExtInst>(I))
    return B.CreateCast(cast<CastInst>(I).getOpcode(), Its[0], I.getType());
  if (I.isShift() && isa<Constant>(I.getOperand(1)))
    return B.CreateBinOp(cast<BinaryOperator>(I).getOpcode(), Its[0],
                         I.getOperand(1));
  if (I.isBitwiseLogicOp()) {
    Value *Either = B.CreateOr(Its[0], Its[1]);
    for (Value *Operand : I.operands())
      if (isa<Constant>(Operand) && I.getOpcode() != Instruction::Xor)
        return B.CreateAnd(Either, I.getOpcode() == Instruction::And
                                       ? Operand
                                       : B.CreateNot(Operand));
    return Either;
  }
  Value *Any = B.getFalse();
  for (Value *Mask : Its)
    Any = B.CreateOr(Any, B.CreateIsNotNull(Mask));
  return B.CreateSExt(Any, maskType(&I));
}

Value *Taint::maskOf(Value *V) {
  auto *I = dyn_cast<Instruction>(V);
  if (!I || !Reached.contains(I))
    return Constant::getNullValue(maskType(V));
  if (Value *Known = Masks.lookup(I))
    return Known;
  auto *Phi = dyn_cast<PHINode>(I);
  if (!Phi) {
    Value *Mask = derive(*I);
    return Masks[I] = Mask;
  }
  PHINode *Mask =
      IRBuilder<>(I).CreatePHI(maskType(I), Phi->getNumIncomingValues());
  Masks[I] = Mask;
  for (auto [Incoming, From] : zip(Phi->incoming_values(), Phi->blocks()))
    Mask->addIncoming(maskOf(Incoming), From);
  return Mask;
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
    Value *Mask = maskOf(U->get());
    IRBuilder<> B(At);
    Value *Flag =
        B.CreateICmpEQ(Mask, Constant::getAllOnesValue(Mask->getType()));
    if (Flag == B.getFalse())
      continue;
    CallInst *Report =
        B.CreateCall(At->getModule()->getOrInsertFunction(
                         IndeterminateUseName, B.getVoidTy(), B.getInt1Ty()),
                     Flag);
    Report->setDoesNotThrow();
    setMark(*Report, decides(*U) ? Mark::Decides : Mark::Passes);
  }
}

/// Marks a read as Decides or Passes, by the uses of its value. Only a use in
/// the read's own block is sure to run, so only such a use decides.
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

/// Whether I is the write that markDeclarations added, for a local that has
/// stayed in memory.
static bool declares(const Instruction &I) {
  const auto *Fill = dyn_cast<MemSetInst>(&I);
  const auto *Byte = Fill ? dyn_cast<TruncInst>(Fill->getValue()) : nullptr;
  const auto *Source = Byte ? dyn_cast<CallInst>(Byte->getOperand(0)) : nullptr;
  return Source ? hasMark(*Source, Mark::Declaration)
                : isa<StoreInst>(I) && hasMark(I, Mark::Declaration);
}

void followIndeterminates(Function &F) {
  SmallVector<WeakTrackingVH, 8> Stored;
  for (Instruction &I : make_early_inc_range(instructions(F))) {
    if (!declares(I))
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
