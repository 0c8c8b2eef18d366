fencepost_add_runtime_part(states
  Buffer.cpp Conflicts.cpp Diagram.cpp Images.cpp Liveness.cpp Locals.cpp Machine.cpp
  Moves.cpp Recycling.cpp Replay.cpp Search.cpp StateSet.cpp)
# One translation unit, so that the hot path is inlined across its files.
set_target_properties(fencepost_states PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
