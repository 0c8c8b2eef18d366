// Rewrites sleeps, clock readings and rand_r to work on SSA values instead of
// memory, so that the slicing of back-off can follow them.

#include "Marks.h"
#include "normalise/Normalise.h"
#include "normalise/Ranges.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"

#include <cerrno>
#include <ctime>

using namespace llvm;

namespace fencepost {

/// `int (seconds, nanoseconds)`, with the result of nanosleep.
static constexpr StringLiteral SleepByValue = "fencepost.sleep";

bool isSleep(const Instruction &I) {
  StringRef Name = plainCallee(I);
  return Name == SleepByValue || Name == "usleep" || Name == "sleep";
}

/// Whether Pointer leads to memory that simplification may get rid of.
static bool isLocalOrConstant(const Value *Pointer) {
  const Value *Object = getUnderlyingObject(Pointer);
  const auto *Global = dyn_cast<GlobalVariable>(Object);
  return isa<AllocaInst>(Object) || (Global && Global->isConstant());
}

/// Replaces a sleep, whose timespec is the given argument, by SleepByValue.
/// Failure is what Call returns if it fails. There are no signals, so a sleep
/// fails only if its duration is invalid, and never writes the time that
/// remains.
static bool passByValue(CallBase &Call, unsigned Argument, int Failure) {
  Value *Time = Call.getArgOperand(Argument);
  if (!isLocalOrConstant(Time) || !Call.getType()->isIntegerTy(32))
    return false;
  IRBuilder<> B(&Call);
  Type *Word = B.getInt64Ty();
  Value *Seconds = B.CreateLoad(Word, Time);
  Value *Rest = B.CreateLoad(Word, B.CreateConstGEP1_32(Word, Time, 1));
  CallInst *Sleep = B.CreateCall(Call.getModule()->getOrInsertFunction(
                                     SleepByValue, B.getInt32Ty(), Word, Word),
                                 {Seconds, Rest});
  Sleep->setDoesNotThrow();
  replaceAndErase(Call, Failure == -1 ? Sleep
                                      : B.CreateSelect(B.CreateIsNull(Sleep),
                                                       B.getInt32(0),
                                                       B.getInt32(Failure)));
  return true;
}

static bool namesUsualClock(const CallBase &Call) {
  const auto *Clock = dyn_cast<ConstantInt>(Call.getArgOperand(0));
  return Clock && Clock->getType()->isIntegerTy(32) &&
         (Clock->equalsInt(CLOCK_REALTIME) ||
          Clock->equalsInt(CLOCK_MONOTONIC));
}

static bool isRelativeClockSleep(const CallBase &Call) {
  const auto *Flags = dyn_cast<ConstantInt>(Call.getArgOperand(1));
  return namesUsualClock(Call) && Flags && Flags->isZero();
}

/// Replaces a clock_gettime that fills a local by ClockByValue.
static bool returnByValue(CallBase &Call) {
  Value *Time = Call.getArgOperand(1);
  if (!namesUsualClock(Call) || !isa<AllocaInst>(getUnderlyingObject(Time)))
    return false;
  IRBuilder<> B(&Call);
  Type *Word = B.getInt64Ty();
  CallInst *Reading =
      B.CreateCall(Call.getModule()->getOrInsertFunction(
                       ClockByValue, ArrayType::get(Word, 2), B.getInt32Ty()),
                   Call.getArgOperand(0));
  Reading->setDoesNotThrow();
  for (unsigned K = 0; K < 2; ++K)
    B.CreateStore(B.CreateExtractValue(Reading, K),
                  B.CreateConstGEP1_32(Word, Time, K));
  replaceAndErase(Call);
  return true;
}

/// Replaces rand_r on a local seed by the arithmetic of glibc's: 11, 10 and 10
/// bits from three steps of the C standard's example generator.
static bool expandSeededDraw(CallBase &Call) {
  Value *Cell = Call.getArgOperand(0);
  if (!isa<AllocaInst>(getUnderlyingObject(Cell)) ||
      !Call.getType()->isIntegerTy(32))
    return false;
  IRBuilder<> B(&Call);
  Value *Seed = B.CreateLoad(B.getInt32Ty(), Cell);
  Value *Drawn = B.getInt32(0);
  for (unsigned Bits : {11, 10, 10}) {
    Seed = B.CreateAdd(B.CreateMul(Seed, B.getInt32(1103515245)),
                       B.getInt32(12345));
    Drawn = B.CreateOr(B.CreateShl(Drawn, Bits),
                       B.CreateAnd(B.CreateLShr(Seed, 16), (1U << Bits) - 1));
  }
  B.CreateStore(Seed, Cell);
  replaceAndErase(Call, Drawn);
  return true;
}

/// Folds errno to EINVAL in `while (nanosleep(...) == -1 && errno == EINTR)`,
/// since a sleep can fail in no other way.
static bool foldErrorNumber(CallBase &Sleep) {
  auto *Test = dyn_cast<ICmpInst>(Sleep.getNextNode());
  auto *Branch = Test ? dyn_cast<BranchInst>(Test->getNextNode()) : nullptr;
  auto *Other = Test ? dyn_cast<ConstantInt>(Test->getOperand(1)) : nullptr;
  if (!Branch || !Other || Branch->getOperand(0) != Test ||
      Test->getOperand(0) != &Sleep)
    return false;
  BasicBlock *Failed = Branch->getSuccessor(
      ICmpInst::compare(APInt(32, 0), Other->getValue(), Test->getPredicate()));
  auto *Place = dyn_cast<CallInst>(&Failed->front());
  auto *Read = Place ? dyn_cast<LoadInst>(Place->getNextNode()) : nullptr;
  if (!Read || libraryCallee(*Place) != "__errno_location" ||
      !Failed->getSinglePredecessor() || Read->getPointerOperand() != Place ||
      !Place->hasOneUse() || !Read->getType()->isIntegerTy(32))
    return false;
  replaceAndErase(*Read, ConstantInt::get(Read->getType(), EINVAL));
  Place->eraseFromParent();
  return true;
}

static bool assumeSuccess(CallBase &Sleep) {
  if (Sleep.use_empty())
    return false;
  Sleep.replaceAllUsesWith(Constant::getNullValue(Sleep.getType()));
  return true;
}

static bool hasValidDuration(CallBase &Sleep) {
  DominatorTree Dominators(*Sleep.getFunction());
  auto Range = [&](unsigned K) {
    return rangeOf(Sleep.getArgOperand(K), Sleep.getParent(), Dominators);
  };
  return Range(0).isAllNonNegative() &&
         Range(1).getUnsignedMax().ult(1000000000);
}

/// Whether errno can be read from Start on, before any other call may set it.
static bool leadsToErrno(Instruction *Start) {
  SmallPtrSet<BasicBlock *, 8> Seen;
  for (SmallVector<Instruction *, 8> Work{Start}; !Work.empty();) {
    Instruction *I = Work.pop_back_val();
    if (auto *Load = dyn_cast<LoadInst>(I);
        Load && plainCallee(*Load->getPointerOperand()) == "__errno_location")
      return true;
    if (isa<CallBase>(I) && !isa<IntrinsicInst>(I) && !isProbe(*I) &&
        plainCallee(*I) != "__errno_location")
      continue;
    if (!I->isTerminator())
      Work.push_back(I->getNextNode());
    else
      for (BasicBlock *Next : successors(I))
        if (Seen.insert(Next).second)
          Work.push_back(&Next->front());
  }
  return false;
}

bool mayFailVisibly(Instruction &Sleep) {
  return plainCallee(Sleep) == SleepByValue &&
         leadsToErrno(Sleep.getNextNode()) &&
         !hasValidDuration(cast<CallBase>(Sleep));
}

static bool abstractDelay(CallBase &Call) {
  StringRef Name = libraryCallee(Call);
  // Only cancellation could unwind from these, and it is not modelled.
  if (Name == "usleep" || Name == "sleep" || Name == ProbeName) {
    Call.setDoesNotThrow();
    return assumeSuccess(Call);
  }
  if (Name == SleepByValue)
    return !Call.use_empty() &&
           (hasValidDuration(Call) ? assumeSuccess(Call)
                                   : foldErrorNumber(Call));
  if ((Name == "nanosleep" || Name == "thrd_sleep") && Call.arg_size() == 2)
    return passByValue(Call, 0, Name == "nanosleep" ? -1 : -2);
  if (Name == "clock_nanosleep" && Call.arg_size() == 4)
    return isRelativeClockSleep(Call) && passByValue(Call, 2, EINVAL);
  if (Name == "clock_gettime" && Call.arg_size() == 2)
    return returnByValue(Call);
  return Name == "rand_r" && Call.arg_size() == 1 && expandSeededDraw(Call);
}

static bool dropNeedlessGuard(Instruction &Guard) {
  DominatorTree Dominators(*Guard.getFunction());
  ConstantRange Divisor =
      rangeOf(Guard.getOperand(0), Guard.getParent(), Dominators);
  if (Divisor.contains(APInt(Divisor.getBitWidth(), 0)))
    return false;
  replaceAndErase(Guard);
  return true;
}

bool abstractDelays(Function &F) {
  SmallVector<WeakVH, 32> Candidates;
  for (Instruction &I : instructions(F))
    if (isa<CallBase>(I) || hasMark(I, Mark::DivisionGuard))
      Candidates.emplace_back(&I);
  bool Changed = false;
  for (Value *V : Candidates)
    if (auto *Call = dyn_cast_or_null<CallBase>(V))
      Changed |= abstractDelay(*Call);
    else if (V)
      Changed |= dropNeedlessGuard(*cast<Instruction>(V));
  return Changed;
}

/// Replaces each call of a placeholder by what Rewrite makes of it, given room
/// for a timespec.
template <typename F>
static void restore(Module &M, StringRef Name, F Rewrite) {
  Function *Placeholder = M.getFunction(Name);
  if (!Placeholder)
    return;
  for (User *U : make_early_inc_range(Placeholder->users())) {
    auto *Call = cast<CallInst>(U);
    BasicBlock &Entry = Call->getFunction()->getEntryBlock();
    IRBuilder<> B(&Entry, Entry.begin());
    Value *Time = B.CreateAlloca(ArrayType::get(B.getInt64Ty(), 2));
    B.SetInsertPoint(Call);
    replaceAndErase(*Call, Rewrite(B, *Call, Time));
  }
  Placeholder->eraseFromParent();
}

void restoreDelays(Module &M) {
  restore(M, SleepByValue, [&M](IRBuilder<> &B, CallInst &Call, Value *Time) {
    for (unsigned K = 0; K < 2; ++K)
      B.CreateStore(Call.getArgOperand(K),
                    B.CreateConstGEP1_32(B.getInt64Ty(), Time, K));
    return B.CreateCall(M.getOrInsertFunction("nanosleep", B.getInt32Ty(),
                                              B.getPtrTy(), B.getPtrTy()),
                        {Time, Constant::getNullValue(B.getPtrTy())});
  });
  restore(M, ClockByValue, [&M](IRBuilder<> &B, CallInst &Call, Value *Time) {
    B.CreateCall(M.getOrInsertFunction("clock_gettime", B.getInt32Ty(),
                                       B.getInt32Ty(), B.getPtrTy()),
                 {Call.getArgOperand(0), Time});
    Value *Both = Constant::getNullValue(Call.getType());
    for (unsigned K = 0; K < 2; ++K)
      Both = B.CreateInsertValue(
          Both,
          B.CreateLoad(B.getInt64Ty(),
                       B.CreateConstGEP1_32(B.getInt64Ty(), Time, K)),
          K);
    return Both;
  });
}

} // namespace fencepost
