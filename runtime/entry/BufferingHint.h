// Warns where a proof under C's own model may not hold on a real machine, since
// that model forbids load buffering.

#ifndef FENCEPOST_ENTRY_BUFFERINGHINT_H
#define FENCEPOST_ENTRY_BUFFERINGHINT_H

#include "entry/Workbench.h"
#include "options/Options.h"

namespace fencepost {

/// In a run with the default models, adds a note to such a proof.
void hintAtLoadBuffering(Workbench &, const Options &, std::vector<Result> &);

} // namespace fencepost

#endif
