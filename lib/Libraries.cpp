// Connects a module to the runtime's models of library functions.

#include "Libraries.h"

#include "Libstdcxx.h"
#include "Marks.h"
#include "platform/PassPlatform.h"
#include "tables/Abi.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/DebugInfoMetadata.h"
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

static bool calls(const Instruction &I, StringRef Pattern) {
  const auto *Call = dyn_cast<CallBase>(&I);
  return Call && libstdcxx::fits(Call->getCalledOperand()->getName(), Pattern);
}

using NamePart = char *(ItaniumPartialDemangler::*)(char *, size_t *) const;

/// A part of F's demangled name, or empty unless F is in namespace std.
static std::string partOfStandardName(const Function &F, NamePart Part) {
  std::string Symbol = F.getName().str();
  ItaniumPartialDemangler Demangler;
  if (!libstdcxx::isStandard(Symbol) ||
      Demangler.partialDemangle(Symbol.c_str()))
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
    FunctionCallee Read =
        Starts ? Hooks::hook_start_wait(M) : Hooks::hook_check_wait(M);
    replaceAndErase(*Call, B.CreateCall(Read, B.getInt32(Clock)));
  }
}

/// POSIX lets a thread try to unlock a recursive mutex that it does not own,
/// and returns an error. In C++ that is undefined, so the runtime is to report
/// it.
static void requireOwnedUnlocks(Module &M) {
  for (CallBase *Call : callsOf(M, "pthread_mutex_unlock"))
    if (libstdcxx::fits(Call->getFunction()->getName(), libstdcxx::MutexUnlock))
      Call->setCalledFunction(Hooks::hook_unlock_owned(M));
}

static bool locksOnlyStandardMutexes(const Function &F) {
  if (!libstdcxx::fits(F.getName(), libstdcxx::Lock))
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

/// Tells the runtime where F, an instance of std::lock, begins and ends, so
/// that it can tell std::lock's calls of try_lock from the program's own.
static void bracketStdLock(Function &F) {
  IRBuilder<> B(&*F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
  FunctionCallee Mark = Hooks::hook_mark_std_lock(*F.getParent());
  B.CreateCall(Mark, B.getInt32(1));
  for (BasicBlock &Block : F)
    if (isa<ReturnInst, ResumeInst>(Block.getTerminator()))
      IRBuilder<>(Block.getTerminator()).CreateCall(Mark, B.getInt32(0));
}

/// Removes the count of waiters, so that notify always wakes the futex.
/// libstdc++ 12 skips the wake-up when that count reads zero. This loses
/// wake-ups unless the notifier's write was seq_cst, which the standard does
/// not ask for and std::latch does not do.
static void dropWaiterCount(Module &M) {
  for (StringRef Counter : {libstdcxx::EnterWait, libstdcxx::LeaveWait})
    for (CallBase *Call : callsOf(M, Counter))
      replaceAndErase(*Call);
  for (CallBase *Call : callsOf(M, libstdcxx::HasWaiters))
    replaceAndErase(*Call, ConstantInt::get(Call->getType(), 1));
}

/// Gives notify a hook of its own. The futex system call is modelled as a
/// fence. After dropWaiterCount every notify would make that call, and so order
/// accesses that the standard leaves unordered.
static void separateNotifications(Module &M) {
  for (CallBase *Call : callsOf(M, "syscall"))
    if (libstdcxx::fits(Call->getFunction()->getName(),
                        libstdcxx::PlatformNotify))
      Call->setCalledFunction(Hooks::hook_notify(M));
}

/// shared_ptr reads its two counts as one word, to skip two decrements when it
/// is the only owner. Mixed sizes have no meaning under rc11, so one hook
/// stands for both that read and the decrement of the owners that may follow.
static void replaceSoleOwnerTest(Function &F) {
  if (!libstdcxx::fits(F.getName(), libstdcxx::SharedCountRelease))
    return;
  SmallVector<LoadInst *, 1> Reads;
  SmallVector<Instruction *, 1> Decrements;
  for (Instruction &I : instructions(F)) {
    if (isa<LoadInst>(I) && I.isAtomic() && I.getType()->isIntegerTy(64))
      Reads.push_back(cast<LoadInst>(&I));
    // The addition is a call until Clang's own passes have inlined it.
    else if (isa<AtomicRMWInst>(I) || calls(I, libstdcxx::AddToCount))
      Decrements.push_back(&I);
  }
  if (Reads.size() != 1 || Decrements.size() != 1)
    return;
  IRBuilder<> B(Reads.front());
  Value *Counts = B.CreateCall(Hooks::hook_release_owner(*F.getParent()),
                               Reads.front()->getPointerOperand());
  Value *Owners = B.CreateTrunc(Counts, Decrements.front()->getType());
  replaceAndErase(*Reads.front(), Counts);
  replaceAndErase(*Decrements.front(), Owners);
}

/// Whether I is the address of the pointer that an atomic<shared_ptr> keeps
/// beside its lock.
static bool isGuardedPointer(const Instruction &I) {
  const auto *Member = dyn_cast<GetElementPtrInst>(&I);
  const auto *Record =
      Member ? dyn_cast<StructType>(Member->getSourceElementType()) : nullptr;
  return Record && Record->hasName() && Member->hasAllZeroIndices() &&
         Record->getName().starts_with("class.std::_Sp_atomic");
}

/// atomic<shared_ptr>::load gives back its internal lock with relaxed order, so
/// its read of the pointer would race with the next store. A stronger unlock
/// would order the program's own accesses too. So the accesses to that pointer
/// become relaxed atomics instead.
static void makeGuardedPointerAtomic(Function &F) {
  if (!libstdcxx::fits(F.getName(), libstdcxx::AtomicSharedPointer))
    return;
  SmallVector<std::pair<Value *, Instruction *>, 4> Accesses;
  for (Instruction &I : instructions(F))
    if (isGuardedPointer(I))
      for (User *Each : I.users())
        Accesses.emplace_back(&I, cast<Instruction>(Each));
  for (auto [Cell, Access] : Accesses) {
    IRBuilder<> B(Access);
    auto Read = [&, Cell = Cell] {
      return B.CreateCall(Hooks::hook_load_guarded(*F.getParent()), Cell);
    };
    if (isa<LoadInst>(Access)) {
      replaceAndErase(*Access, Read());
    } else if (auto *Store = dyn_cast<StoreInst>(Access)) {
      Store->setAtomic(AtomicOrdering::Monotonic);
    } else if (calls(*Access, libstdcxx::SwapPointers)) {
      Value *Other = Access->getOperand(Access->getOperand(0) == Cell);
      Value *Old = Read();
      B.CreateStore(B.CreateLoad(B.getPtrTy(), Other), Cell)
          ->setAtomic(AtomicOrdering::Monotonic);
      B.CreateStore(Old, Other);
      replaceAndErase(*Access);
    }
  }
}

/// By SV-COMP's rules a function named __VERIFIER_atomic_* runs without
/// interruption. This puts its body between the two calls that say so, unless
/// the module gives those a meaning of its own.
static void bracketAtomicFunctions(Module &M) {
  constexpr StringLiteral Begin = "__VERIFIER_atomic_begin";
  constexpr StringLiteral End = "__VERIFIER_atomic_end";
  for (StringRef Name : {Begin, End})
    if (const Function *Own = M.getFunction(Name); Own && !Own->isDeclaration())
      return;
  for (Function &F : M) {
    if (!needsInstrumenting(F) ||
        !F.getName().starts_with("__VERIFIER_atomic_"))
      continue;
    auto CallBefore = [&](Instruction &I, StringRef Name) {
      IRBuilder<> B(&I);
      if (DISubprogram *Scope = F.getSubprogram(); Scope && !I.getDebugLoc())
        B.SetCurrentDebugLocation(
            DILocation::get(M.getContext(), Scope->getLine(), 0, Scope));
      B.CreateCall(M.getOrInsertFunction(Name, B.getVoidTy()));
    };
    CallBefore(*F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca(), Begin);
    for (BasicBlock &Block : F)
      if (isa<ReturnInst, ResumeInst>(Block.getTerminator()))
        CallBefore(*Block.getTerminator(), End);
  }
}

void adaptStandardLibrary(Module &M) {
  platformOf(M).DescribeProcessor(M);
  bracketAtomicFunctions(M);
  separateClockReads(M, libstdcxx::SteadyClockNow, CLOCK_MONOTONIC);
  separateClockReads(M, libstdcxx::SystemClockNow, CLOCK_REALTIME);
  requireOwnedUnlocks(M);
  dropWaiterCount(M);
  separateNotifications(M);
  for (Function &F : M) {
    if (!needsInstrumenting(F))
      continue;
    replaceSoleOwnerTest(F);
    makeGuardedPointerAtomic(F);
    if (locksOnlyStandardMutexes(F))
      bracketStdLock(F);
  }
}

void shortenLibrarySpin(Function &F) {
  constexpr uint64_t Polls = 16;
  if (!libstdcxx::fits(F.getName(), libstdcxx::AtomicSpin))
    return;
  for (Instruction &I : instructions(F))
    if (auto *Test = dyn_cast<ICmpInst>(&I))
      if (auto *Bound = dyn_cast<ConstantInt>(Test->getOperand(1));
          Bound && Bound->equalsInt(Polls) &&
          Test->getPredicate() == ICmpInst::ICMP_SLT)
        Test->setOperand(1, ConstantInt::get(Bound->getType(), 1));
}

Value *emitClockReading(IRBuilderBase &B) {
  Module &M = *B.GetInsertBlock()->getModule();
  CallInst *Reading = B.CreateCall(
      M.getOrInsertFunction(ClockByValue, ArrayType::get(B.getInt64Ty(), 2),
                            B.getInt32Ty()),
      B.getInt32(CLOCK_MONOTONIC));
  Reading->setDoesNotThrow();
  Value *Seconds = B.CreateExtractValue(Reading, 0);
  Value *Whole = B.CreateMul(Seconds, B.getInt64(1'000'000'000));
  return B.CreateAdd(Whole, B.CreateExtractValue(Reading, 1));
}

Value *emitProcessorAt(Value *Time, IRBuilderBase &B) {
  FunctionCallee Hook = Hooks::hook_processor(*B.GetInsertBlock()->getModule());
  // Each call doubles the executions. While it counts as a pure function of the
  // reading, normalisation deletes one whose result is not used.
  cast<Function>(Hook.getCallee())->setDoesNotAccessMemory();
  cast<Function>(Hook.getCallee())->setWillReturn();
  return B.CreateCall(Hook, Time);
}

std::array<Value *, 4> emitProcessorDescription(Value *Leaf, Value *Subleaf,
                                                IRBuilderBase &B) {
  Module &M = *B.GetInsertBlock()->getModule();
  Value *Processor = B.CreateCall(Hooks::hook_processor_for(M), Leaf);
  std::array<Value *, 4> Words{};
  for (auto [K, Word] : enumerate(Words))
    Word = B.CreateCall(Hooks::hook_describe_processor(M),
                        {Leaf, Subleaf, Processor, B.getInt32(K)});
  return Words;
}

void redirectWrappedCalls(Module &M) {
  // The optimiser must not move what emitProcessorAt has passed off as pure.
  if (Function *Hook = M.getFunction(Hooks::name_processor)) {
    Hook->removeFnAttr(Attribute::Memory);
    Hook->removeFnAttr(Attribute::WillReturn);
  }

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
