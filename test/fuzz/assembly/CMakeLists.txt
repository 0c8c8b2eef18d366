set(checked Contract.cpp Effects.cpp Forms.cpp Parser.cpp Tracker.cpp)
list(TRANSFORM checked PREPEND ${PROJECT_SOURCE_DIR}/lib/platform/x86_64/assembly/)
fencepost_add_fuzzer(assembly-fuzzer
  SOURCES AssemblyFuzzer.cpp ${checked})
target_include_directories(assembly-fuzzer PRIVATE ${PROJECT_SOURCE_DIR}/lib)
