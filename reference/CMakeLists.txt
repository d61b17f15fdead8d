# Plain versions of the fast paths: what the tests compare with, and the benchmarks' baselines.
add_library(lfakit_reference STATIC)
lfakit_configure(lfakit_reference)
lfakit_add_sources(lfakit_reference)
if(LFAKIT_SANITIZE) # Eigen takes minutes to instrument, and none of this is shipped
  target_compile_options(lfakit_reference PRIVATE -fno-sanitize=all -g0)
endif()
target_link_libraries(lfakit_reference PUBLIC lfakit_internal ${LFAKIT_FMT} PRIVATE Eigen3::Eigen)
