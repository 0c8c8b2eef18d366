// Connects a module to the runtime's models of library functions.

#include "Libraries.h"

#include "Marks.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"

#include <cstdlib>
#include <ctime>

using namespace llvm;

namespace fencepost {

static SmallVector<CallBase *, 8> callsOf(Module &M, StringRef Name) {
  SmallVector<CallBase *, 8> Calls;
  if (Function *Callee = M.getFunction(Name))
    for (User *U : Callee->users())
      if (auto *Call = dyn_cast<CallBase>(U);
          Call && Call->getCalledFunction() == Callee &&
          needsInstrumenting(*Call->getFunction()))
        Calls.push_back(Call);
  return Calls;
}

static FunctionCallee runtimeFunction(Module &M, StringRef Name,
                                      FunctionType *Type) {
  FunctionCallee Callee = M.getOrInsertFunction(Name, Type);
  cast<Function>(Callee.getCallee())->setDoesNotThrow();
  return Callee;
}

using NamePart = char *(ItaniumPartialDemangler::*)(char *, size_t *) const;

/// Empty unless F is in namespace std.
static std::string partOfStandardName(const Function &F, NamePart Part) {
  std::string Symbol = F.getName().str();
  ItaniumPartialDemangler Demangler;
  bool IsStandard = Symbol.starts_with("_ZSt") || Symbol.starts_with("_ZNSt") ||
                    Symbol.starts_with("_ZNKSt");
  if (!IsStandard || Demangler.partialDemangle(Symbol.c_str()))
    return "";
  char *Text = (Demangler.*Part)(nullptr, nullptr);
  std::string Copy = Text ? Text : "";
  std::free(Text);
  return Copy;
}

/// The library's timed waits read the clock only to make a deadline, in the
/// functions named *_for, and to test it, in those named *_until*. Such reads
/// must not move the clock, or a loop that times out would never be a wait.
static void separateClockReads(Module &M, StringRef Now, clockid_t Clock) {
  for (CallBase *Call : callsOf(M, Now)) {
    std::string Name = partOfStandardName(
        *Call->getFunction(), &ItaniumPartialDemangler::getFunctionBaseName);
    bool Starts = Name.ends_with("_for");
    bool Checks = StringRef(Name).contains("_until") && Name != "sleep_until";
    if (!Starts && !Checks)
      continue;
    IRBuilder<> B(Call);
    FunctionCallee Read = runtimeFunction(
        M, Starts ? "__fencepost_start_wait" : "__fencepost_check_wait",
        FunctionType::get(Call->getType(), B.getInt32Ty(), false));
    replaceAndErase(*Call, B.CreateCall(Read, B.getInt32(Clock)));
  }
}

/// POSIX lets a stranger try to unlock a recursive mutex. C++ does not.
static void requireOwnedUnlocks(Module &M) {
  for (CallBase *Call : callsOf(M, "pthread_mutex_unlock"))
    if (Call->getFunction()->getName().contains("__gthread_mutex_unlock"))
      Call->setCalledFunction(runtimeFunction(M, "__fencepost_unlock_owned",
                                              Call->getFunctionType()));
}

static bool locksOnlyStandardMutexes(const Function &F) {
  if (!F.getName().starts_with("_ZSt4lockI"))
    return false;
  std::string Parameters =
      partOfStandardName(F, &ItaniumPartialDemangler::getFunctionParameters);
  SmallVector<StringRef, 8> Words;
  SplitString(Parameters, Words, "()<>&, ");
  return !Words.empty() && all_of(Words, [](StringRef Word) {
    return is_contained({"std::mutex", "std::recursive_mutex",
                         "std::recursive_timed_mutex", "std::shared_lock",
                         "std::shared_mutex", "std::shared_timed_mutex",
                         "std::timed_mutex", "std::unique_lock"},
                        Word);
  });
}

/// Tells the runtime which attempts are std::lock's.
static void bracketStdLock(Function &F) {
  IRBuilder<> B(&*F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
  FunctionCallee Mark =
      runtimeFunction(*F.getParent(), "__fencepost_mark_std_lock",
                      FunctionType::get(B.getVoidTy(), B.getInt32Ty(), false));
  B.CreateCall(Mark, B.getInt32(1));
  for (BasicBlock &Block : F)
    if (isa<ReturnInst, ResumeInst>(Block.getTerminator()))
      IRBuilder<>(Block.getTerminator()).CreateCall(Mark, B.getInt32(0));
}

/// notify skips the futex when a count of waiters reads zero. In libstdc++ 12
/// that loses wake-ups unless the notifier's write was seq_cst, which the
/// standard does not ask for and std::latch does not do. So the count goes.
static void dropWaiterCount(Module &M) {
  for (StringRef Counter :
       {"_ZNSt8__detail18__waiter_pool_base13_M_enter_waitEv",
        "_ZNSt8__detail18__waiter_pool_base13_M_leave_waitEv"})
    for (CallBase *Call : callsOf(M, Counter))
      replaceAndErase(*Call);
  for (CallBase *Call :
       callsOf(M, "_ZNKSt8__detail18__waiter_pool_base10_M_waitingEv"))
    replaceAndErase(*Call, ConstantInt::get(Call->getType(), 1));
}

/// The system call is a fence, and without that count notify would always be
/// one.
static void separateNotifications(Module &M) {
  for (CallBase *Call : callsOf(M, "syscall"))
    if (Call->getFunction()->getName().starts_with(
            "_ZNSt8__detail17__platform_notifyI"))
      Call->setCalledFunction(
          runtimeFunction(M, "__fencepost_notify", Call->getFunctionType()));
}

/// shared_ptr reads its two counts as one word, to skip two decrements when it
/// is the only owner. Mixed sizes have no meaning under rc11, so it never
/// skips.
static void dropSoleOwnerShortcut(Function &F) {
  if (!F.getName().starts_with("_ZNSt16_Sp_counted_baseI") ||
      !F.getName().ends_with("10_M_releaseEv"))
    return;
  for (Instruction &I : make_early_inc_range(instructions(F)))
    if (isa<LoadInst>(I) && I.isAtomic() && I.getType()->isIntegerTy(64))
      replaceAndErase(I);
}

/// atomic<shared_ptr>::load gives back its internal lock with relaxed order, so
/// its read of the pointer would race with the next store.
static void releaseSharedPointerLock(Function &F) {
  if (!F.getName().starts_with("_ZNKSt10_Sp_atomicI") ||
      !F.getName().ends_with("13_Atomic_count6unlockESt12memory_order"))
    return;
  Argument *Ordering = F.getArg(1);
  IRBuilder<> B(&*F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
  Value *Raised = B.CreateBinaryIntrinsic(
      Intrinsic::umax, Ordering,
      B.getInt32(static_cast<int>(AtomicOrderingCABI::release)));
  Ordering->replaceUsesWithIf(Raised,
                              [&](Use &U) { return U.getUser() != Raised; });
}

void adaptStandardLibrary(Module &M) {
  separateClockReads(M, "_ZNSt6chrono3_V212steady_clock3nowEv",
                     CLOCK_MONOTONIC);
  separateClockReads(M, "_ZNSt6chrono3_V212system_clock3nowEv", CLOCK_REALTIME);
  requireOwnedUnlocks(M);
  dropWaiterCount(M);
  separateNotifications(M);
  for (Function &F : M) {
    if (!needsInstrumenting(F))
      continue;
    dropSoleOwnerShortcut(F);
    releaseSharedPointerLock(F);
    if (locksOnlyStandardMutexes(F))
      bracketStdLock(F);
  }
}

void redirectWrappedCalls(Module &M) {
  static constexpr StringLiteral Wrapped[] = {
#define FENCEPOST_WRAPPED(Name) #Name,
#include "interceptors/Wrapped.def"
  };
  for (StringRef Name : Wrapped) {
    Function *F = M.getFunction(Name);
    if (!F || F->hasLocalLinkage())
      continue;
    std::string Wrapper = ("__fencepost_wrap_" + Name).str();
    Function *Existing = M.getFunction(Wrapper);
    if (F->isDeclaration() && Existing)
      F->replaceAllUsesWith(Existing);
    else if (F->isDeclaration())
      F->setName(Wrapper);
    else if (!M.getNamedValue(Wrapper))
      // The program's own definition serves its other modules too.
      GlobalAlias::create(GlobalValue::WeakAnyLinkage, Wrapper, F);
  }
}

} // namespace fencepost
