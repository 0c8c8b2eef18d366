# The commands, and the headers that they give to the programs they compile.

add_subdirectory(driver)
add_subdirectory(repair)

# The programs start for every file that is compiled, so they load no library
# but libc.
function(fencepost_add_program name)
  add_executable(${name} ${ARGN})
  fencepost_configure_target(${name})
  target_link_libraries(${name} PRIVATE fencepost_driver)
  target_link_options(${name} PRIVATE -static-libstdc++ -static-libgcc LINKER:--as-needed)
endfunction()

fencepost_add_program(fencepost fencepost/Binary.cpp fencepost/Help.cpp fencepost/Main.cpp)
fencepost_add_program(fencepost-cc cc/Main.cpp)
fencepost_add_program(fencepost-c++ cc/Main.cpp)
target_compile_definitions(fencepost-cc PRIVATE FENCEPOST_DRIVER_IS_CXX=false)
target_compile_definitions(fencepost-c++ PRIVATE FENCEPOST_DRIVER_IS_CXX=true)

# The programs add this one folder to the system's headers. PREFIX/include would
# not do: if it is /usr/include, naming it breaks the C++ library's headers.
set(headers ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/include)
configure_file(include/bits/c++config.h ${headers}/bits/c++config.h COPYONLY)
configure_file(include/genmc.h ${headers}/genmc.h COPYONLY)
configure_file(${PROJECT_SOURCE_DIR}/runtime/include/fencepost.h ${headers}/fencepost.h COPYONLY)

