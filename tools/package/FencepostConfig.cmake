# What find_package(Fencepost) provides.

cmake_policy(PUSH)
cmake_policy(VERSION 3.16...3.25)

get_filename_component(Fencepost_PREFIX "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
get_filename_component(Fencepost_PREFIX "${Fencepost_PREFIX}/../../.." ABSOLUTE)
set(Fencepost_EXECUTABLE "${Fencepost_PREFIX}/bin/fencepost")
set(Fencepost_C_COMPILER "${Fencepost_PREFIX}/bin/fencepost-cc")
set(Fencepost_CXX_COMPILER "${Fencepost_PREFIX}/bin/fencepost-c++")

if(NOT TARGET Fencepost::fencepost)
  add_executable(Fencepost::fencepost IMPORTED)
  set_target_properties(Fencepost::fencepost PROPERTIES
    IMPORTED_LOCATION "${Fencepost_EXECUTABLE}")
  # <fencepost.h>, for code that is also built natively.
  add_library(Fencepost::header INTERFACE IMPORTED)
  set_target_properties(Fencepost::header PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "${Fencepost_PREFIX}/include")
endif()

# fencepost_add_test(name SOURCES file... [USES target...] [FLAGS flag...]
#                    [OPTIONS option...] [EXPECT verdict])
# fencepost_add_test(name TARGET executable [ARGS argument...]
#                    [OPTIONS option...] [EXPECT verdict])
function(fencepost_add_test)
  cmake_parse_arguments(PARSE_ARGV 0 arg "" "NAME;TARGET;EXPECT" "SOURCES;USES;FLAGS;ARGS;OPTIONS")
  if(NOT DEFINED arg_NAME)
    list(POP_FRONT arg_UNPARSED_ARGUMENTS arg_NAME)
  endif()
  if(NOT DEFINED arg_NAME)
    message(FATAL_ERROR "fencepost_add_test needs the test's name")
  elseif(arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "fencepost_add_test: unknown arguments: ${arg_UNPARSED_ARGUMENTS}")
  endif()

  if(NOT DEFINED arg_EXPECT OR arg_EXPECT STREQUAL "verified")
    set(judge "")
  elseif(arg_EXPECT STREQUAL "violation")
    set(judge sh -c "\"$@\"\ntest $? -eq 1" sh)
  elseif(arg_EXPECT STREQUAL "inconclusive")
    set(judge sh -c "\"$@\"\ntest $? -eq 3" sh)
  else()
    message(FATAL_ERROR
      "fencepost_add_test: EXPECT takes verified, violation or inconclusive, not ${arg_EXPECT}")
  endif()

  if(arg_SOURCES AND NOT arg_TARGET AND NOT arg_ARGS)
    set(words check ${arg_OPTIONS})
    foreach(source IN LISTS arg_SOURCES)
      get_filename_component(source "${source}" ABSOLUTE)
      list(APPEND words "${source}")
    endforeach()
    list(APPEND words --)
    foreach(target IN LISTS arg_USES)
      set(folders "$<TARGET_PROPERTY:${target},INTERFACE_INCLUDE_DIRECTORIES>")
      set(macros "$<TARGET_PROPERTY:${target},INTERFACE_COMPILE_DEFINITIONS>")
      list(APPEND words
        "$<$<BOOL:${folders}>:-I$<JOIN:${folders},$<SEMICOLON>-I>>"
        "$<$<BOOL:${macros}>:-D$<JOIN:${macros},$<SEMICOLON>-D>>")
    endforeach()
    if(CMAKE_C_STANDARD)
      list(APPEND words -std=gnu${CMAKE_C_STANDARD})
    endif()
    if(CMAKE_CXX_STANDARD)
      list(APPEND words -std=gnu++${CMAKE_CXX_STANDARD})
    endif()
    list(APPEND words -UNDEBUG ${arg_FLAGS})
  elseif(arg_TARGET AND NOT arg_SOURCES AND NOT arg_USES AND NOT arg_FLAGS)
    # A release build would otherwise verify for want of assertions.
    target_compile_options(${arg_TARGET} PRIVATE -UNDEBUG)
    set(words run ${arg_OPTIONS} $<TARGET_FILE:${arg_TARGET}> -- ${arg_ARGS})
  else()
    message(FATAL_ERROR "fencepost_add_test takes either SOURCES, with USES and FLAGS, "
      "or TARGET, with ARGS")
  endif()

  add_test(NAME ${arg_NAME} COMMAND ${judge} $<TARGET_FILE:Fencepost::fencepost> ${words}
    COMMAND_EXPAND_LISTS)
  set_tests_properties(${arg_NAME} PROPERTIES LABELS fencepost)
endfunction()

cmake_policy(POP)
