cmake_minimum_required(VERSION 3.25)
project(Fencepost VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "Explores every schedule and memory reordering of C and C++ lock code")

include(cmake/Platform.cmake)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
option(BUILD_TESTING "Build the tests" ON)

# The build tree has the layout of an installation.
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/fencepost)
# LLVM may be where the dynamic loader does not look.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

include(cmake/Targets.cmake)

# Set by cmake/CrossRuntime.cmake.
if(FENCEPOST_RUNTIME_ONLY_IN)
  set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${FENCEPOST_RUNTIME_ONLY_IN})
  add_compile_definitions(FENCEPOST_EMULATED)
  add_subdirectory(runtime)
  return()
endif()

include(cmake/Llvm.cmake)
include(cmake/CrossRuntime.cmake)

add_subdirectory(lib)
add_subdirectory(runtime)
add_subdirectory(tools)
add_subdirectory(tools/package)

if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(test)
endif()
