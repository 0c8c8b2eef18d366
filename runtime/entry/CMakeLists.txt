fencepost_add_runtime_part(entry Checker.cpp Entry.cpp Sites.cpp Witness.cpp)
