find_library(FENCEPOST_BOOST_CONTEXT libboost_context.a REQUIRED)

fencepost_add_runtime_part(platform ${FENCEPOST_PROCESSOR}.cpp)
target_link_libraries(fencepost_platform PUBLIC ${FENCEPOST_BOOST_CONTEXT})
