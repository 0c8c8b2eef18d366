// The program under test, with what explores and records it.

#ifndef FENCEPOST_ENTRY_WORKBENCH_H
#define FENCEPOST_ENTRY_WORKBENCH_H

#include "graph/Search.h"

namespace fencepost {

struct Workbench {
  Workbench(Program &Subject, Recorder &Records)
      : Subject(Subject), Records(Records), Graphs(Subject) {}

  Program &Subject;
  Recorder &Records;
  graph::Search Graphs;
};

} // namespace fencepost

#endif
