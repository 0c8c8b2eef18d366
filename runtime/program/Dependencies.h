// Follows the running thread's dependencies, under a model that runsOutOfOrder.
//
// The pass carries a label beside each value in a register. This file gives a
// label to what a scheduled read returns, keeps those of the bytes that a
// thread stores, and tells the search those of each operation.

#ifndef FENCEPOST_PROGRAM_DEPENDENCIES_H
#define FENCEPOST_PROGRAM_DEPENDENCIES_H

#include "program/Running.h"

namespace fencepost {

extern Labels TheLabels;

/// At the start of a search.
void resetLabels();

// These are called only if Running.FollowsLabels.

/// Begins the hook of an access to Cell. From is the source of a copy.
[[gnu::noinline]] void beginLabelledAccess(Frame &, Address Cell, Address From,
                                           size_t Size);
/// Begins a call that is announced. A library's code has no labels.
[[gnu::noinline]] void beginLabelledCall(Frame &, bool IsLibrary);
/// That call is an assumption, and is false. The execution is dropped, but if a
/// later write could pass the reads that make it false, the search may let this
/// return.
void doubtAssumption();
/// What these bytes now hold depends on nothing.
[[gnu::noinline]] void forgetLabels(Address, size_t Size);
/// As forgetLabels, unless an access's hook writes them, which has seen to it.
[[gnu::noinline]] void noteOverwritten(Address, size_t Size);
/// The thread's Next is an access that is about to be scheduled.
[[gnu::noinline]] void describeNeeds();
/// That access has had its answer.
[[gnu::noinline]] void labelAnswer();
/// The thread comes to one of C's fences.
[[gnu::noinline]] void noteFence(Order);

/// What the running thread's Next computes, if that is an access.
Variety varietyOfNext();

} // namespace fencepost

#endif
