# The commands are a library, so that the tests, the Python module and lfakit-petsc run the same code.
add_library(lfakit_commands STATIC)
lfakit_configure(lfakit_commands)
lfakit_add_sources(lfakit_commands)
lfakit_build_quickly(lfakit_commands)
target_link_libraries(lfakit_commands PUBLIC lfakit_report PRIVATE Boost::program_options)

add_executable(lfakit_program main.cpp)
lfakit_configure(lfakit_program)
target_link_libraries(lfakit_program PRIVATE lfakit_commands)
set_target_properties(lfakit_program PROPERTIES OUTPUT_NAME lfakit EXPORT_NAME program)
add_dependencies(lfakit_program lfakit) # whatever builds the program leaves enough to install
