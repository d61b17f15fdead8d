set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
set_target_properties(MPI::MPI_CXX PROPERTIES IMPORTED_GLOBAL ON)
pkg_check_modules(PETSc REQUIRED IMPORTED_TARGET GLOBAL PETSc)

add_library(lfakit_petsc SHARED)
add_library(lfakit::petsc ALIAS lfakit_petsc)
lfakit_configure(lfakit_petsc)
lfakit_add_sources(lfakit_petsc)
target_link_libraries(lfakit_petsc PUBLIC lfakit PkgConfig::PETSc MPI::MPI_CXX PRIVATE fmt::fmt)
set_target_properties(lfakit_petsc PROPERTIES EXPORT_NAME petsc OUTPUT_NAME lfakit-petsc INSTALL_RPATH "$ORIGIN")

# A component of its own, so that the main package never depends on PETSc.
if(LFAKIT_INSTALL_CMAKEDIR)
  install(TARGETS lfakit_petsc EXPORT lfakit-petsc-targets LIBRARY COMPONENT petsc EXCLUDE_FROM_ALL)
  install(EXPORT lfakit-petsc-targets NAMESPACE lfakit:: DESTINATION ${LFAKIT_INSTALL_CMAKEDIR}
          COMPONENT petsc EXCLUDE_FROM_ALL)
  install(FILES ${PROJECT_SOURCE_DIR}/include/lfakit/petsc.hpp DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/lfakit
          COMPONENT petsc EXCLUDE_FROM_ALL)
endif()
