// Questions about debug information that several stages ask.

#ifndef FENCEPOST_LIB_TABLES_SOURCETYPES_H
#define FENCEPOST_LIB_TABLES_SOURCETYPES_H

#include "llvm/BinaryFormat/Dwarf.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/GlobalVariable.h"

namespace fencepost {

/// Source without its typedefs and qualifiers.
inline const llvm::DIType *underlyingType(const llvm::DIType *Source) {
  using namespace llvm::dwarf;
  while (Source && llvm::is_contained({DW_TAG_typedef, DW_TAG_const_type,
                                       DW_TAG_volatile_type, DW_TAG_atomic_type,
                                       DW_TAG_restrict_type},
                                      Source->getTag()))
    Source = llvm::cast<llvm::DIDerivedType>(Source)->getBaseType();
  return Source;
}

/// The members and bases that start at a known byte of Record.
inline llvm::SmallVector<const llvm::DIDerivedType *, 8>
storedParts(const llvm::DICompositeType &Record) {
  llvm::SmallVector<const llvm::DIDerivedType *, 8> Parts;
  for (const llvm::DINode *Element : Record.getElements())
    if (const auto *Part = llvm::dyn_cast<llvm::DIDerivedType>(Element))
      if ((Part->getTag() == llvm::dwarf::DW_TAG_member ||
           Part->getTag() == llvm::dwarf::DW_TAG_inheritance) &&
          !Part->isStaticMember() && !Part->isBitField() && !Part->isVirtual())
        Parts.push_back(Part);
  return Parts;
}

/// Null without debug information.
inline const llvm::DIVariable *sourceOf(const llvm::GlobalVariable &Global) {
  llvm::SmallVector<llvm::DIGlobalVariableExpression *, 1> Sources;
  Global.getDebugInfo(Sources);
  return Sources.empty() ? nullptr : Sources.front()->getVariable();
}

} // namespace fencepost

#endif
