include(${PROJECT_SOURCE_DIR}/cmake/Testing.cmake)

add_custom_target(unit-tests)
add_custom_target(fuzzers)
add_subdirectory(unit)
add_subdirectory(fuzz)
add_subdirectory(differential)

# Tests import modules from the system's packages, which another Python on PATH
# would not see.
find_program(FENCEPOST_PYTHON python3 HINTS /usr/bin)
find_file(FENCEPOST_LIT NAMES lit.py lit llvm-lit NO_CACHE
  HINTS ${LLVM_INSTALL_PREFIX}/build/utils/lit ${LLVM_TOOLS_BINARY_DIR})
if(NOT FENCEPOST_PYTHON OR NOT FENCEPOST_LIT OR NOT EXISTS ${LLVM_TOOLS_BINARY_DIR}/FileCheck)
  message(STATUS "No lit tests: they need python3 and llvm-${LLVM_VERSION_MAJOR}-tools")
  return()
endif()

if(TARGET fencepost_mpi)
  set(FENCEPOST_HAS_MPI TRUE)
endif()
configure_file(lit.site.cfg.py.in lit.site.cfg.py @ONLY)
file(CONFIGURE OUTPUT lit.in @ONLY CONTENT [[
#!/bin/sh
exec '@FENCEPOST_PYTHON@' '@FENCEPOST_LIT@' "$@"
]])
configure_file(${CMAKE_CURRENT_BINARY_DIR}/lit.in ${PROJECT_BINARY_DIR}/lit COPYONLY
  FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ WORLD_READ)
add_test(NAME lit COMMAND ${PROJECT_BINARY_DIR}/lit -sv ${CMAKE_CURRENT_BINARY_DIR})
set_tests_properties(lit PROPERTIES LABELS lit TIMEOUT 3600)
