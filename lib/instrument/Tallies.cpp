// Marks the accesses that a counter in memory may have and still decide
// nothing. The runtime finds out whether it has no others; see
// runtime/program/Tallies.cpp.

#include "Marks.h"
#include "instrument/Body.h"

#include "llvm/IR/InstIterator.h"

using namespace llvm;

namespace fencepost {

/// Whether Write puts what was computed from Read back in its place.
static bool writesBack(Instruction &Write, Instruction &Read,
                       const Outlets &Flows) {
  auto *Store = dyn_cast<StoreInst>(&Write);
  // A value that a loop has carried may come from another round's address.
  return Store && Store->getValueOperand()->getType() == Read.getType() &&
         isSameAddress(Store->getPointerOperand(), Read.getOperand(0)) &&
         (!Flows.IsCarried || isa<Constant>(Read.getOperand(0)));
}

void markTallies(Body &Code) {
  if (!takesShortcuts())
    return;
  for (Instruction &Read : instructions(Code.F)) {
    auto *Update = dyn_cast<AtomicRMWInst>(&Read);
    bool Adds = Update && (Update->getOperation() == AtomicRMWInst::Add ||
                           Update->getOperation() == AtomicRMWInst::Sub);
    if (!(Adds || isa<LoadInst>(Read)) || !isNumber(Read.getType()) ||
        Read.getOperand(0)->getType()->getPointerAddressSpace() != 0)
      continue;
    std::optional<Outlets> Flows = Code.Values.follow(Read);
    if (!Flows ||
        !all_of(Flows->Writes,
                [&](Instruction *Write) {
                  return writesBack(*Write, Read, *Flows);
                }) ||
        !all_of(Flows->Arguments, [](Use *U) {
          return cast<CallBase>(U->getUser())->getCalledFunction();
        }))
      continue;
    setMark(Read, Flows->Prints.empty() ? Mark::Idle : Mark::Printed);
    if (Adds)
      setMark(Read, Mark::Counts);
    for (Instruction *Write : Flows->Writes)
      setMark(*Write, Mark::Counts);
    for (Use *U : Flows->Arguments)
      Code.PassedReads.push_back(
          {&Read, cast<CallBase>(U->getUser())->getCalledFunction(),
           U->getOperandNo()});
  }
}

void watchPassedReads(Body &Code) {
  for (const auto &[Read, Callee, Number] : Code.PassedReads) {
    IRBuilder<> B(Read);
    B.CreateCall(Hooks::hook_pass_tally(Code.M),
                 {Read->getOperand(0), Callee, B.getInt64(Number)});
  }
}

} // namespace fencepost
