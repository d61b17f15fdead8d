cmake_minimum_required(VERSION 3.22)
project(lfakit VERSION 0.1.0 LANGUAGES CXX DESCRIPTION "Local Fourier analysis of multigrid")

option(LFAKIT_BUILD_TESTS "Build the tests" OFF)
option(LFAKIT_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(LFAKIT_SHARED "Build a shared library, which hides its dependencies from users" ON)
option(LFAKIT_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)
option(LFAKIT_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(NOT CMAKE_BUILD_TYPE AND PROJECT_IS_TOP_LEVEL)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/CompileOptions.cmake)

if(LFAKIT_SHARED)
  add_library(lfakit SHARED)
else()
  add_library(lfakit STATIC)
endif()
add_library(lfakit::lfakit ALIAS lfakit)
lfakit_configure(lfakit)
target_compile_features(lfakit PUBLIC cxx_std_20)
target_compile_definitions(lfakit PRIVATE LFAKIT_VERSION="${PROJECT_VERSION}")
target_include_directories(lfakit PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(lfakit PRIVATE Eigen3::Eigen fmt::fmt OpenMP::OpenMP_CXX NLopt::nlopt
                                     PkgConfig::tomlplusplus PkgConfig::muparser)
set_target_properties(lfakit PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION
                                        ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

add_subdirectory(lfa)
add_subdirectory(solvers)
add_subdirectory(optimize)
add_subdirectory(apps)
