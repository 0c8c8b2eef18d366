fencepost_add_runtime_part(options Files.cpp Options.cpp Words.cpp)
target_link_libraries(fencepost_options PUBLIC fencepost_model)
