// Makes an overrun of a global or local array a memory error.
//
// An index is checked if the address is computed from the array in the same
// function. A red zone after the array catches the accesses through a pointer
// that has come from elsewhere.

#include "Marks.h"
#include "instrument/Body.h"
#include "normalise/Bounds.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Operator.h"

using namespace llvm;

namespace fencepost {
namespace {

/// Memory that an access must stay within.
struct Extent {
  Value *Start;
  uint64_t Size;
};

} // namespace

/// Whether an index may rightly run past the end of Array. So it may for a
/// record's last member, which C programs allocate longer than it is declared,
/// and for one row of a larger array.
static bool mayRunOn(const Value *Array) {
  const auto *Step = dyn_cast<GEPOperator>(Array);
  if (!Step)
    return false;
  auto *Record = dyn_cast<StructType>(Step->getSourceElementType());
  if (!Record || Step->getNumIndices() != 2)
    return true;
  uint64_t Member = cast<ConstantInt>(Step->getOperand(2))->getZExtValue();
  // Clang spells out the padding at the end of an over-aligned record.
  ArrayRef<llvm::Type *> Later = Record->elements().drop_front(Member + 1);
  return Later.empty() || (Later.size() == 1 && Later[0]->isArrayTy() &&
                           Later[0]->getArrayElementType()->isIntegerTy(8));
}

/// The array that Step indexes, as in `a[i]` or `r.a + i`; or null.
static ArrayType *arrayIndexedBy(const GEPOperator &Step) {
  auto *First = dyn_cast<ConstantInt>(Step.getOperand(1));
  if (Step.getNumIndices() == 2 && First && First->isZero())
    return dyn_cast<ArrayType>(Step.getSourceElementType());
  const auto *Member = dyn_cast<GEPOperator>(Step.getPointerOperand());
  auto *Array =
      Member ? dyn_cast<ArrayType>(Member->getResultElementType()) : nullptr;
  // An array of bytes does not count, as programs use one to reach past a
  // header, or to view a whole record.
  return Array && Step.getNumIndices() == 1 &&
                 Array->getElementType() == Step.getSourceElementType() &&
                 !Array->getElementType()->isIntegerTy(8)
             ? Array
             : nullptr;
}

/// The arrays that Pointer indexes, and the object that it lies in.
static SmallVector<Extent, 2> extentsOf(Value *Pointer,
                                        const DataLayout &Layout) {
  SmallVector<Extent, 2> Found;
  for (; auto *Step = dyn_cast<GEPOperator>(Pointer);
       Pointer = Step->getPointerOperand()) {
    ArrayType *Array = arrayIndexedBy(*Step);
    if (Array && Array->getNumElements() > 1 &&
        !mayRunOn(Step->getPointerOperand()))
      Found.push_back({Step->getPointerOperand(),
                       Layout.getTypeAllocSize(Array).getFixedValue()});
    else if (Step->getSourceElementType()->isIntegerTy(8))
      break;
  }
  while (auto *Step = dyn_cast<GEPOperator>(Pointer))
    Pointer = Step->getPointerOperand();
  if (std::optional<uint64_t> Size = sizeOfObject(Pointer, Layout);
      Size && (Found.empty() || Found.back().Start != Pointer ||
               Found.back().Size > *Size))
    Found.push_back({Pointer, *Size});
  return Found;
}

static void checkAddress(Body &Code, Bounds &Limits, Use &Address) {
  auto &Access = *cast<Instruction>(Address.getUser());
  std::optional<uint64_t> Size = sizeOfAccess(Access);
  if (!Size || !*Size || Address->getType()->getPointerAddressSpace() != 0)
    return;
  Value *Pointer = Address;
  IRBuilder<> B(&Access);
  Instruction *Before = Access.getPrevNode();
  for (auto [Start, Room] : extentsOf(Pointer, Access.getDataLayout())) {
    std::optional<int64_t> Known =
        Pointer->getPointerOffsetFrom(Start, Access.getDataLayout());
    if (Known && *Known >= 0 && *Known + *Size <= Room)
      continue;
    if (sizeOfObject(Start, Access.getDataLayout()) == Room &&
        !Limits.mayOverrun(Pointer, Access))
      continue;
    Value *Base = B.CreatePtrToInt(Start, B.getInt64Ty());
    Value *Offset =
        B.CreateSub(B.CreatePtrToInt(Pointer, B.getInt64Ty()), Base);
    Value *Outside = *Size > Room
                         ? B.getTrue()
                         : B.CreateICmpUGT(Offset, B.getInt64(Room - *Size));
    Value *Tagged =
        B.CreateIntToPtr(B.CreateOr(Base, OverrunTag), B.getPtrTy());
    Address.set(B.CreateSelect(Outside, Tagged, Address));
  }
  // The check must not make the array's own address live. Only the selects
  // count for liveness, as they carry the address of the access.
  for (Instruction *I = Access.getPrevNode(); I != Before; I = I->getPrevNode())
    if (!isa<SelectInst>(I))
      Code.Bookkeeping.insert(I);
}

/// Whether I calls a library function whose first argument is a lock, a
/// condition variable or the like.
static bool usesPrimitive(const Instruction &I) {
  const auto *Call = dyn_cast<CallBase>(&I);
  if (!Call || Call->arg_empty() ||
      !Call->getArgOperand(0)->getType()->isPointerTy())
    return false;
  StringRef Name = libraryCallee(*Call);
  return any_of(std::array{"pthread_mutex_", "pthread_spin_", "pthread_rwlock_",
                           "pthread_cond_", "pthread_barrier_", "sem_", "mtx_",
                           "cnd_"},
                [Name](StringRef Prefix) { return Name.starts_with(Prefix); });
}

void checkIndices(Body &Code) {
  Bounds Limits(Code.F);
  for (Instruction &I : instructions(Code.F)) {
    if (isa<LoadInst, AtomicRMWInst, AtomicCmpXchgInst, MemIntrinsic>(I) ||
        usesPrimitive(I))
      checkAddress(Code, Limits, I.getOperandUse(0));
    if (isa<StoreInst, MemTransferInst>(I))
      checkAddress(Code, Limits, I.getOperandUse(1));
  }
}

uint64_t redZoneFor(llvm::Type *Shape, const DataLayout &Layout) {
  constexpr uint64_t Least = 16, Most = 1024;
  if (!Shape->isAggregateType())
    return 0;
  // An array gets room for a whole element, since the first access beyond its
  // end may be to any member of that element.
  return Shape->isArrayTy()
             ? std::clamp<uint64_t>(
                   Layout.getTypeAllocSize(Shape->getArrayElementType()), Least,
                   Most)
             : Least;
}

std::optional<PaddedGlobal> planRedZone(GlobalVariable &Global) {
  const DataLayout &Layout = Global.getDataLayout();
  uint64_t RedZone = redZoneFor(Global.getValueType(), Layout);
  // The linker must be sure to take this definition.
  if (!RedZone || Global.isConstant() || Global.hasSection() ||
      Global.hasComdat() || !Global.isStrongDefinitionForLinker())
    return std::nullopt;
  return PaddedGlobal{&Global, Layout.getTypeAllocSize(Global.getValueType()),
                      RedZone};
}

void addRedZone(const PaddedGlobal &Plan) {
  GlobalVariable &Old = *Plan.Global;
  Constant *Content = ConstantStruct::getAnon(
      {Old.getInitializer(),
       Constant::getNullValue(
           ArrayType::get(irType<char>(Old.getContext()), Plan.RedZone))},
      /*Packed=*/true);
  auto *New = new GlobalVariable(*Old.getParent(), Content->getType(), false,
                                 Old.getLinkage(), Content, "", &Old);
  New->copyAttributesFrom(&Old);
  New->setAlignment(Old.getDataLayout().getPreferredAlign(&Old));
  New->copyMetadata(&Old, 0);
  New->takeName(&Old);
  Old.replaceAllUsesWith(New);
  Old.eraseFromParent();
}

} // namespace fencepost
