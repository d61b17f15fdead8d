# Builds petsc.cpp against an installed lfakit, as a user's project would.
cmake_minimum_required(VERSION 3.22)
project(pinned_petsc LANGUAGES CXX)

find_package(lfakit 0.1 REQUIRED COMPONENTS petsc)
add_executable(pinned_petsc petsc.cpp)
target_link_libraries(pinned_petsc PRIVATE lfakit::petsc)
