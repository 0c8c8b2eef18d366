// Checks the program under one model as --random asks.

#ifndef FENCEPOST_ENTRY_SAMPLING_H
#define FENCEPOST_ENTRY_SAMPLING_H

#include "entry/Workbench.h"
#include "options/Options.h"

namespace fencepost {

Result checkBySampling(Workbench &, const Options &, Model);

} // namespace fencepost

#endif
