fencepost_add_hot_runtime_part(states
  Buffer.cpp Conflicts.cpp Diagram.cpp Dive.cpp Endings.cpp Liveness.cpp LocalStates.cpp
  Machine.cpp Memories.cpp Moves.cpp Recycling.cpp Replay.cpp Search.cpp StateSet.cpp)
