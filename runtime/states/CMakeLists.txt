fencepost_add_hot_runtime_part(states
  Buffer.cpp Conflicts.cpp Diagram.cpp Endings.cpp Images.cpp Liveness.cpp Locals.cpp Machine.cpp
  Moves.cpp Recycling.cpp Replay.cpp Search.cpp StateSet.cpp)
