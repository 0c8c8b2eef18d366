// Writes state diagrams and execution graphs in Graphviz's language.

#ifndef FENCEPOST_REPORT_DOT_H
#define FENCEPOST_REPORT_DOT_H

#include "report/Scenario.h"

namespace fencepost::report {

/// Says how to read a diagram, and what it leaves out.
std::string diagramCaption(const StateDiagram &);

/// Nodes and edges carry the classes start, bad, path and cycle, for the page's
/// style sheet. The caption is left to the caller if it is empty.
std::string stateDiagramDot(const StateDiagram &, const std::string &Caption);

} // namespace fencepost::report

#endif
