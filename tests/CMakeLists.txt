find_package(Catch2 REQUIRED)

add_executable(lfakit_tests)
lfakit_configure(lfakit_tests)
lfakit_add_sources(lfakit_tests)
target_link_libraries(lfakit_tests PRIVATE lfakit_commands lfakit_reference Eigen3::Eigen)
target_compile_definitions(lfakit_tests PRIVATE LFAKIT_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
if(Catch2_VERSION VERSION_GREATER_EQUAL 3)
  target_link_libraries(lfakit_tests PRIVATE Catch2::Catch2WithMain)
else()
  add_library(lfakit_test_main OBJECT main.cpp)
  target_compile_options(lfakit_test_main PRIVATE -O0)
  target_link_libraries(lfakit_test_main PUBLIC Catch2::Catch2)
  target_link_libraries(lfakit_tests PRIVATE lfakit_test_main)
endif()
if(NOT LFAKIT_UNITY)
  target_precompile_headers(lfakit_tests PRIVATE common/testing.hpp)
endif()
# The tests spend their time in the library; optimizing them would only slow the build.
target_compile_options(lfakit_tests PRIVATE -O0)

# Tests tagged [slow] run at the paper's full sizes, and are left out under the sanitizers.
foreach(part support model method lfa solvers optimize apps)
  add_test(NAME ${part} COMMAND lfakit_tests "[${part}]~[slow]")
  set_tests_properties(${part} PROPERTIES LABELS quick)
endforeach()
foreach(part lfa solvers optimize apps)
  add_test(NAME ${part}-slow COMMAND lfakit_tests "[${part}][slow]" --durations yes)
  set_tests_properties(${part}-slow PROPERTIES COST 100) # first, beside the quick ones
endforeach()

if(LFAKIT_SANITIZE AND CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  add_executable(lfakit_fuzz fuzz/files.cpp)
  lfakit_configure(lfakit_fuzz)
  target_link_libraries(lfakit_fuzz PRIVATE lfakit_internal)
  target_compile_options(lfakit_fuzz PRIVATE -fsanitize=fuzzer)
  target_link_options(lfakit_fuzz PRIVATE -fsanitize=fuzzer)
  target_compile_options(lfakit_objects PRIVATE $<$<BOOL:${LFAKIT_FUZZ_COVERAGE}>:-fsanitize=fuzzer-no-link>)
  add_test(NAME fuzz COMMAND lfakit_fuzz -seed=1 -runs=3000 -dict=${CMAKE_CURRENT_SOURCE_DIR}/fuzz/files.dict
                             ${CMAKE_CURRENT_BINARY_DIR}/corpus ${CMAKE_CURRENT_SOURCE_DIR}/data/models
                             ${PROJECT_SOURCE_DIR}/examples/methods)
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/corpus)
  set_tests_properties(fuzz PROPERTIES LABELS quick)
endif()
