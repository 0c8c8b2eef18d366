fencepost_add_unit_test(assembly-tests
  SOURCES ParserTest.cpp LIBRARIES fencepost_assembly_parser)
