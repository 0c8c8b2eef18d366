fencepost_add_hot_runtime_part(interceptors
  Allocation.cpp
  Attempts.cpp
  Barriers.cpp
  Bytes.cpp
  C11Locks.cpp
  Clock.cpp
  Conditions.cpp
  Containers.cpp
  Conversions.cpp
  Exceptions.cpp
  Exit.cpp
  ForeignCalls.cpp
  Format.cpp
  Futex.cpp
  Futures.cpp
  Identities.cpp
  Keys.cpp
  Libraries.cpp
  Mutexes.cpp
  Once.cpp
  Output.cpp
  Random.cpp
  ReadWriteLocks.cpp
  Refusals.cpp
  Semaphores.cpp
  Sorting.cpp
  Strings.cpp
  System.cpp
  ThreadExit.cpp
  ThreadSet.cpp
  Threads.cpp
  Trees.cpp)

# A model takes every parameter of the function it stands for, needed or not.
target_compile_options(fencepost_interceptors PRIVATE -Wno-unused-parameter)
