// Puts a trace to a model that runs steps out of order, to learn which of them
// it keeps in order.

#ifndef FENCEPOST_REPORT_EVENTS_H
#define FENCEPOST_REPORT_EVENTS_H

#include "model/OutOfOrder.h"
#include "report/FailureGraph.h"

namespace fencepost::report {

/// A free counts as a store. A marker, a choice or a failure orders nothing,
/// and becomes a fence that is switched off.
Action actionOnMachine(const Step &);

/// What the instructions, the dependencies, and the creation and joining of
/// threads keep in order. Each step of the trace is the event of its index.
model::OrderedBefore keptOrderOf(const Result &);

/// The same, with reads-from, coherence and from-read among the kept steps.
/// What an atomic block waits for, it waits for before it begins.
model::OrderedBefore orderedBeforeOf(const FailureGraph &);

} // namespace fencepost::report

#endif
