fencepost_add_unit_test(repair-tests
  SOURCES CounterexampleTest.cpp PricesTest.cpp SearchTest.cpp TextTest.cpp
  LIBRARIES fencepost_repair)

if(TARGET fencepost_repair_parser)
  fencepost_add_unit_test(repair-source-tests
    SOURCES SourcesTest.cpp LIBRARIES fencepost_repair_parser)
  target_compile_definitions(repair-source-tests PRIVATE CLANG="${FENCEPOST_CLANG}")
endif()
