fencepost_add_hot_runtime_part(graph
  Alternatives.cpp Audit.cpp Deadlock.cpp Determinism.cpp Execution.cpp Gaps.cpp Graph.cpp Hardware.cpp Rc11.cpp
  Sampling.cpp Search.cpp Split.cpp Symmetry.cpp)
