# libFuzzer comes with Clang.
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  fencepost_add_test_folders()
endif()
