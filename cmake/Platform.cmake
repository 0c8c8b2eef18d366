# All that the build knows about processors. The code that is specific to one is in
# lib/platform, runtime/platform and tools/platform.
#
#   FENCEPOST_PROCESSOR        the processor that the runtime is built for, as file names spell it
#   FENCEPOST_PROCESSOR_FLAGS  what the runtime's code needs of the compiler there

if(CMAKE_SYSTEM_NAME STREQUAL Linux AND CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  set(FENCEPOST_PROCESSOR X86_64)
  set(FENCEPOST_PROCESSOR_FLAGS -msse4.2)
elseif(CMAKE_SYSTEM_NAME STREQUAL Linux AND CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
  set(FENCEPOST_PROCESSOR AArch64)
  # The stack switch and the trampolines have no landing pads for branch protection.
  set(FENCEPOST_PROCESSOR_FLAGS -mbranch-protection=none)
else()
  message(FATAL_ERROR "Fencepost runs on x86-64 and AArch64 Linux only.")
endif()
