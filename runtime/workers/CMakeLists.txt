fencepost_add_runtime_part(workers
  Bits.cpp
  Coordinator.cpp
  Frontier.cpp
  Interrupt.cpp
  Progress.cpp
  Token.cpp)
