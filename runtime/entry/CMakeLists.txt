fencepost_add_runtime_part(entry
  Checker.cpp Diagram.cpp Entry.cpp Qualify.cpp Replay.cpp Sites.cpp Witness.cpp)
