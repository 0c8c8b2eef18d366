// Watches whether a search under C's own model also covers a machine that runs
// out of order.
//
// The machine's instructions for atomics are such that an execution without a
// cycle in program order and reads-from is one of RC11, if RC11 finds no race
// (Podkopaev, Lahav and Vafeiadis, POPL 2019). And the machine has no such
// cycle if no atomic write can pass an earlier atomic read of its thread. Take
// a shortest prefix in which one could: it has no cycle, so the search meets
// it.
//
// States that are merged may differ in their labels. So the only dependency
// that counts here is the one that Site::Branches promises on every path.

#ifndef FENCEPOST_PROGRAM_CARRYOVER_H
#define FENCEPOST_PROGRAM_CARRYOVER_H

#include "model/Model.h"

namespace fencepost {

/// The running thread has made an access or a fence. If a write may have passed
/// a read, the search starts again with Fact::Passed.
[[gnu::noinline]] void watchCarryOver(Action);
/// The running thread has reached an instruction that orders less than the
/// atomic that stands for it in C's model. That is a Fact::Passed too.
void denyCarryOver(const Site &);
/// The Detail of such a fact.
inline constexpr uint64_t NoCounterpart = UINT32_MAX - 1;

/// The running thread stops at a false assumption, so that its later writes go
/// unseen. If they could pass a read, that is a Fact::Passed as well.
void watchFalseAssumption();
/// The Detail of such a fact.
inline constexpr uint64_t AfterAssumption = UINT32_MAX - 2;

} // namespace fencepost

#endif
