// Hashes a module. LLVM's own structural hash leaves out initial values and
// memory orders, and need not be the same from one run to the next.

#include "tables/Digest.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Operator.h"
#include "llvm/Support/xxhash.h"

using namespace llvm;

namespace fencepost {
namespace {

class Digester {
public:
  explicit Digester(const DataLayout &Layout) : Layout(Layout) {}

  void addValue(const Value &V);
  void addInstruction(const Instruction &I);
  uint64_t result() const {
    return xxh3_64bits(ArrayRef(reinterpret_cast<const uint8_t *>(Words.data()),
                                Words.size() * sizeof(uint64_t)));
  }

private:
  template <typename... Numbers> void add(Numbers... Values) {
    (Words.push_back(static_cast<uint64_t>(Values)), ...);
  }
  void addText(StringRef Text) {
    add(xxh3_64bits(arrayRefFromStringRef(Text)));
  }
  void addBits(const APInt &Bits) {
    append_range(Words, ArrayRef(Bits.getRawData(), Bits.getNumWords()));
  }
  /// APFloat would bring in a variable that only some versions of LLVM export,
  /// and the plugin must load in the others to say that they do not match.
  void addReal(const ConstantFP &Real) {
    addValue(*ConstantExpr::getBitCast(
        const_cast<ConstantFP *>(&Real),
        IntegerType::get(Real.getContext(),
                         Layout.getTypeSizeInBits(Real.getType()))));
  }
  void addType(Type *Shape) {
    add(Shape->getTypeID(),
        Shape->isSized() ? Layout.getTypeSizeInBits(Shape).getKnownMinValue()
                         : 0);
  }

  const DataLayout &Layout;
  std::vector<uint64_t> Words;
  /// Values are numbered as they are first met.
  DenseMap<const Value *, uint64_t> Numbers;
};

} // namespace

void Digester::addValue(const Value &V) {
  auto [Entry, IsNew] = Numbers.try_emplace(&V, Numbers.size());
  add(Entry->second);
  if (!IsNew)
    return;
  add(V.getValueID());
  addType(V.getType());
  if (isa<GlobalValue>(V))
    addText(V.getName());
  else if (const auto *Parameter = dyn_cast<Argument>(&V))
    add(Parameter->getArgNo());
  else if (const auto *Integer = dyn_cast<ConstantInt>(&V))
    addBits(Integer->getValue());
  else if (const auto *Real = dyn_cast<ConstantFP>(&V))
    addReal(*Real);
  else if (const auto *Assembly = dyn_cast<InlineAsm>(&V))
    addText(Assembly->getAsmString());
  else if (const auto *Data = dyn_cast<ConstantDataSequential>(&V))
    addText(Data->getRawDataValues());
  else if (const auto *Compound = dyn_cast<Constant>(&V))
    for (const Value *Part : Compound->operands())
      addValue(*Part);
}

void Digester::addInstruction(const Instruction &I) {
  addValue(*I.getParent());
  addValue(I);
  for (const Value *Operand : I.operands())
    addValue(*Operand);
  if (const auto *Test = dyn_cast<CmpInst>(&I))
    add(Test->getPredicate());
  else if (const auto *Load = dyn_cast<LoadInst>(&I))
    add(Load->getOrdering());
  else if (const auto *Store = dyn_cast<StoreInst>(&I))
    add(Store->getOrdering());
  else if (const auto *Fence = dyn_cast<FenceInst>(&I))
    add(Fence->getOrdering());
  else if (const auto *Update = dyn_cast<AtomicRMWInst>(&I))
    add(Update->getOrdering(), Update->getOperation());
  else if (const auto *Exchange = dyn_cast<AtomicCmpXchgInst>(&I))
    add(Exchange->getSuccessOrdering(), Exchange->getFailureOrdering(),
        Exchange->isWeak());
  else if (const auto *Offset = dyn_cast<GEPOperator>(&I))
    addType(Offset->getSourceElementType());
  else if (const auto *Part = dyn_cast<ExtractValueInst>(&I))
    append_range(Words, Part->indices());
}

uint64_t digest(const Module &M) {
  Digester Hash(M.getDataLayout());
  for (const GlobalVariable &Global : M.globals()) {
    Hash.addValue(Global);
    if (Global.hasInitializer())
      Hash.addValue(*Global.getInitializer());
  }
  for (const Function &F : M) {
    // Lifetime markers are left out. Replay tokens hold the digest, and must
    // stay valid whether or not the compiler was asked to mark scopes.
    if (F.getName().starts_with("llvm.lifetime."))
      continue;
    Hash.addValue(F);
    for (const Instruction &I : instructions(F))
      if (!I.isLifetimeStartOrEnd())
        Hash.addInstruction(I);
  }
  return Hash.result();
}

} // namespace fencepost
