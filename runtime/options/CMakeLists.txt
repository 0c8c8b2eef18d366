fencepost_add_runtime_part(options Files.cpp Options.cpp Words.cpp)
