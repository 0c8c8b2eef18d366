# The flags that every target of the project shares.

option(FENCEPOST_WERROR "Treat compiler warnings as errors" OFF)
option(FENCEPOST_UNITY_BUILD "Compile the files of a target together, which is faster" ON)
option(FENCEPOST_SANITIZE
  "Build for unit tests and fuzzers only, under ASan and UBSan (needs Clang)" OFF)

function(fencepost_configure_target target)
  set_target_properties(${target} PROPERTIES
    CXX_STANDARD 20
    CXX_STANDARD_REQUIRED ON
    CXX_EXTENSIONS OFF
    CXX_VISIBILITY_PRESET hidden
    VISIBILITY_INLINES_HIDDEN ON
    POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PRIVATE
    ${PROJECT_SOURCE_DIR}/runtime ${PROJECT_SOURCE_DIR}/runtime/include)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wno-missing-field-initializers $<$<BOOL:${FENCEPOST_WERROR}>:-Werror>)
  # Most of the code is cold, and builds much sooner so.
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # At -O3 these fire inside libstdc++, for `"text" + string` and for comparing vectors.
    target_compile_options(${target} PRIVATE -Wno-restrict -Wno-stringop-overread)
  endif()
  if(FENCEPOST_SANITIZE)
    target_compile_options(${target} PRIVATE
      -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all)
    target_link_options(${target} PRIVATE -fsanitize=address,undefined)
  endif()
endfunction()

# Compiles each target as one translation unit. Its headers are then parsed once,
# and a hot path is inlined across its files. This is only a speed-up: each file
# must also compile alone, and .ci/run checks that it does. The commonest standard
# headers are then precompiled, which halves the time.
function(fencepost_unite)
  set_target_properties(${ARGN} PROPERTIES
    UNITY_BUILD ${FENCEPOST_UNITY_BUILD} UNITY_BUILD_BATCH_SIZE 0)
  foreach(target IN LISTS ARGN)
    fencepost_precompile(${target} <algorithm> <functional> <map> <memory> <optional>
      <ranges> <set> <span> <string> <vector>)
  endforeach()
endfunction()

# For other projects' headers, in a build that compiles each file alone.
function(fencepost_precompile target)
  if(NOT FENCEPOST_UNITY_BUILD)
    target_precompile_headers(${target} PRIVATE ${ARGN})
  endif()
endfunction()

# One folder of the runtime. Its objects go into libfencepost_rt.so, and tools
# and unit tests may link them too.
function(fencepost_add_runtime_part name)
  add_library(fencepost_${name} OBJECT ${ARGN})
  fencepost_configure_target(fencepost_${name})
  target_compile_options(fencepost_${name} PRIVATE ${FENCEPOST_PROCESSOR_FLAGS} -fno-plt)
  fencepost_unite(fencepost_${name})
  target_link_libraries(fencepost_rt PRIVATE fencepost_${name})
endfunction()

# A part that every step of a search runs through.
function(fencepost_add_hot_runtime_part name)
  fencepost_add_runtime_part(${name} ${ARGN})
  target_compile_options(fencepost_${name} PRIVATE $<$<CONFIG:Release>:-O2>)
endfunction()
