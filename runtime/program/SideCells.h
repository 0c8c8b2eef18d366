// What a side cell stands for.

#ifndef FENCEPOST_PROGRAM_SIDECELLS_H
#define FENCEPOST_PROGRAM_SIDECELLS_H

#include "support/Ids.h"

#include <string>

namespace fencepost {

struct SideCellKey {
  /// The program layer's own kinds. Interceptors count from zero.
  static constexpr unsigned Section = 1000, Output = 1001, AtomicBlock = 1002,
                            Vacancy = 1003, LibraryState = 1004;

  Address Object;
  unsigned Which;
};

/// Null if the address is no side cell.
const SideCellKey *keyOfSideCell(Address);
bool isSectionCell(Address);

/// As Program says.
Address outputCell();
std::string outputText(Value);

} // namespace fencepost

#endif
