fencepost_add_hot_runtime_part(states
  Buffer.cpp BufferMachine.cpp BufferMoves.cpp Conflicts.cpp Diagram.cpp Dive.cpp Endings.cpp
  Foresight.cpp Liveness.cpp LocalStates.cpp Machine.cpp Marks.cpp Memories.cpp Models.cpp
  Recycling.cpp Replay.cpp Search.cpp SeqCst.cpp Staleness.cpp StateSet.cpp ViewMachine.cpp
  ViewSteps.cpp Views.cpp)
