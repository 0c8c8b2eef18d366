// Notes the code that a program has for AArch64 but was not compiled with.

#ifndef FENCEPOST_ENTRY_OTHERBRANCH_H
#define FENCEPOST_ENTRY_OTHERBRANCH_H

#include "trace/Result.h"

namespace fencepost {

/// Adds the note to the result of each model that stands for that processor.
void noteOtherBranch(std::vector<Result> &Results);

} // namespace fencepost

#endif
