# The pass plugin. It links no LLVM library: the compiler that loads it has one.

# The half of the x86 assembly reader that does not depend on LLVM.
add_library(fencepost_assembly_parser OBJECT
  platform/x86_64/assembly/Contract.cpp
  platform/x86_64/assembly/Effects.cpp
  platform/x86_64/assembly/Forms.cpp
  platform/x86_64/assembly/Parser.cpp
  platform/x86_64/assembly/Tracker.cpp)
fencepost_configure_target(fencepost_assembly_parser)
target_include_directories(fencepost_assembly_parser PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})

# LLVM's headers take most of the time, so a unity build has two groups of files.
# Only the second sees fencepost::Type, which hides llvm::Type.
set(rewriting
  Marks.cpp
  SystemHeaders.cpp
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
  platform/InlineAssembly.cpp
  platform/PassPlatform.cpp
  platform/aarch64/Contract.cpp
  platform/aarch64/Lower.cpp
  platform/aarch64/Operands.cpp
  platform/aarch64/Parser.cpp
  platform/aarch64/Target.cpp
  platform/x86_64/Target.cpp
  platform/x86_64/assembly/Constraints.cpp
  platform/x86_64/assembly/Instructions.cpp
  platform/x86_64/assembly/Lower.cpp
  platform/x86_64/assembly/Machine.cpp
  tables/Digest.cpp)
set(emitting
  Libraries.cpp
  instrument/Accesses.cpp
  instrument/BitFields.cpp
  instrument/Branches.cpp
  instrument/Comparisons.cpp
  instrument/Dependencies.cpp
  instrument/Frames.cpp
  instrument/Influence.cpp
  instrument/Instrument.cpp
  instrument/Labels.cpp
  instrument/Locals.cpp
  instrument/Loops.cpp
  instrument/Overruns.cpp
  instrument/Rounds.cpp
  instrument/Scratch.cpp
  instrument/Tallies.cpp
  platform/aarch64/Instructions.cpp
  tables/SiteTable.cpp
  tables/VariableTable.cpp)
set_source_files_properties(${rewriting} PROPERTIES UNITY_GROUP rewriting)
set_source_files_properties(${emitting} PROPERTIES UNITY_GROUP emitting)

add_library(FencepostPass MODULE Plugin.cpp ${rewriting} ${emitting})
fencepost_configure_target(FencepostPass)
set_target_properties(FencepostPass PROPERTIES
  PREFIX "" UNITY_BUILD ${FENCEPOST_UNITY_BUILD} UNITY_BUILD_MODE GROUP)
fencepost_precompile(FencepostPass <llvm/IR/Dominators.h> <llvm/IR/IRBuilder.h>
  <llvm/IR/InstIterator.h> <llvm/IR/IntrinsicInst.h> <llvm/IR/Module.h>)
target_include_directories(FencepostPass SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_compile_definitions(FencepostPass PRIVATE
  FENCEPOST_PLUGIN_VERSION="${PROJECT_VERSION}")
target_compile_options(FencepostPass PRIVATE -fno-exceptions -fno-rtti)
target_link_libraries(FencepostPass PRIVATE fencepost_assembly_parser ${CMAKE_DL_LIBS})
