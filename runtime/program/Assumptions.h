// What the facts of the current search mean for the running program.

#ifndef FENCEPOST_PROGRAM_ASSUMPTIONS_H
#define FENCEPOST_PROGRAM_ASSUMPTIONS_H

#include "program/Knowledge.h"
#include "program/Memory.h"

#include <optional>

namespace fencepost {

extern Knowledge TheKnowledge;

/// Also marks the racy bytes and the tallies in the shadow.
void assumeFacts(const Facts &);
inline void learn(const Fact &New) { TheKnowledge.learn(New); }
inline bool knows(const Fact &F) { return TheKnowledge.has(F); }
inline bool knowsAbout(Fact::Topic About) { return TheKnowledge.hasAny(About); }

/// How many cells have been taken for tallies, rightly or not.
ptrdiff_t tallyCount();

/// An address as a fact's subject, which does not depend on the load address.
uint64_t subjectOf(Address);
Address addressOfSubject(uint64_t Subject);

/// The name of a thread's child, if it has one yet.
std::optional<ThreadId> nameOfChild(ThreadId Parent, uint32_t Index);
/// The fact that gives the child a name, unless names have run out.
std::optional<Fact> nameChild(ThreadId Parent, uint32_t Index);

} // namespace fencepost

#endif
