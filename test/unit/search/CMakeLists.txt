set(runtime ${PROJECT_SOURCE_DIR}/runtime)
fencepost_add_unit_test(search-test
  SOURCES BufferTest.cpp ModelTest.cpp StorageTest.cpp
    ${runtime}/graph/Graph.cpp ${runtime}/graph/Hardware.cpp ${runtime}/graph/Rc11.cpp
    ${runtime}/states/Buffer.cpp ${runtime}/states/StateSet.cpp
  LIBRARIES fencepost_model)
