// The axioms of Armv8 and RISC-V, for C's accesses as they are compiled.

#ifndef FENCEPOST_TEST_ORACLE_MACHINES_H
#define FENCEPOST_TEST_ORACLE_MACHINES_H

#include "Execution.h"

namespace oracle {

/// For a graph that is coherent per place: nothing if the machine forbids it,
/// or else the pairs of one thread's events that the machine keeps in order.
std::optional<Relation> keptByArm(const Execution &Run);
std::optional<Relation> keptByRiscv(const Execution &Run);

} // namespace oracle

#endif
