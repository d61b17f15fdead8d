set(PYBIND11_FINDPYTHON ON)
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

pybind11_add_module(_core NO_EXTRAS)
lfakit_configure(_core)
lfakit_add_sources(_core)
lfakit_build_quickly(_core)
target_link_libraries(_core PRIVATE lfakit_commands)

# backend/ adds the libraries that it needs to the wheel.
install(TARGETS _core LIBRARY DESTINATION lfakit COMPONENT python)
