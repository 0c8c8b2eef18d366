fencepost_add_unit_test(model-test
  SOURCES AxiomsTest.cpp ModelTest.cpp OutOfOrderTest.cpp RelationTest.cpp
  LIBRARIES fencepost_model)
