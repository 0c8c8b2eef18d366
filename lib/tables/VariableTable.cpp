// Emits the Variable, Type and LocalsLayout tables.

#include "tables/VariableTable.h"

#include "Marks.h"
#include "SystemHeaders.h"
#include "tables/Abi.h"
#include "tables/SourceTypes.h"

#include "llvm/BinaryFormat/Dwarf.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/IRBuilder.h"

using namespace llvm;

namespace fencepost {

static uint64_t sizeOf(const DIType *Source) {
  Source = underlyingType(Source);
  return Source ? Source->getSizeInBits() / 8 : 0;
}

Constant *VariableTable::offset(uint64_t Bytes) {
  return ConstantInt::get(irType<uint64_t>(M.getContext()), Bytes);
}

Constant *VariableTable::variable(StringRef Name, Constant *Shape,
                                  Constant *Place, uint64_t Size) {
  // Place may be an address, which only the linker can make a number.
  using PlaceField = Field<const void *, offsetof(Variable, Place)>;
  static_assert(sizeof(Variable::Place) == PlaceField::Size);
  return makeRow<Variable>(
      M.getContext(), FENCEPOST_FIELD(Variable, Name, Strings.get(Name)),
      FENCEPOST_FIELD(Variable, Shape, Shape), PlaceField{Place},
      FENCEPOST_FIELD(Variable, Size, Size));
}

Constant *VariableTable::emitType(Type::Form Kind, uint64_t Size,
                                  Constant *Element,
                                  ArrayRef<Constant *> Members) {
  return emitConstant(
      M,
      makeRow<Type>(
          M.getContext(), FENCEPOST_FIELD(Type, Element, Element),
          FENCEPOST_FIELD(Type, Members, emitRows(M, Members, "members")),
          FENCEPOST_FIELD(Type, Size, Size),
          FENCEPOST_FIELD(Type, MemberCount,
                          static_cast<uint32_t>(Members.size())),
          FENCEPOST_FIELD(Type, Kind, Kind)),
      "type");
}

Constant *VariableTable::array(const DICompositeType &Source) {
  Constant *Shape = type(Source.getBaseType());
  uint64_t Size = sizeOf(Source.getBaseType());
  if (!Shape || Size == 0)
    return nullptr;
  DINodeArray Dimensions = Source.getElements();
  for (unsigned K = Dimensions.size(); K-- > 0;) {
    const auto *Range = dyn_cast<DISubrange>(Dimensions[K]);
    const auto *Count =
        Range ? dyn_cast_if_present<ConstantInt *>(Range->getCount()) : nullptr;
    // Only the outermost length may be unknown: the others are strides.
    bool Known = Count && !Count->isNegative() && !Count->isZero();
    if (!Known && K != 0)
      return nullptr;
    Size *= Known ? Count->getZExtValue() : 0;
    Shape = emitType(Type::Array, Size, Shape);
  }
  return Shape;
}

/// Whether Record is a library's wrapper whose one member users never name.
static bool isWrapper(const DICompositeType &Record) {
  StringRef Name = Record.getName();
  return isSystemHeader(Record.getFile()) &&
         (Name.starts_with("atomic") || Name.starts_with("__atomic") ||
          Name.starts_with("__cxx_atomic") || Name.starts_with("array<"));
}

Constant *VariableTable::record(const DICompositeType &Source) {
  if (Source.isForwardDecl())
    return nullptr;
  SmallVector<const DIDerivedType *, 8> Parts = storedParts(Source);
  bool Unnamed = Parts.size() == 1 && isWrapper(Source);
  if (Unnamed && sizeOf(Parts[0]->getBaseType()) == sizeOf(&Source))
    return type(Parts[0]->getBaseType());

  SmallVector<Constant *, 8> Members;
  for (const DIDerivedType *Part : Parts) {
    Constant *Shape = type(Part->getBaseType());
    // An empty base class overlaps the members, and would hide them.
    if (!Shape && Part->getTag() == dwarf::DW_TAG_inheritance)
      continue;
    Members.push_back(variable(Unnamed ? "" : Part->getName(), Shape,
                               offset(Part->getOffsetInBits() / 8),
                               sizeOf(Part->getBaseType())));
  }
  if (Members.empty())
    return nullptr;
  return emitType(Type::Record, sizeOf(&Source), nullptr, Members);
}

static Type::Form formOf(const DIBasicType &Source) {
  switch (Source.getEncoding()) {
  case dwarf::DW_ATE_float:
    return Type::Float;
  case dwarf::DW_ATE_signed:
  case dwarf::DW_ATE_signed_char:
    return Type::Signed;
  default:
    return Type::Unsigned;
  }
}

Constant *VariableTable::type(const DIType *Source) {
  Source = underlyingType(Source);
  if (!Source)
    return nullptr;
  if (auto Known = Types.find(Source); Known != Types.end())
    return Known->second;

  Constant *Shape = nullptr;
  const auto *Composite = dyn_cast<DICompositeType>(Source);
  if (const auto *Basic = dyn_cast<DIBasicType>(Source))
    Shape = emitType(formOf(*Basic), sizeOf(Source));
  else if (!Composite)
    Shape = emitType(Type::Pointer, sizeOf(Source));
  else if (Source->getTag() == dwarf::DW_TAG_array_type)
    Shape = array(*Composite);
  else if (Source->getTag() != dwarf::DW_TAG_enumeration_type)
    Shape = record(*Composite);
  else if (Composite->getBaseType())
    Shape = type(Composite->getBaseType());
  else
    Shape = emitType(Type::Signed, sizeOf(Source));
  Types[Source] = Shape;
  return Shape;
}

/// A function that returns the native address of a thread-local variable.
static Function *emitLocator(GlobalVariable &Global) {
  auto *Locator = Function::Create(FunctionType::get(Global.getType(), false),
                                   GlobalValue::PrivateLinkage,
                                   "fencepost.locate", Global.getParent());
  setInstrumented(*Locator);
  IRBuilder<> B(BasicBlock::Create(Global.getContext(), "", Locator));
  B.CreateRet(B.CreateThreadLocalAddress(&Global));
  return Locator;
}

static std::string nameOf(GlobalVariable &Global) {
  const DIVariable *Source = sourceOf(Global);
  return Source ? Source->getName().str() : demangle(Global.getName());
}

VariableList VariableTable::redZones(ArrayRef<PaddedGlobal> Globals) {
  SmallVector<Constant *, 16> Rows;
  for (const auto &[Global, Size, RedZone] : Globals) {
    Constant *End = ConstantExpr::getGetElementPtr(irType<char>(M.getContext()),
                                                   Global, offset(Size));
    Rows.push_back(variable(nameOf(*Global), nullptr, End, RedZone));
  }
  return {emitRows(M, Rows, "zones"), Rows.size()};
}

VariableList VariableTable::globals(ArrayRef<GlobalVariable *> Globals) {
  SmallVector<Constant *, 16> Rows;
  for (GlobalVariable *Global : Globals) {
    const DIVariable *Source = sourceOf(*Global);
    Constant *Place = Global;
    if (Global->isThreadLocal())
      Place = emitLocator(*Global);
    Rows.push_back(variable(
        nameOf(*Global), Source ? type(Source->getType()) : nullptr, Place,
        M.getDataLayout().getTypeAllocSize(Global->getValueType())));
  }
  return {emitRows(M, Rows, "variables"), Rows.size()};
}

Constant *VariableTable::layout(const Function &F,
                                ArrayRef<PlacedLocal> Locals) {
  SmallVector<Constant *, 8> Rows;
  for (const PlacedLocal &Placed : Locals) {
    StringRef Name = "(temporary)";
    Constant *Shape = nullptr;
    for (DbgVariableRecord *Record : variablesIn(*Placed.Local)) {
      if (!Record->getVariable()->getName().empty())
        Name = Record->getVariable()->getName();
      if (Record->getExpression()->getNumElements() == 0)
        Shape = type(Record->getVariable()->getType());
    }
    Rows.push_back(variable(Name, Shape, offset(Placed.Offset), Placed.Size));
  }
  using Row = LocalsLayout;
  uint64_t Lasting =
      count_if(Locals, [](const PlacedLocal &Each) { return !Each.Scoped; });
  return emitConstant(
      M,
      makeRow<Row>(M.getContext(),
                   FENCEPOST_FIELD(Row, Function, Strings.get(sourceName(F))),
                   FENCEPOST_FIELD(Row, Locals, emitRows(M, Rows, "locals")),
                   FENCEPOST_FIELD(Row, Count, Rows.size()),
                   FENCEPOST_FIELD(Row, Lasting, Lasting)),
      "layout");
}

} // namespace fencepost
