cmake_minimum_required(VERSION 3.22)
project(lfakit_consumer LANGUAGES CXX)

# An installed lfakit, or with -DLFAKIT_GIT_URL=... one that is fetched and built with this project.
if(LFAKIT_GIT_URL)
  set(LFAKIT_GIT_TAG main CACHE STRING "The branch, tag or commit to fetch")
  include(FetchContent)
  FetchContent_Declare(lfakit GIT_REPOSITORY ${LFAKIT_GIT_URL} GIT_TAG ${LFAKIT_GIT_TAG})
  FetchContent_MakeAvailable(lfakit)
else()
  find_package(lfakit REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE lfakit::lfakit)
