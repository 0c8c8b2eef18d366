fencepost_add_runtime_part(interceptors
  Allocation.cpp
  Bytes.cpp
  Clock.cpp
  Exit.cpp
  ForeignCalls.cpp
  Format.cpp
  Keys.cpp
  Libraries.cpp
  Mutexes.cpp
  Output.cpp
  Threads.cpp)

# A model takes every parameter of the function it stands for, needed or not.
target_compile_options(fencepost_interceptors PRIVATE -Wno-unused-parameter)
