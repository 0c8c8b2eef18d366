fencepost_add_runtime_part(graph
  Alternatives.cpp Deadlock.cpp Determinism.cpp Execution.cpp Graph.cpp Hardware.cpp Rc11.cpp
  Sampling.cpp Search.cpp Symmetry.cpp)
# One translation unit, so that the hot path is inlined across its files.
set_target_properties(fencepost_graph PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
