// The facts that say which Usages a program has.

#ifndef FENCEPOST_PROGRAM_USAGES_H
#define FENCEPOST_PROGRAM_USAGES_H

#include "program/Calls.h"
#include "program/Facts.h"

#include <string>
#include <vector>

namespace fencepost {

/// The highest topic that Knowledge can hold, so that it is no other fact's.
constexpr Fact factOn(Usage Which) {
  return {static_cast<Fact::Topic>(31), raw(Which), 0};
}

/// For a report: what the known usages leave unchecked, a sentence for each.
std::vector<std::string> notesOnUsages(const Facts &Known);

} // namespace fencepost

#endif
