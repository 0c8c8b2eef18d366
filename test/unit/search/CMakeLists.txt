fencepost_add_unit_test(search-test
  SOURCES BufferTest.cpp GraphSearchTest.cpp ModelTest.cpp ScriptedProgram.cpp
          StateSearchTest.cpp StorageTest.cpp
  LIBRARIES fencepost_graph fencepost_states fencepost_model)
