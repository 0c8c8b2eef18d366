// Finds how the source spells the orders of an atomic access or a fence.

#ifndef FENCEPOST_REPAIR_SPELLINGS_H
#define FENCEPOST_REPAIR_SPELLINGS_H

#include "repair/Unit.h"

namespace fencepost::repair {

struct Spelling {
  /// The position of the text, which tells one spelling from another. Several
  /// uses of a macro can share one.
  const SourceFile *File = nullptr;
  unsigned Offset = 0;
  unsigned End = 0;
  std::optional<Order> Declared; ///< If the text says which order it is.
  Respell Edit;                  ///< Empty if the order cannot be changed.
  std::string_view Defined;      ///< The macro whose definition Edit changes.
  std::string_view Expanded;     ///< The macro that Edit writes out at its use.
  bool NeedsHeader = false;
};

/// The accesses or fences of this kind that the debug information places at
/// Offset. All that one use of a macro expands to has the same place.
std::vector<Spelling> spellingsAt(const Unit &, const ParsedFile &,
                                  unsigned Offset, SiteKind);

} // namespace fencepost::repair

#endif
