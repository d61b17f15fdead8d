cmake_minimum_required(VERSION 3.22)
project(lfakit_petsc_example LANGUAGES CXX)

find_package(lfakit REQUIRED COMPONENTS petsc)
add_executable(jet main.cpp)
target_link_libraries(jet PRIVATE lfakit::petsc)
