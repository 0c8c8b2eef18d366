// Describes variables and their types, from debug information.

#ifndef FENCEPOST_LIB_TABLES_VARIABLETABLE_H
#define FENCEPOST_LIB_TABLES_VARIABLETABLE_H

#include "tables/SiteTable.h"

namespace llvm {
class AllocaInst;
class DICompositeType;
class DIType;
} // namespace llvm

namespace fencepost {

/// The address and the length of an emitted array of Variable.
struct VariableList {
  llvm::Constant *Rows;
  uint64_t Count;
};

struct PlacedLocal {
  llvm::AllocaInst *Local;
  uint64_t Offset;
  uint64_t Size;
  bool Scoped;
};

struct PaddedGlobal {
  llvm::GlobalVariable *Global;
  uint64_t Size; ///< Without the red zone.
  uint64_t RedZone;
};

class VariableTable {
public:
  VariableTable(llvm::Module &M, StringTable &Strings)
      : M(M), Strings(Strings) {}

  VariableList globals(llvm::ArrayRef<llvm::GlobalVariable *> Globals);
  VariableList redZones(llvm::ArrayRef<PaddedGlobal> Globals);
  /// The address of a LocalsLayout. The locals that are Scoped come last.
  llvm::Constant *layout(const llvm::Function &F,
                         llvm::ArrayRef<PlacedLocal> Locals);

private:
  llvm::Constant *variable(llvm::StringRef Name, llvm::Constant *Shape,
                           llvm::Constant *Place, uint64_t Size);
  llvm::Constant *offset(uint64_t Bytes);
  /// The address of a Type, or null if Source has no known shape.
  llvm::Constant *type(const llvm::DIType *Source);
  llvm::Constant *array(const llvm::DICompositeType &Source);
  llvm::Constant *record(const llvm::DICompositeType &Source);
  llvm::Constant *emitType(Type::Form Kind, uint64_t Size,
                           llvm::Constant *Element = nullptr,
                           llvm::ArrayRef<llvm::Constant *> Members = {});

  llvm::Module &M;
  StringTable &Strings;
  llvm::DenseMap<const llvm::DIType *, llvm::Constant *> Types;
};

} // namespace fencepost

#endif
