set(workers ${PROJECT_SOURCE_DIR}/runtime/workers)

fencepost_add_fuzzer(token-fuzzer
  SOURCES TokenFuzzer.cpp ${workers}/Bits.cpp ${workers}/Token.cpp)

fencepost_add_fuzzer(checkpoint-fuzzer
  SOURCES CheckpointFuzzer.cpp ${workers}/Bits.cpp ${workers}/Checkpoint.cpp
          ${workers}/Frontier.cpp ${workers}/Messages.cpp
  LIBRARIES fencepost_options)
