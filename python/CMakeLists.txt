set(PYBIND11_FINDPYTHON ON)
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

pybind11_add_module(_core NO_EXTRAS bindings.cpp)
lfakit_configure(_core)
target_link_libraries(_core PRIVATE lfakit_commands)
set_target_properties(_core PROPERTIES INSTALL_RPATH "$ORIGIN/libs")

# The wheel brings the libraries that a machine without the build's packages would lack.
install(TARGETS _core RUNTIME_DEPENDENCY_SET python_libraries LIBRARY DESTINATION lfakit COMPONENT python)
install(RUNTIME_DEPENDENCY_SET python_libraries
        PRE_EXCLUDE_REGEXES "^ld-" "^lib(c|m|dl|rt|pthread|gcc_s|stdc\\+\\+)\\.so"
        LIBRARY DESTINATION lfakit/libs COMPONENT python)
