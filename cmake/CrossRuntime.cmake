# Builds a second runtime, for the AArch64 programs that qemu-user runs. It is this
# project again, configured for Clang as a cross compiler.

option(FENCEPOST_AARCH64 "Also build the runtime for AArch64 programs, to run under qemu-user" OFF)
if(NOT FENCEPOST_AARCH64 OR FENCEPOST_PROCESSOR STREQUAL AArch64)
  return()
endif()

set(triple aarch64-linux-gnu)
execute_process(COMMAND ${FENCEPOST_CLANG} --target=${triple} -print-file-name=libstdc++.a
  OUTPUT_VARIABLE library OUTPUT_STRIP_TRAILING_WHITESPACE)
if(NOT IS_ABSOLUTE "${library}")
  message(FATAL_ERROR "FENCEPOST_AARCH64 needs the C++ library for ${triple}. "
    "Run tools/setup/install-packages aarch64.")
endif()

# Only headers are taken from nlohmann_json, so the host's package serves.
find_package(nlohmann_json REQUIRED)
include(ExternalProject)
set(FENCEPOST_CROSS_RUNTIME ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/${triple})
ExternalProject_Add(fencepost_rt_aarch64
  SOURCE_DIR ${PROJECT_SOURCE_DIR}
  PREFIX ${triple}
  BINARY_DIR ${triple}/build
  CMAKE_ARGS
    --log-level=WARNING
    -DCMAKE_SYSTEM_NAME=Linux
    -DCMAKE_SYSTEM_PROCESSOR=aarch64
    -DCMAKE_C_COMPILER=${FENCEPOST_CLANG}
    -DCMAKE_C_COMPILER_TARGET=${triple}
    -DCMAKE_CXX_COMPILER=${FENCEPOST_CLANG}++
    -DCMAKE_CXX_COMPILER_TARGET=${triple}
    -DCMAKE_CXX_COMPILER_LAUNCHER=${CMAKE_CXX_COMPILER_LAUNCHER}
    # Clang warns inside the stable_sort of libstdc++ 12.
    -DCMAKE_CXX_FLAGS=-Wno-deprecated-declarations
    -DCMAKE_BUILD_TYPE=${CMAKE_BUILD_TYPE}
    -Dnlohmann_json_DIR=${nlohmann_json_DIR}
    -DFENCEPOST_MPI=OFF
    -DFENCEPOST_WERROR=${FENCEPOST_WERROR}
    -DFENCEPOST_RUNTIME_ONLY_IN=${FENCEPOST_CROSS_RUNTIME}
  BUILD_ALWAYS ON
  INSTALL_COMMAND "")
