#!/usr/bin/env bash
# Installs what is missing, builds, and runs.
#
#   ./run.sh ARGS            lfakit ARGS; with none, the README's first example
#   ./run.sh petsc ARGS      lfakit-petsc ARGS
#   ./run.sh test            the quick tests of the library and the program
#   ./run.sh test slow       those at the paper's full sizes
#   ./run.sh test package    those of the installed library, the Python package and the manual
#   ./run.sh test petsc      those of lfakit-petsc
#   ./run.sh test all        all four
#   ./run.sh bench [PART]    the benchmarks
#   ./run.sh deps            only install what a build needs, as before `pip install`
#   ./run.sh wheel           a Python wheel for any Linux with glibc 2.28, in dist/; needs conda
#
# CMAKE_BUILD_PARALLEL_LEVEL limits the build's jobs, and LFAKIT_BUILD_DIR moves it out of build/.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/scripts/common.sh"

run_tests() {
  case "$1" in
    quick | slow)
      build lfakit_tests LFAKIT_BUILD_TESTS
      build lfakit_program
      ctest --test-dir "$build_folder" -j 2 -L "$1" --output-on-failure
      ;;
    all) for part in quick slow package petsc; do run_tests "$part"; done ;;
    package)
      need dpkg-dev file ninja-build
      need_python_tools
      build lfakit_program
      "$python" -m pytest -q -p no:cacheprovider "$root/tests/package"
      ;;
    petsc)
      need_python_tools
      build lfakit_petsc_all LFAKIT_BUILD_PETSC
      LFAKIT_PROGRAMS=$build_folder/bin "$python" -m pytest -q -p no:cacheprovider "$root/tests/petsc"
      ;;
    *)
      say "unknown tests '$1'; the choices are slow, package, petsc and all, or none for the quick ones"
      return 2
      ;;
  esac
}

[ $# -gt 0 ] || set -- analyze --relax vanka --nu1 1 --nu2 1 --gamma 2
use_conda_if_there
case "$1" in
  deps) configure && need_python ;;
  -h | --help)
    sed -n '4,/^[^#]/s/^# \{0,1\}//p' "$root/run.sh" >&2
    build lfakit_program
    exec "$build_folder/bin/lfakit" "$@"
    ;;
  wheel) build_portable_wheel ;;
  test) run_tests "${2:-quick}" ;;
  petsc)
    build lfakit_petsc_program LFAKIT_BUILD_PETSC
    exec "$build_folder/bin/lfakit-petsc" "${@:2}"
    ;;
  bench)
    if [ "${2:-}" = petsc ]; then
      need_python
      build lfakit_petsc_all LFAKIT_BUILD_PETSC
      exec python3 "$root/bench/petsc/compare.py" "$build_folder/bin"
    fi
    if [ "${2:-}" = pfmg ]; then
      need python3 libhypre-dev
      build lfakit_program LFAKIT_BUILD_PETSC
      build lfakit_pfmg
      exec python3 "$root/bench/petsc/against_pfmg.py" "$build_folder/bin"
    fi
    if [ "${2:-}" = libraries ]; then
      need libsuitesparse-dev liblapack-dev libopenblas0-serial
      configure LFAKIT_BUILD_BENCHMARKS
      cmake "$build_folder" >/dev/null # which may not have seen SuiteSparse yet
      build lfakit_libraries
      exec "$build_folder/bin/lfakit_libraries"
    fi
    if [ "${2:-}" = pyamg ] || [ "${2:-}" = symbols ]; then
      need_python_tools
      "$python" -m pip install --quiet --upgrade --no-deps --target "$build_folder/package" "$root" >&2
      PYTHONPATH=$build_folder/package exec "$python" "$root/bench/${2/pyamg/against_pyamg}.py"
    fi
    build lfakit_bench LFAKIT_BUILD_BENCHMARKS
    exec "$build_folder/bin/lfakit-bench" "${@:2}"
    ;;
  *)
    build lfakit_program
    exec "$build_folder/bin/lfakit" "$@"
    ;;
esac
