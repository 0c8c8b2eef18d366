fencepost_add_runtime_part(session Checker.cpp Session.cpp Sites.cpp Witness.cpp)
