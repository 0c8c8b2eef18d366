// The facts that the current search assumes, in the forms that it asks for.

#ifndef FENCEPOST_PROGRAM_KNOWLEDGE_H
#define FENCEPOST_PROGRAM_KNOWLEDGE_H

#include "program/Facts.h"
#include "program/Memory.h"

#include <optional>
#include <ranges>

namespace fencepost {

void assumeFacts(const Facts &);
const Facts &knownFacts();
/// Adds a fact. It takes effect with the next assumeFacts.
void learn(const Fact &);
bool knows(const Fact &);
/// Whether there is any fact on a topic: a quick test before knows.
bool knowsAbout(Fact::Topic);
using FactRange = std::ranges::subrange<Facts::const_iterator>;
FactRange factsOn(Fact::Topic, uint64_t Subject);

/// An address as a fact's subject, which does not depend on the load address.
uint64_t subjectOf(Address);
void learnRacy(Address Word, ByteMask);
/// Whether a thread other than Writer stores to Cell again in a waiting loop.
bool isRestoredByOther(Address Cell, ThreadId Writer);

/// The name of a thread's child, if it has one yet.
std::optional<ThreadId> nameOfChild(ThreadId Parent, uint32_t Index);
/// The fact that gives the child a name, unless names have run out.
std::optional<Fact> nameChild(ThreadId Parent, uint32_t Index);

} // namespace fencepost

#endif
