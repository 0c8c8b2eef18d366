// Builds a module's table of sites, with their source positions.

#ifndef FENCEPOST_LIB_TABLES_SITETABLE_H
#define FENCEPOST_LIB_TABLES_SITETABLE_H

#include "fencepost/abi/Tables.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/IR/Module.h"

#include <vector>

namespace fencepost {

/// Emits each distinct string once.
class StringTable {
public:
  explicit StringTable(llvm::Module &M) : M(M) {}

  llvm::Constant *get(llvm::StringRef Text);

private:
  llvm::Module &M;
  llvm::StringMap<llvm::Constant *> Emitted;
};

/// The fields of a Site that describe its operation.
struct SiteInfo {
  SiteKind Kind;
  llvm::StringRef Name;
  uint16_t Size = 0;
  Order Ordering = Order::Plain;
  Order FailureOrdering = Order::Plain;
  UpdateKind Update = UpdateKind::Exchange;
  uint16_t Flags = 0;
  Form Exactly = Form::None;
};

enum class SiteIndex : uint32_t {};

class SiteTable {
public:
  SiteTable(llvm::Module &M, StringTable &Strings);

  /// Where may be null; the site is then placed at F.
  SiteIndex add(const SiteInfo &Info, const llvm::DILocation *Where,
                const llvm::Function &F);
  llvm::Constant *address(SiteIndex Index) const;
  void setLiveSlots(SiteIndex Index, llvm::ArrayRef<uint16_t> Slots);
  /// Its Size and Flags may still be changed.
  SiteInfo &infoOf(SiteIndex Index) {
    return Rows[static_cast<uint32_t>(Index)].Info;
  }
  uint32_t size() const { return Rows.size(); }

  /// Emits the array, or returns null if it is empty. Call this last.
  llvm::Constant *finish();

private:
  struct Row {
    SiteInfo Info;
    llvm::Constant *Where;
    llvm::Constant *Name;
    llvm::Constant *LiveSlots = nullptr;
    uint16_t LiveCount = 0;
  };

  llvm::Constant *position(const llvm::DILocation &Where);
  llvm::Constant *position(const llvm::Function &F);
  llvm::Constant *position(const llvm::DIFile *File, llvm::StringRef Function,
                           unsigned Line, unsigned Column,
                           llvm::Constant *InlinedAt);
  /// The address of a constant with this value.
  llvm::Constant *intern(llvm::Constant *Value, llvm::StringRef Name);

  llvm::Module &M;
  StringTable &Strings;
  /// Stands for the array until its length is known.
  llvm::GlobalVariable *Placeholder;
  std::vector<Row> Rows;
  llvm::DenseMap<const llvm::DILocation *, llvm::Constant *> Positions;
  llvm::DenseMap<llvm::Constant *, llvm::Constant *> Interned;
};

/// A function's name as its author wrote it.
std::string sourceName(const llvm::Function &F);

} // namespace fencepost

#endif
