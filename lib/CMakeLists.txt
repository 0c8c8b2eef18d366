# The pass plugin. It links no LLVM library: the compiler that loads it has one.

add_library(fencepost_assembly_parser OBJECT
  assembly/Contract.cpp
  assembly/Effects.cpp
  assembly/Forms.cpp
  assembly/Parser.cpp
  assembly/Tracker.cpp)
fencepost_configure_target(fencepost_assembly_parser)
target_include_directories(fencepost_assembly_parser PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})

# LLVM's headers take most of the time, so the files are compiled in two groups.
# Only the second sees fencepost::Type, which hides llvm::Type.
set(rewriting
  Libraries.cpp
  Marks.cpp
  SystemHeaders.cpp
  assembly/Constraints.cpp
  assembly/Instructions.cpp
  assembly/Lower.cpp
  assembly/Machine.cpp
  normalise/AtomicCalls.cpp
  normalise/Attributes.cpp
  normalise/Backoff.cpp
  normalise/Bounds.cpp
  normalise/Builtins.cpp
  normalise/Cycles.cpp
  normalise/Delays.cpp
  normalise/Indeterminate.cpp
  normalise/Members.cpp
  normalise/Normalise.cpp
  normalise/Ranges.cpp
  normalise/Simplify.cpp
  normalise/Termination.cpp
  tables/Digest.cpp)
set(emitting
  instrument/Accesses.cpp
  instrument/BitFields.cpp
  instrument/Comparisons.cpp
  instrument/Frames.cpp
  instrument/Instrument.cpp
  instrument/Locals.cpp
  instrument/Loops.cpp
  instrument/Overruns.cpp
  tables/SiteTable.cpp
  tables/VariableTable.cpp)
set_source_files_properties(${rewriting} PROPERTIES UNITY_GROUP rewriting)
set_source_files_properties(${emitting} PROPERTIES UNITY_GROUP emitting)

add_library(FencepostPass MODULE Plugin.cpp ${rewriting} ${emitting})
fencepost_configure_target(FencepostPass)
set_target_properties(FencepostPass PROPERTIES
  PREFIX "" UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_include_directories(FencepostPass SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_compile_definitions(FencepostPass PRIVATE
  FENCEPOST_PLUGIN_VERSION="${PROJECT_VERSION}")
target_compile_options(FencepostPass PRIVATE -fno-exceptions -fno-rtti)
target_link_libraries(FencepostPass PRIVATE fencepost_assembly_parser ${CMAKE_DL_LIBS})
