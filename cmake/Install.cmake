# cmake --install, find_package(lfakit) and CPack. A static library is only for the Python module.
if(NOT LFAKIT_SHARED)
  return()
endif()
include(CMakePackageConfigHelpers)

set(LFAKIT_INSTALL_CMAKEDIR ${CMAKE_INSTALL_LIBDIR}/cmake/lfakit)

# Dependencies from conda or from a module are not on the system's search path.
set_target_properties(lfakit lfakit_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS lfakit lfakit_program EXPORT lfakit-targets)
install(DIRECTORY include/lfakit TYPE INCLUDE PATTERN petsc.hpp EXCLUDE)
install(EXPORT lfakit-targets NAMESPACE lfakit:: DESTINATION ${LFAKIT_INSTALL_CMAKEDIR})
write_basic_package_version_file(lfakit-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/lfakit-config.cmake ${PROJECT_BINARY_DIR}/lfakit-config-version.cmake
        DESTINATION ${LFAKIT_INSTALL_CMAKEDIR})
install(FILES README.md LICENSE CITATION.cff TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs examples TYPE DOC PATTERN __pycache__ EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The lfakit maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Predicts, optimizes and measures multigrid convergence.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
