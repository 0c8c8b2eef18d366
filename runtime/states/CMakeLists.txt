fencepost_add_hot_runtime_part(states
  Buffer.cpp BufferMachine.cpp BufferMoves.cpp Conflicts.cpp Debts.cpp Diagram.cpp Dive.cpp
  Endings.cpp Foresight.cpp ItemSets.cpp Liveness.cpp LocalStates.cpp Machine.cpp Marks.cpp
  Memories.cpp Models.cpp PendingAccesses.cpp Rc11Machine.cpp Recycling.cpp Replay.cpp Search.cpp
  SeqCst.cpp Space.cpp Staleness.cpp StateSet.cpp Summary.cpp SummaryMachine.cpp SummarySteps.cpp
  Symmetry.cpp ViewMachine.cpp ViewSteps.cpp Views.cpp)
