fencepost_add_hot_runtime_part(graph
  Alternatives.cpp Audit.cpp Builder.cpp Consistency.cpp Deadlock.cpp Determinism.cpp
  EarlyWrites.cpp Execution.cpp Follow.cpp Gaps.cpp GlobalOrder.cpp Graph.cpp Hardware.cpp
  Hopeless.cpp MixedSizes.cpp OrderedAfter.cpp OutOfOrder.cpp Pairs.cpp Postponement.cpp
  Probe.cpp Prober.cpp Promises.cpp Psc.cpp Rc11.cpp Recording.cpp Restores.cpp Sampling.cpp
  Search.cpp Symmetry.cpp)
# Its steps pass through many small functions of several classes.
target_compile_options(fencepost_graph PRIVATE $<$<CONFIG:Release>:-O3>)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  target_compile_options(fencepost_graph PRIVATE --param=inline-unit-growth=200)
endif()
