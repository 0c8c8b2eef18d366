fencepost_add_unit_test(workers-test
  SOURCES ChannelTest.cpp CheckpointTest.cpp CoordinatorTest.cpp FakeTree.cpp
          FrontierTest.cpp TokenTest.cpp
  LIBRARIES fencepost_workers fencepost_options)

# test/workers/ranks.test runs this. It looks for the MPI module beside itself.
if(TARGET fencepost_mpi)
  fencepost_add_test_program(rank-driver
    SOURCES FakeTree.cpp RankDriver.cpp
    LIBRARIES fencepost_workers fencepost_options)
  add_dependencies(rank-driver fencepost_mpi)
  add_custom_command(TARGET rank-driver POST_BUILD
    COMMAND ${CMAKE_COMMAND} -E create_symlink
      $<TARGET_FILE:fencepost_mpi> $<TARGET_FILE_NAME:fencepost_mpi>)
endif()
