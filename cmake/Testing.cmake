# The functions that the folders of test/unit and test/fuzz call.

# Adds each folder here that has a CMakeLists.txt.
function(fencepost_add_test_folders)
  file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
  foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
  endforeach()
endfunction()

function(fencepost_add_test_program name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  fencepost_configure_target(${name})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endfunction()

# fencepost_add_unit_test(name SOURCES file... [LIBRARIES target...])
function(fencepost_add_unit_test name)
  fencepost_add_test_program(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE GTest::gtest_main)
  fencepost_unite(${name})
  fencepost_precompile(${name} <gtest/gtest.h>)
  # Optimising GoogleTest's macros takes far longer than running the tests.
  target_compile_options(${name} PRIVATE -O0)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
    TEST_PREFIX ${name}/ PROPERTIES LABELS unit TIMEOUT 300)
  add_dependencies(unit-tests ${name})
endfunction()

# fencepost_add_fuzzer(name SOURCES file... [LIBRARIES target...])
#
# The folder Inputs, if there is one, holds the seeds. LIBRARIES guide the
# fuzzer only under FENCEPOST_SANITIZE, which also makes a short run a test.
function(fencepost_add_fuzzer name)
  fencepost_add_test_program(${name} ${ARGN})
  target_compile_options(${name} PRIVATE -fsanitize=fuzzer,address,undefined)
  target_link_options(${name} PRIVATE -fsanitize=fuzzer,address,undefined)
  set_target_properties(${name} PROPERTIES EXCLUDE_FROM_ALL ON)
  add_dependencies(fuzzers ${name})
  if(FENCEPOST_SANITIZE)
    file(GLOB seeds CONFIGURE_DEPENDS Inputs/*)
    if(seeds)
      list(JOIN seeds , seeds)
      set(seeds -seed_inputs=${seeds})
    endif()
    add_test(NAME ${name}
      COMMAND ${name} -seed=1 -runs=10000 -max_len=512 ${seeds})
    set_tests_properties(${name} PROPERTIES LABELS fuzz TIMEOUT 300)
  endif()
endfunction()
