add_executable(fencepost-oracle
  oracle/Axioms.cpp oracle/Code.cpp oracle/Enumerate.cpp oracle/Execution.cpp
  oracle/Foresight.cpp oracle/Machines.cpp oracle/Main.cpp)
fencepost_configure_target(fencepost-oracle)
set_target_properties(fencepost-oracle PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test)

# The harness of real runs judges tso, and so needs a processor that has it.
if(NOT FENCEPOST_PROCESSOR STREQUAL X86_64)
  return()
endif()

# Linked into programs that plain Clang builds, so it has no sanitizer, and is
# optimised in every build because its delays must be short.
add_library(fencepost-native STATIC
  native/Disturb.c native/Hang.c native/Repeat.c native/Supervisor.c)
target_compile_definitions(fencepost-native PRIVATE _GNU_SOURCE)
target_compile_options(fencepost-native PRIVATE -O2 -Wall -Wextra
  $<$<BOOL:${FENCEPOST_WERROR}>:-Werror>)
set_target_properties(fencepost-native PROPERTIES
  ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test)
