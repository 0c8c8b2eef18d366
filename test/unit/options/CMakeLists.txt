fencepost_add_unit_test(options-test
  SOURCES FilesTest.cpp OptionsTest.cpp
  LIBRARIES fencepost_driver)
