# The runtime is a shared library with its own hidden copy of the C++ library,
# so that none of its symbols or data mingle with the user's.
add_library(fencepost_rt SHARED)
set_target_properties(fencepost_rt PROPERTIES LINKER_LANGUAGE CXX)
target_link_options(fencepost_rt PRIVATE
  -static-libstdc++ -static-libgcc LINKER:--exclude-libs,ALL LINKER:-z,now)

configure_file(include/fencepost.h ${PROJECT_BINARY_DIR}/include/fencepost.h COPYONLY)

add_subdirectory(platform)
add_subdirectory(model)
add_subdirectory(options)
add_subdirectory(report)
add_subdirectory(program)
add_subdirectory(interceptors)
add_subdirectory(graph)
add_subdirectory(states)
add_subdirectory(workers)
add_subdirectory(entry)
