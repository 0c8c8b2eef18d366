fencepost_add_runtime_part(entry
  BufferingHint.cpp Diagram.cpp Entry.cpp GraphAttempt.cpp Inquiry.cpp OtherBranch.cpp Qualify.cpp
  Replay.cpp Sampling.cpp Sites.cpp StateAttempt.cpp Tournament.cpp Witness.cpp)
