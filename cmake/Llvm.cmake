# Finds LLVM, and the Clang of the same release, which alone can load the plugin.

set(FENCEPOST_LLVM_VERSION 19 CACHE STRING "The major version of LLVM and Clang to build for")

find_package(LLVM QUIET CONFIG HINTS /usr/lib/llvm-${FENCEPOST_LLVM_VERSION})
if(NOT LLVM_FOUND)
  message(FATAL_ERROR "LLVM ${FENCEPOST_LLVM_VERSION} was not found. "
    "Install llvm-${FENCEPOST_LLVM_VERSION}-dev, or set LLVM_DIR.")
endif()
if(NOT LLVM_VERSION_MAJOR EQUAL FENCEPOST_LLVM_VERSION)
  set(found "${LLVM_DIR} holds LLVM ${LLVM_VERSION_MAJOR}")
  # Lets the next run look again.
  unset(LLVM_DIR CACHE)
  message(FATAL_ERROR "${found}, but FENCEPOST_LLVM_VERSION is ${FENCEPOST_LLVM_VERSION}. "
    "Install llvm-${FENCEPOST_LLVM_VERSION}-dev and configure again, or set "
    "FENCEPOST_LLVM_VERSION (19 and 22 are tested).")
endif()

find_program(FENCEPOST_CLANG clang PATHS ${LLVM_TOOLS_BINARY_DIR} NO_DEFAULT_PATH NO_CACHE)
if(NOT FENCEPOST_CLANG)
  message(FATAL_ERROR "There is no clang in ${LLVM_TOOLS_BINARY_DIR}. "
    "Install clang-${LLVM_VERSION_MAJOR}.")
endif()
message(STATUS "Building for LLVM ${LLVM_PACKAGE_VERSION} and ${FENCEPOST_CLANG}")
