# The CMake package, the man page, the installation and the Debian packages.

include(CMakePackageConfigHelpers)
set(package ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/cmake)
configure_file(FencepostConfig.cmake ${package}/FencepostConfig.cmake COPYONLY)
write_basic_package_version_file(${package}/FencepostConfigVersion.cmake
  COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)

# Turns the table of options into the man page's list.
function(fencepost_describe_options variable)
  set(table ${PROJECT_SOURCE_DIR}/runtime/options/Options.def)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${table})
  file(READ ${table} text)
  set(string "\"([^\"]*)\"")
  string(REGEX REPLACE ".*// clang-format off\n(.*)// clang-format on.*" "\\1" text "${text}")
  string(REGEX REPLACE "FENCEPOST_OPTION_GROUP\\(${string}\\)" ".SS \\1" text "${text}")
  string(REGEX REPLACE "FENCEPOST_OPTION\\([^\"]*${string},[ \n]*${string},[ \n]*${string}\\)"
    ".TP\n.BI --\\1= \\2\n\\3" text "${text}")
  string(REPLACE "= \n" "\n" text "${text}")
  string(REPLACE "\n\n" "\n" text "${text}")
  string(REPLACE "-" "\\-" text "${text}")
  set(${variable} "${text}" PARENT_SCOPE)
endfunction()

fencepost_describe_options(FENCEPOST_MANUAL_OPTIONS)
set(manual ${PROJECT_BINARY_DIR}/share/man/man1)
configure_file(fencepost.1.in ${manual}/fencepost.1 @ONLY)
foreach(compiler fencepost-cc fencepost-c++)
  file(WRITE ${manual}/${compiler}.1 ".so man1/fencepost.1\n")
endforeach()

# The programs find their parts by these relative places, so they are fixed.
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)
install(TARGETS fencepost fencepost-cc fencepost-c++ DESTINATION bin)
install(TARGETS fencepost_rt FencepostPass DESTINATION lib/fencepost)
if(TARGET fencepost-repair)
  install(TARGETS fencepost-repair DESTINATION lib/fencepost)
endif()
if(TARGET fencepost_mpi)
  install(TARGETS fencepost_mpi DESTINATION lib/fencepost COMPONENT mpi)
endif()
if(FENCEPOST_CROSS_RUNTIME)
  install(DIRECTORY ${FENCEPOST_CROSS_RUNTIME} DESTINATION lib/fencepost COMPONENT aarch64)
endif()
install(DIRECTORY ${package} ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/include DESTINATION lib/fencepost)
install(FILES ${PROJECT_BINARY_DIR}/include/fencepost.h DESTINATION include)
install(DIRECTORY ${manual} DESTINATION share/man)
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION share/doc/fencepost OPTIONAL)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples
  DESTINATION share/doc/fencepost)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME fencepost)
set(CPACK_PACKAGE_CONTACT "The Fencepost maintainers")
# Without MPI there is one component, and CPack reads no setting that names it.
set(CPACK_PACKAGE_DESCRIPTION
  "Finds missing fences, data races, deadlock and starvation under sc, tso, pso
and rc11, shows the failing execution, and writes the repair.")
set(CPACK_DEBIAN_MAIN_DESCRIPTION "${CPACK_PACKAGE_DESCRIPTION}")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Clang brings the linker and the headers of libc and libstdc++.
set(CPACK_DEBIAN_PACKAGE_DEPENDS clang-${LLVM_VERSION_MAJOR})
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS graphviz)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "fencepost-mpi, gdb")
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME fencepost)
# The module for mpirun is a package of its own, so that no one else needs MPI.
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "fencepost (= ${PROJECT_VERSION}), openmpi-bin")
set(CPACK_DEBIAN_MPI_PACKAGE_RECOMMENDS "")
set(CPACK_DEBIAN_MPI_PACKAGE_SUGGESTS "")
set(CPACK_DEBIAN_MPI_DESCRIPTION "This package shares a search among the ranks of mpirun.")
# So is the cross runtime, whose libraries dpkg-shlibdeps does not know.
set(CPACK_DEBIAN_AARCH64_PACKAGE_SHLIBDEPS OFF)
set(CPACK_DEBIAN_AARCH64_PACKAGE_DEPENDS "fencepost (= ${PROJECT_VERSION}), qemu-user, \
binutils-aarch64-linux-gnu, libstdc++-12-dev-arm64-cross")
set(CPACK_DEBIAN_AARCH64_PACKAGE_RECOMMENDS "")
set(CPACK_DEBIAN_AARCH64_PACKAGE_SUGGESTS "")
set(CPACK_DEBIAN_AARCH64_DESCRIPTION "This package checks AArch64 programs under qemu-user.")
set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
