// A value is *idle* if no access, call, result or termination depends on it,
// other than through its Outlets and the length of a pause. This is a forward
// slice: it follows arithmetic that cannot fail, and branches that choose only
// between such arithmetic and pauses.
//
// The program can notice the length of a pause through a clock, or by the
// failure of one that is invalid. So a pause is idle only in a module that
// reads no clock, and only if it is valid or nothing looks at how it ended.

#include "instrument/Influence.h"

#include "Libstdcxx.h"
#include "Marks.h"
#include "normalise/Normalise.h"
#include "normalise/Ranges.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/CFG.h"
#include "llvm/Analysis/PostDominators.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/IntrinsicInst.h"

#include <sys/syscall.h>

using namespace llvm;

namespace fencepost {

bool isNumber(const llvm::Type *Shape) {
  return Shape->isFloatTy() || Shape->isDoubleTy() ||
         (Shape->isIntegerTy() && Shape->getIntegerBitWidth() <= 64);
}

static bool isScalar(const llvm::Type *Shape) {
  return isNumber(Shape) || Shape->isPointerTy();
}

bool isSameAddress(const Value *One, const Value *Other) {
  if (One == Other)
    return true;
  const auto *First = dyn_cast<Instruction>(One);
  const auto *Second = dyn_cast<Instruction>(Other);
  return First && Second &&
         isa<GetElementPtrInst, CastInst, BinaryOperator>(First) &&
         First->isSameOperationAs(Second) &&
         std::equal(First->value_op_begin(), First->value_op_end(),
                    Second->value_op_begin(), isSameAddress);
}

static bool onlyComputes(const Instruction &I) {
  return isa<PHINode>(I) ||
         (!I.mayReadOrWriteMemory() && isSafeToSpeculativelyExecute(&I));
}

static bool isPlainSleep(const Instruction &I) {
  StringRef Name = plainCallee(I);
  return (Name == "usleep" || Name == "sleep") && I.use_empty();
}

/// Whether U is the timespec that says how long a call may last.
static bool isDuration(const Use &U) {
  const auto *Call = dyn_cast<CallBase>(U.getUser());
  if (!Call)
    return false;
  if (libraryCallee(*Call) == "nanosleep")
    return U.getOperandNo() == 0;
  const auto *Number = libraryCallee(*Call) == "syscall"
                           ? dyn_cast<ConstantInt>(Call->getArgOperand(0))
                           : nullptr;
  return Number && Number->equalsInt(SYS_futex) && U.getOperandNo() == 4;
}

/// Whether Stream is a standard stream, perhaps after some insertions.
static bool isStandardStream(const Value *Stream) {
  while (const auto *Call = dyn_cast<CallBase>(Stream)) {
    StringRef Name = libraryCallee(*Call);
    if (!libstdcxx::fits(Name, libstdcxx::InsertValue) &&
        !libstdcxx::fits(Name, libstdcxx::InsertText))
      return false;
    Stream = Call->getArgOperand(0);
  }
  return isa<GlobalVariable>(Stream) &&
         libstdcxx::isOutputStream(Stream->getName());
}

/// Whether a call does nothing with its argument U but print it.
static bool onlyPrints(const CallBase &Call, const Use &U) {
  StringRef Name = libraryCallee(Call);
  if (!isNumber(U->getType()))
    return false;
  if (libstdcxx::fits(Name, libstdcxx::InsertValue))
    return isStandardStream(Call.getArgOperand(0));
  unsigned Named = Call.getFunctionType()->getNumParams();
  StringRef Format;
  // A precision could decide how much of a string is read.
  return is_contained({"printf", "fprintf", "__printf_chk", "__fprintf_chk"},
                      Name) &&
         Call.use_empty() && Named && U.getOperandNo() >= Named &&
         getConstantStringInfo(Call.getArgOperand(Named - 1), Format) &&
         !Format.contains('*');
}

/// One forward slice. Each test returns whether the flow is still idle.
class Influence::Flow {
public:
  explicit Flow(Influence &Whole, LoadInst *Origin = nullptr)
      : Whole(Whole), Origin(Origin) {}

  std::optional<Outlets> run(ArrayRef<Use *> Uses);

private:
  bool visit(Use &U);
  bool visitArgument(CallBase &Call, Use &U);
  bool visitBranch(Instruction &Branch);
  bool visitGuarded(BasicBlock *Block, BasicBlock *Join);
  bool setsDuration(StoreInst &Store) const;
  bool isIdlePause(Instruction &I) const;
  bool repeatsAccess(Instruction &I) const;

  Influence &Whole;
  LoadInst *Origin;             ///< Of the flow, if it is a load.
  Instruction *Guard = nullptr; ///< The branch that is being visited.
  Outlets Found;
  SmallSetVector<Value *, 16> Reached;
  /// The blocks that an idle branch guards, and whether each has been left.
  SmallDenseMap<BasicBlock *, bool, 8> Guarded;
};

/// Whether Store fills a local timespec that is nothing but an idle duration.
bool Influence::Flow::setsDuration(StoreInst &Store) const {
  APInt Offset(64, 0);
  Value *Stored = Store.getValueOperand();
  auto *Local = dyn_cast<AllocaInst>(
      Store.getPointerOperand()->stripAndAccumulateConstantOffsets(
          Store.getDataLayout(), Offset, /*AllowNonInbounds=*/true));
  if (!Local || Whole.ReadsClock || !Stored->getType()->isIntegerTy(64) ||
      (Offset != 0 && Offset != 8))
    return false;
  bool IsWatched = Whole.ReadsErrno;
  for (SmallVector<Value *, 4> Work{Local}; !Work.empty();)
    for (Use &U : Work.pop_back_val()->uses()) {
      auto *User = cast<Instruction>(U.getUser());
      if (isa<GetElementPtrInst>(User))
        Work.push_back(User);
      else if (isDuration(U))
        IsWatched |= !User->use_empty();
      else if (!User->isLifetimeStartOrEnd() &&
               !(isa<StoreInst>(User) && U.getOperandNo() == 1) &&
               !(isa<MemIntrinsic>(User) && U.getOperandNo() == 0))
        return false;
    }
  if (!IsWatched)
    return true;
  DominatorTree Dominators(*Store.getFunction());
  ConstantRange Range = rangeOf(Stored, Store.getParent(), Dominators);
  return Offset == 0 ? Range.isAllNonNegative()
                     : Range.getUnsignedMax().ult(1000000000);
}

/// Whether I is part of a pause that may as well be left out.
bool Influence::Flow::isIdlePause(Instruction &I) const {
  if (auto *Store = dyn_cast<StoreInst>(&I))
    return setsDuration(*Store);
  if (plainCallee(I) == "nanosleep")
    return !Whole.ReadsClock && !Whole.ReadsErrno && I.use_empty() &&
           isa<AllocaInst>(I.getOperand(0));
  return !Whole.ReadsClock && isPlainSleep(I);
}

/// Whether I is a plain access to the Origin's cell that can neither fail nor
/// race by itself: a like one precedes the Guard, and nothing synchronises
/// between the two.
bool Influence::Flow::repeatsAccess(Instruction &I) const {
  auto IsToCell = [this](Instruction &Access) {
    return isa<LoadInst, StoreInst>(Access) && !Access.isAtomic() &&
           getLoadStoreType(&Access) == Origin->getType() &&
           isSameAddress(getLoadStorePointerOperand(&Access),
                         Origin->getPointerOperand());
  };
  if (!Origin || !IsToCell(I))
    return false;
  for (Instruction *Earlier = Guard->getPrevNode();
       Earlier && (onlyComputes(*Earlier) || IsToCell(*Earlier));
       Earlier = Earlier->getPrevNode())
    if (isa<StoreInst>(Earlier) || (isa<LoadInst>(Earlier) && isa<LoadInst>(I)))
      return true;
  return false;
}

bool Influence::Flow::visitGuarded(BasicBlock *Block, BasicBlock *Join) {
  for (PHINode &Chosen : Block->phis())
    Reached.insert(&Chosen);
  if (Block == Join)
    return true;
  // A cycle might not end.
  if (auto [Entry, IsNew] = Guarded.try_emplace(Block, false); !IsNew)
    return Entry->second;
  for (Instruction &I : *Block) {
    if (onlyComputes(I) || isa<BranchInst, SwitchInst>(I) || isProbe(I))
      continue;
    if (isIdlePause(I))
      Found.IsAbsorbed = true;
    else if (!repeatsAccess(I))
      return false;
    else if (isa<StoreInst>(I))
      Found.Writes.push_back(&I);
    else
      Reached.insert(&I);
  }
  bool IsIdle = all_of(successors(Block), [&](BasicBlock *Next) {
    return visitGuarded(Next, Join);
  });
  return Guarded[Block] = IsIdle;
}

bool Influence::Flow::visitBranch(Instruction &Branch) {
  BasicBlock *From = Branch.getParent();
  Guard = &Branch;
  // Most branches guard an access at once, and need no tree.
  if (all_of(successors(From), [this](BasicBlock *Next) {
        Instruction *First = Next->getFirstNonPHI();
        return First->mayReadOrWriteMemory() && !isProbe(*First) &&
               !isIdlePause(*First) && !repeatsAccess(*First);
      }))
    return false;
  PostDominatorTree Tree(*From->getParent());
  BasicBlock *Join = Tree.getNode(From)->getIDom()->getBlock();
  Guarded = {{From, false}};
  return Join && all_of(successors(From), [&](BasicBlock *Next) {
           return visitGuarded(Next, Join);
         });
}

bool Influence::Flow::visitArgument(CallBase &Call, Use &U) {
  unsigned Number = U.getOperandNo();
  if (!Call.isArgOperand(&U) || isa<IntrinsicInst>(Call) || Call.isInlineAsm())
    return false;
  if (isPlainSleep(Call))
    return !Whole.ReadsClock && (Found.IsAbsorbed = true);
  if (onlyPrints(Call, U)) {
    Found.Prints.push_back(&Call);
    return true;
  }
  if (Number >= std::min(Call.getFunctionType()->getNumParams(), 64U) ||
      !isScalar(U->getType()) || libraryCallee(Call).starts_with("fencepost."))
    return false;
  Function *Callee = Call.getCalledFunction();
  if (Callee && Callee->isStrongDefinitionForLinker() &&
      !Callee->isInterposable())
    return (Whole.idleParameters(*Callee) >> Number & 1) &&
           (Found.IsAbsorbed = true);
  Found.Arguments.push_back(&U);
  return isNumber(U->getType());
}

bool Influence::Flow::visit(Use &U) {
  auto &User = *cast<Instruction>(U.getUser());
  if (onlyComputes(User)) {
    Reached.insert(&User);
    return true;
  }
  if (isa<BranchInst, SwitchInst>(User))
    return visitBranch(User);
  if (auto *Call = dyn_cast<CallBase>(&User))
    return visitArgument(*Call, U);
  if (!isNumber(U->getType()))
    return false;
  auto *Store = dyn_cast<StoreInst>(&User);
  if (Store && setsDuration(*Store))
    return Found.IsAbsorbed = true;
  if ((!Store && !(isa<AtomicRMWInst>(User) && User.use_empty())) ||
      User.getOperand(Store ? 1 : 0)->getType()->getPointerAddressSpace() != 0)
    return false;
  Found.Writes.push_back(&User);
  return true;
}

std::optional<Outlets> Influence::Flow::run(ArrayRef<Use *> Uses) {
  // This keeps the analysis cheap. A counter has few uses.
  constexpr size_t MostValues = 64;
  if (!all_of(Uses, [this](Use *U) { return visit(*U); }))
    return std::nullopt;
  for (size_t Next = 0; Next < Reached.size(); ++Next)
    for (Use &U : Reached[Next]->uses())
      if (Reached.size() > MostValues || !visit(U))
        return std::nullopt;
  Found.IsCarried = any_of(Reached, [this](Value *V) {
    return isa<PHINode>(V) &&
           Whole.Headers.contains(cast<PHINode>(V)->getParent());
  });
  return Found;
}

Influence::Influence(Module &M) : ReadsClock(readsClock(M)) {
  Function *Errno = M.getFunction("__errno_location");
  ReadsErrno = Errno && !Errno->use_empty();
  for (Function &F : M) {
    if (!needsInstrumenting(F))
      continue;
    SmallVector<std::pair<const BasicBlock *, const BasicBlock *>, 4> Edges;
    FindFunctionBackedges(F, Edges);
    for (auto [From, To] : Edges)
      Headers.insert(To);
    idleParameters(F);
  }
}

std::optional<Outlets> Influence::follow(ArrayRef<Use *> Uses) {
  return Flow(*this).run(Uses);
}

std::optional<Outlets> Influence::follow(Value &V) {
  return Flow(*this, dyn_cast<LoadInst>(&V))
      .run(to_vector(make_pointer_range(V.uses())));
}

uint64_t Influence::idleParameters(Function &F) {
  // A call back into F finds no bit set.
  if (auto [Entry, IsNew] = IdleParameters.try_emplace(&F, 0);
      !IsNew || !needsInstrumenting(F) || F.isVarArg() || !takesShortcuts())
    return Entry->second;
  uint64_t Idle = 0;
  for (Argument &Parameter : F.args())
    if (Parameter.getArgNo() < 64 && isScalar(Parameter.getType()))
      if (auto Flows = follow(Parameter); Flows && !Flows->needsChecks())
        Idle |= uint64_t{1} << Parameter.getArgNo();
  return IdleParameters[&F] = Idle;
}

} // namespace fencepost
