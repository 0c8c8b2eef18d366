// Keeps the pass's notes as metadata and attributes.

#include "Marks.h"

#include "Libstdcxx.h"
#include "platform/PassPlatform.h"

#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"

#include <array>
#include <cstdlib>

using namespace llvm;

namespace fencepost {

static constexpr StringLiteral InstrumentedAttribute = "fencepost-instrumented";

static StringRef metadataName(Mark Which) {
  static constexpr std::array<StringLiteral, 14> Names = {
      "fencepost.volatile",    "fencepost.assembly", "fencepost.member",
      "fencepost.refusal",     "fencepost.signed",   "fencepost.guard",
      "fencepost.declaration", "fencepost.decides",  "fencepost.passes",
      "fencepost.idle",        "fencepost.printed",  "fencepost.counts",
      "fencepost.controls",    "fencepost.depends"};
  return Names[static_cast<size_t>(Which)];
}

bool takesShortcuts() {
  const char *Setting = std::getenv("FENCEPOST_SHORTCUTS");
  return !Setting || StringRef(Setting) != "off";
}

void setMark(Instruction &I, Mark Which, StringRef Text) {
  LLVMContext &Context = I.getContext();
  I.setMetadata(metadataName(Which),
                MDNode::get(Context, MDString::get(Context, Text)));
}

bool hasMark(const Instruction &I, Mark Which) {
  return I.hasMetadataOtherThanDebugLoc() && I.getMetadata(metadataName(Which));
}

StringRef markText(const Instruction &I, Mark Which) {
  if (!hasMark(I, Which))
    return {};
  return cast<MDString>(I.getMetadata(metadataName(Which))->getOperand(0))
      ->getString();
}

void setForm(Instruction &I, Form Exactly) {
  setMark(I, Mark::Assembly, std::to_string(to_underlying(Exactly)));
}

Form formOf(const Instruction &I) {
  uint8_t Number = 0;
  return static_cast<Form>(
      markText(I, Mark::Assembly).getAsInteger(10, Number) ? 0 : Number);
}

void refuseBefore(Instruction &I, const Twine &What) {
  IRBuilder<> B(&I);
  CallInst *Call = B.CreateCall(
      I.getModule()->getOrInsertFunction("fencepost.refusal", B.getVoidTy()));
  Call->setDoesNotThrow();
  setMark(*Call, Mark::Refusal, What.str());
}

void refuseInstead(Instruction &I, const Twine &What) {
  refuseBefore(I, What);
  replaceAndErase(I);
}

void replaceAndErase(Instruction &I, Value *Result) {
  if (!I.use_empty())
    I.replaceAllUsesWith(Result ? Result : Constant::getNullValue(I.getType()));
  if (I.isTerminator()) {
    for (unsigned K = 1; K < I.getNumSuccessors(); ++K)
      I.getSuccessor(K)->removePredecessor(I.getParent(), true);
    IRBuilder<>(&I).CreateBr(I.getSuccessor(0));
  }
  I.eraseFromParent();
}

SmallVector<DbgVariableRecord *> variablesIn(AllocaInst &Local) {
  SmallVector<DbgVariableRecord *> Records =
      at::getDVRAssignmentMarkers(&Local);
  append_range(Records, findDVRDeclares(&Local));
  return Records;
}

static bool callsIntrinsic(const Value *V, Intrinsic::ID Which) {
  const auto *Call = dyn_cast<IntrinsicInst>(V);
  return Call && Call->getIntrinsicID() == Which;
}

bool isLifetimeStart(const Value *V) {
  return callsIntrinsic(V, Intrinsic::lifetime_start);
}

bool isLifetimeEnd(const Value *V) {
  return callsIntrinsic(V, Intrinsic::lifetime_end);
}

void setInstrumented(Function &F) { F.addFnAttr(InstrumentedAttribute); }

bool isInstrumented(const Function &F) {
  return F.hasFnAttribute(InstrumentedAttribute);
}

bool needsInstrumenting(const Function &F) {
  return !F.isDeclaration() && !isInstrumented(F);
}

StringRef libraryCallee(const CallBase &Call) {
  const auto *Callee = dyn_cast<Function>(Call.getCalledOperand());
  return Callee && Callee->isDeclaration() ? Callee->getName() : "";
}

StringRef plainCallee(const Value &V) {
  const auto *Call = dyn_cast<CallInst>(&V);
  return Call ? libraryCallee(*Call) : "";
}

bool isProbe(const Instruction &I) {
  const auto *Call = dyn_cast<CallBase>(&I);
  return Call && libraryCallee(*Call) == ProbeName;
}

bool isDraw(const Value &V) {
  StringRef Name = plainCallee(V);
  return (Name == "rand" || Name == "random") &&
         (V.getType()->isIntegerTy(32) || V.getType()->isIntegerTy(64));
}

bool isClockReading(const Value &V) {
  if (const auto *Call = dyn_cast<IntrinsicInst>(&V))
    return platformOf(*Call->getModule()).ReadsClock(*Call);
  StringRef Name = plainCallee(V);
  return Name == ClockByValue || Name == libstdcxx::SteadyClockNow ||
         Name == libstdcxx::SystemClockNow;
}

} // namespace fencepost
