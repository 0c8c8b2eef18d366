# The library that the commands share: it builds programs and runs them.

function(fencepost_find_start_file variable file)
  execute_process(COMMAND ${FENCEPOST_CLANG} -print-file-name=${file}
    OUTPUT_VARIABLE path OUTPUT_STRIP_TRAILING_WHITESPACE)
  cmake_path(GET path PARENT_PATH folder)
  set(${variable} ${folder} PARENT_SCOPE)
endfunction()

fencepost_find_start_file(FENCEPOST_LIBC_DIR Scrt1.o)
fencepost_find_start_file(FENCEPOST_GCC_DIR crtbeginS.o)
configure_file(Configuration.h.in Configuration.h @ONLY ESCAPE_QUOTES)

add_library(fencepost_driver STATIC
  Build.cpp ClangLine.cpp Explore.cpp Flags.cpp Invocation.cpp Main.cpp OwnFiles.cpp
  Process.cpp Target.cpp Toolchain.cpp Workspace.cpp ../platform/CommandPlatform.cpp)
fencepost_configure_target(fencepost_driver)
target_include_directories(fencepost_driver PUBLIC
  ${PROJECT_SOURCE_DIR}/tools ${PROJECT_BINARY_DIR}/tools)
target_link_libraries(fencepost_driver PRIVATE fencepost_options)
