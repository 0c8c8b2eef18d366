# The search and the edits, which need neither a compiler nor a program to run.
add_library(fencepost_repair STATIC
  Callees.cpp Counterexample.cpp Diff.cpp HittingSet.cpp Prices.cpp Search.cpp
  Spellings.cpp Strength.cpp Text.cpp Unit.cpp)
fencepost_configure_target(fencepost_repair)
fencepost_unite(fencepost_repair)
target_include_directories(fencepost_repair PUBLIC ${PROJECT_SOURCE_DIR}/tools)
target_link_libraries(fencepost_repair PUBLIC fencepost_model)

find_path(FENCEPOST_LIBCLANG_INCLUDE clang-c/Index.h PATHS ${LLVM_INCLUDE_DIRS} NO_DEFAULT_PATH)
find_library(FENCEPOST_LIBCLANG clang PATHS ${LLVM_LIBRARY_DIRS} NO_DEFAULT_PATH)
if(NOT FENCEPOST_LIBCLANG OR NOT FENCEPOST_LIBCLANG_INCLUDE)
  message(STATUS "No fix or relax: they need libclang-${LLVM_VERSION_MAJOR}-dev")
  return()
endif()
find_package(nlohmann_json REQUIRED)

add_library(fencepost_repair_parser STATIC Operators.cpp Places.cpp Sources.cpp Syntax.cpp)
fencepost_configure_target(fencepost_repair_parser)
target_include_directories(fencepost_repair_parser SYSTEM PRIVATE ${FENCEPOST_LIBCLANG_INCLUDE})
target_link_libraries(fencepost_repair_parser PUBLIC fencepost_repair PRIVATE ${FENCEPOST_LIBCLANG})

add_executable(fencepost-repair
  Accesses.cpp Fix.cpp Installed.cpp Main.cpp Messages.cpp Offer.cpp Patch.cpp Relax.cpp
  Reports.cpp Roles.cpp Sections.cpp Subject.cpp Trial.cpp)
fencepost_configure_target(fencepost-repair)
target_link_libraries(fencepost-repair PRIVATE
  fencepost_repair_parser fencepost_driver nlohmann_json::nlohmann_json)
set_target_properties(fencepost-repair PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY})
fencepost_unite(fencepost_repair_parser fencepost-repair)
