fencepost_add_fuzzer(assembly-fuzzer
  SOURCES AssemblyFuzzer.cpp ${PROJECT_SOURCE_DIR}/lib/assembly/Parser.cpp)
target_include_directories(assembly-fuzzer PRIVATE ${PROJECT_SOURCE_DIR}/lib)
