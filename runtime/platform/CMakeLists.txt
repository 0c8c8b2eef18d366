find_library(FENCEPOST_BOOST_CONTEXT libboost_context.a REQUIRED)

fencepost_add_runtime_part(platform X86_64.cpp)
target_link_libraries(fencepost_platform PUBLIC ${FENCEPOST_BOOST_CONTEXT})
