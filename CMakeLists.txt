cmake_minimum_required(VERSION 3.25)
project(Fencepost VERSION 0.1.0 LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/fencepost)

include(cmake/Targets.cmake)

set(FENCEPOST_LLVM_VERSION 19 CACHE STRING "The major version of LLVM and Clang to build for")
find_package(LLVM REQUIRED CONFIG HINTS /usr/lib/llvm-${FENCEPOST_LLVM_VERSION})

add_subdirectory(runtime)
