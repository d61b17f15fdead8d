# The settings of every target of the project. None of them reaches a consumer.
function(lfakit_configure target)
  set_target_properties(
    ${target}
    PROPERTIES CXX_STANDARD 20
               CXX_EXTENSIONS OFF
               CXX_SCAN_FOR_MODULES OFF
               POSITION_INDEPENDENT_CODE ON
               RUNTIME_OUTPUT_DIRECTORY ${lfakit_BINARY_DIR}/bin)
  target_include_directories(${target} PRIVATE ${lfakit_SOURCE_DIR})
  target_compile_definitions(${target} PRIVATE EIGEN_DONT_PARALLELIZE)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -ffp-contract=fast -fno-math-errno
                                           ${LFAKIT_COMPILER_FLAGS} $<$<BOOL:${LFAKIT_WARNINGS_AS_ERRORS}>:-Werror>)
  # A consumer that chose no build type still wants an analysis in milliseconds.
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    target_compile_options(${target} PRIVATE -O2 -DNDEBUG)
  endif()
  if(LFAKIT_SANITIZE)
    # Checks on every pointer would double the build, and mostly find what AddressSanitizer does.
    target_compile_options(${target} PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all
                                             -fno-sanitize=null,alignment,pointer-overflow,object-size,vptr)
    target_compile_definitions(${target} PRIVATE EIGEN_DONT_VECTORIZE)
    target_link_options(${target} PRIVATE -fsanitize=address,undefined)
  endif()
endfunction()

# For code in which no time is spent.
function(lfakit_build_quickly target)
  target_compile_options(${target} PRIVATE $<IF:$<BOOL:${LFAKIT_SANITIZE}>,-O0,-O1>)
endfunction()

# Adds the sources of the current folder and those below it, less those with targets of their own.
function(lfakit_add_sources target)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
  list(FILTER sources EXCLUDE REGEX "^(petsc/|libraries/|fuzz/|release/|main.cpp)")
  list(TRANSFORM sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
  target_sources(${target} PRIVATE ${sources})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${LFAKIT_UNITY} UNITY_BUILD_MODE GROUP)
  if(NOT LFAKIT_UNITY)
    target_precompile_headers(${target} PRIVATE <algorithm> <complex> <functional> <map> <memory>
                              <optional> <string> <variant> <vector> <fmt/format.h>
                              $<$<IN_LIST:${target},lfakit_report$<SEMICOLON>lfakit_commands>:<nlohmann/json.hpp$<ANGLE-R>>)
  endif()
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    if(LFAKIT_SANITIZE) # built from nothing and only once, so larger units save more headers
      set(folder ${CMAKE_CURRENT_SOURCE_DIR})
    endif()
    cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${lfakit_SOURCE_DIR})
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${source} TARGET_DIRECTORY ${target} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()
