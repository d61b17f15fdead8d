add_library(lfakit_petsc_internal OBJECT)
lfakit_configure(lfakit_petsc_internal)
lfakit_add_sources(lfakit_petsc_internal)
target_link_libraries(lfakit_petsc_internal PUBLIC lfakit_internal PkgConfig::PETSc MPI::MPI_CXX ${LFAKIT_FMT})

# With its own copy of the internals that it uses, which the main library does not export.
add_library(lfakit_petsc SHARED $<TARGET_OBJECTS:lfakit_petsc_internal>)
add_library(lfakit::petsc ALIAS lfakit_petsc)
lfakit_export_only(lfakit_petsc _ZN6lfakit5petsc* _ZNK6lfakit5petsc*)
target_link_libraries(lfakit_petsc PRIVATE lfakit_internal PUBLIC lfakit PkgConfig::PETSc MPI::MPI_CXX)
set_target_properties(lfakit_petsc PROPERTIES EXPORT_NAME petsc OUTPUT_NAME lfakit-petsc INSTALL_RPATH ${LFAKIT_ORIGIN})

# A component of its own, so that the main package never depends on PETSc.
if(LFAKIT_INSTALL_CMAKEDIR)
  install(TARGETS lfakit_petsc EXPORT lfakit-petsc-targets LIBRARY COMPONENT petsc EXCLUDE_FROM_ALL)
  install(EXPORT lfakit-petsc-targets NAMESPACE lfakit:: DESTINATION ${LFAKIT_INSTALL_CMAKEDIR}
          COMPONENT petsc EXCLUDE_FROM_ALL)
  install(FILES ${PROJECT_SOURCE_DIR}/include/lfakit/petsc.hpp DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/lfakit
          COMPONENT petsc EXCLUDE_FROM_ALL)
endif()
