fencepost_add_hot_runtime_part(program
  Access.cpp Allocation.cpp Assumptions.cpp Audit.cpp CarryOver.cpp Counters.cpp
  Dependencies.cpp Direct.cpp Errno.cpp Foreign.cpp Halt.cpp Holding.cpp
  Hooks.cpp Identity.cpp Image.cpp Joins.cpp Labels.cpp Life.cpp Lifecycle.cpp
  Links.cpp Locals.cpp Loops.cpp Markers.cpp
  Memory.cpp Names.cpp Native.cpp Races.cpp Recording.cpp Reuse.cpp Rounds.cpp Rules.cpp
  RunOn.cpp Scratch.cpp SideCells.cpp
  Spurious.cpp Tables.cpp Tallies.cpp Thread.cpp Tracing.cpp Uninitialised.cpp WriteOrder.cpp
  Pages.cpp Usages.cpp)
