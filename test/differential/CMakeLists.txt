add_executable(fencepost-oracle
  oracle/Axioms.cpp oracle/Code.cpp oracle/Enumerate.cpp oracle/Main.cpp)
fencepost_configure_target(fencepost-oracle)
set_target_properties(fencepost-oracle PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test)
