// Stores that each round of a loop repeats; Scratch.cpp has the argument.

#ifndef FENCEPOST_PROGRAM_SCRATCH_H
#define FENCEPOST_PROGRAM_SCRATCH_H

#include "fencepost/abi/Tables.h"
#include "program/Facts.h"

namespace fencepost {

/// That something reads the scratch stores of a loop.
Fact rereadsAt(const Site *Loop);

} // namespace fencepost

#endif
