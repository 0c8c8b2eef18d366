// Emits sites, source positions and strings.

#include "tables/SiteTable.h"

#include "SystemHeaders.h"
#include "tables/Abi.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace fencepost {

Constant *StringTable::get(StringRef Text) {
  Constant *&Address = Emitted[Text];
  if (!Address) {
    GlobalVariable *Global = emitConstant(
        M, ConstantDataArray::getString(M.getContext(), Text), "text");
    Global->setUnnamedAddr(GlobalValue::UnnamedAddr::Global);
    Address = Global;
  }
  return Address;
}

std::string sourceName(const Function &F) {
  if (F.getSubprogram() && !F.getSubprogram()->getName().empty())
    return F.getSubprogram()->getName().str();
  return demangle(F.getName());
}

SiteTable::SiteTable(Module &M, StringTable &Strings)
    : M(M), Strings(Strings),
      Placeholder(new GlobalVariable(M, llvm::Type::getInt8Ty(M.getContext()),
                                     true, GlobalValue::ExternalLinkage,
                                     nullptr)) {}

Constant *SiteTable::intern(Constant *Value, StringRef Name) {
  Constant *&Address = Interned[Value];
  if (!Address)
    Address = emitConstant(M, Value, Name);
  return Address;
}

Constant *SiteTable::position(const DIFile *File, StringRef Function,
                              unsigned Line, unsigned Column,
                              Constant *InlinedAt) {
  StringRef Path = File ? File->getFilename() : M.getSourceFileName();
  SmallString<256> Directory(File ? File->getDirectory() : "");
  sys::path::remove_dots(Directory);
  using Row = SourcePosition;
  return intern(
      makeRow<Row>(M.getContext(),
                   FENCEPOST_FIELD(Row, File, Strings.get(Path)),
                   FENCEPOST_FIELD(Row, Directory, Strings.get(Directory)),
                   FENCEPOST_FIELD(Row, Function, Strings.get(Function)),
                   FENCEPOST_FIELD(Row, InlinedAt, InlinedAt),
                   FENCEPOST_FIELD(Row, Line, Line),
                   FENCEPOST_FIELD(Row, Column, static_cast<uint16_t>(Column)),
                   FENCEPOST_FIELD(Row, InSystemHeader, isSystemHeader(File))),
      "position");
}

Constant *SiteTable::position(const DILocation &Where) {
  if (Constant *Known = Positions.lookup(&Where))
    return Known;
  Constant *Outer =
      Where.getInlinedAt() ? position(*Where.getInlinedAt()) : nullptr;
  const DISubprogram *Function = Where.getScope()->getSubprogram();
  StringRef Name = Function->getName().empty() ? Function->getLinkageName()
                                               : Function->getName();
  Constant *Address = position(Where.getFile(), Name, Where.getLine(),
                               Where.getColumn(), Outer);
  Positions[&Where] = Address;
  return Address;
}

Constant *SiteTable::position(const Function &F) {
  const DISubprogram *Source = F.getSubprogram();
  return position(Source ? Source->getFile() : nullptr, sourceName(F),
                  Source ? Source->getLine() : 0, 0, nullptr);
}

SiteIndex SiteTable::add(const SiteInfo &Info, const DILocation *Where,
                         const Function &F) {
  Rows.push_back({Info, Where ? position(*Where) : position(F),
                  Info.Name.empty() ? nullptr : Strings.get(Info.Name)});
  Rows.back().Info.Name = {};
  return static_cast<SiteIndex>(Rows.size() - 1);
}

Constant *SiteTable::address(SiteIndex Index) const {
  LLVMContext &Context = M.getContext();
  return ConstantExpr::getGetElementPtr(
      irType<uint8_t>(Context), Placeholder,
      ConstantInt::get(irType<uint64_t>(Context),
                       static_cast<uint64_t>(Index) * sizeof(Site)));
}

void SiteTable::setLiveSlots(SiteIndex Index, ArrayRef<uint16_t> Slots) {
  if (Slots.empty())
    return;
  Row &Entry = Rows[static_cast<size_t>(Index)];
  Entry.LiveSlots =
      intern(ConstantDataArray::get(M.getContext(), Slots), "live");
  Entry.LiveCount = Slots.size();
}

Constant *SiteTable::finish() {
  std::vector<Constant *> Sites;
  Sites.reserve(Rows.size());
  for (const Row &R : Rows)
    Sites.push_back(makeRow<Site>(
        M.getContext(), FENCEPOST_FIELD(Site, Where, R.Where),
        FENCEPOST_FIELD(Site, Name, R.Name),
        FENCEPOST_FIELD(Site, LiveSlots, R.LiveSlots),
        FENCEPOST_FIELD(Site, LiveCount, R.LiveCount),
        FENCEPOST_FIELD(Site, Size, R.Info.Size),
        FENCEPOST_FIELD(Site, Kind, R.Info.Kind),
        FENCEPOST_FIELD(Site, Ordering, R.Info.Ordering),
        FENCEPOST_FIELD(Site, FailureOrdering, R.Info.FailureOrdering),
        FENCEPOST_FIELD(Site, Update, R.Info.Update),
        FENCEPOST_FIELD(Site, Flags, R.Info.Flags),
        FENCEPOST_FIELD(Site, Exactly, R.Info.Exactly)));
  GlobalVariable *Array = emitRows(M, Sites, "sites");
  if (Array)
    Placeholder->replaceAllUsesWith(Array);
  Placeholder->eraseFromParent();
  return Array;
}

} // namespace fencepost
