fencepost_add_runtime_part(workers
  Bits.cpp
  Channel.cpp
  Checkpoint.cpp
  Child.cpp
  Coordinator.cpp
  Crew.cpp
  Estimate.cpp
  Frontier.cpp
  Messages.cpp
  ProgressLine.cpp
  Run.cpp
  Signals.cpp
  Token.cpp
  Worker.cpp)

# The runtime loads this module only under mpirun, so nothing else needs MPI.
option(FENCEPOST_MPI "Share searches among MPI ranks, if Open MPI is installed" ON)
if(FENCEPOST_MPI)
  find_package(PkgConfig QUIET)
  if(PkgConfig_FOUND)
    pkg_check_modules(OpenMPI QUIET IMPORTED_TARGET ompi-c)
  endif()
endif()
if(NOT TARGET PkgConfig::OpenMPI)
  message(STATUS "Building without Open MPI")
  return()
endif()

add_library(fencepost_mpi MODULE Channel.cpp Relay.cpp)
fencepost_configure_target(fencepost_mpi)
target_compile_definitions(fencepost_mpi PRIVATE OMPI_SKIP_MPICXX)
target_link_libraries(fencepost_mpi PRIVATE PkgConfig::OpenMPI)
target_link_options(fencepost_mpi PRIVATE
  -static-libstdc++ -static-libgcc LINKER:--exclude-libs,ALL)
add_dependencies(fencepost_rt fencepost_mpi)
