# shellcheck shell=bash
# Installing and building, for run.sh and .ci/run. All messages go to stderr.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build_folder=${LFAKIT_BUILD_DIR:-$root/build}
# shellcheck source=scripts/conda.sh
source "$root/scripts/conda.sh"

say() { echo "run.sh: $*" >&2; }
has() { command -v "$1" >/dev/null; }

# The path of the compiler. CXX may also hold a launcher and flags, as in "ccache g++ -m64".
compiler() {
  local word
  command -v -- "${CXX:-c++}" || for word in ${CXX:-}; do command -v -- "$word" || true; done | tail -n 1
}

if [[ ! ${CMAKE_BUILD_PARALLEL_LEVEL:-1} =~ ^[1-9][0-9]*$ ]]; then
  say "CMAKE_BUILD_PARALLEL_LEVEL must be a positive whole number, not '$CMAKE_BUILD_PARALLEL_LEVEL'"
  exit 2
fi

# Several copies of run.sh may start at once, under mpirun for one. They take turns.
locked() {
  mkdir -p "$build_folder"
  (
    if has flock; then flock 9; fi
    "$@"
  ) 9>"$build_folder/.lock"
}

# At most 8 by default, since a login node is shared and each job may take a gigabyte.
build_jobs() {
  local cores
  cores=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
  echo "${CMAKE_BUILD_PARALLEL_LEVEL:-$((cores < 8 ? cores : 8))}"
}

# apt_install PACKAGE...: fails without apt, or without the right to use it.
apt_install() {
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
  has apt-get || return 1
  if [ "$(id -u)" -ne 0 ]; then
    [ -z "${LOADEDMODULES:-}" ] || return 1 # a cluster, where an attempt at sudo is reported
    has sudo || return 1
    apt=(sudo "${apt[@]}")
  fi
  say "installing $*"
  "${apt[@]}" update >&2 </dev/null || true # one unreachable source need not stop the others
  "${apt[@]}" install -y --no-install-recommends "$@" >/dev/null </dev/null
}

# supply PACKAGE...: by Debian's names. Where they cannot be installed, it says what to do instead.
supply() {
  if builds_with_conda; then # Debian's libraries would not go with its compiler
    say "the conda environment $CONDA_PREFIX lacks what Debian calls $*"
    say "add it with: conda env update --prefix '$CONDA_PREFIX' --file '$root/environment.yml'"
    return 1
  fi
  apt_install "$@" && return
  say "cannot install what Debian calls $*"
  say "as root, run: apt-get install $*"
  say "without root, load modules that have it, or run this and then run.sh again:"
  say "  micromamba create -f '$root/environment.yml'    (or: conda env create -f ...)"
  return 1
}

# need PACKAGE...: for the checks and benchmarks that are made for Debian.
need() {
  local package missing="" installed
  installed=$(dpkg-query -W -f='${Package} ${db:Status-Status}\n' "$@" 2>/dev/null || true)
  for package in "$@"; do
    grep -qxF "$package installed" <<<"$installed" || missing+=" $package"
  done
  # shellcheck disable=SC2086
  [ -z "$missing" ] || locked supply $missing
}

# A build folder holds for one compiler and one CMake, and only until it or the source is moved.
toolchain() {
  compiler
  if [[ ${CXX:-} == *" "* ]]; then echo "$CXX"; fi
  command -v cmake
  (cd "$root" && pwd -P)
  (cd "$build_folder" 2>/dev/null && pwd -P)
}

is_configured() {
  local option
  [ "$(cat "$build_folder/.toolchain" 2>/dev/null)" = "$(toolchain)" ] || return 1
  for option in "$@"; do
    grep -qsx "$option:BOOL=ON" "$build_folder/CMakeCache.txt" || return 1
  done
}

# configure [OPTION...]: turns these options on, and installs what CMake cannot find for them.
configure() {
  if [ "${LFAKIT_PRESET:-}" = ci ]; then set -- "$@" LFAKIT_WARNINGS_AS_ERRORS; fi
  is_configured "$@" || locked run_cmake "$@"
}

# After a failure the cache is as before, or the options that failed would stay on.
try_cmake() {
  local cache=$build_folder/CMakeCache.txt
  rm -f "$cache.before"
  [ ! -f "$cache" ] || cp "$cache" "$cache.before"
  "$@" >"$build_folder/configure.log" 2>&1 && return
  rm -f "$cache"
  [ ! -f "$cache.before" ] || mv "$cache.before" "$cache"
  return 1
}

run_cmake() {
  local option tools="" log=$build_folder/configure.log missing=$build_folder/missing-packages.txt
  has "${CXX:-c++}" || [ -n "${CXX:-}" ] || tools+=" g++"
  has cmake || tools+=" cmake"
  has ninja || has make || tools+=" ninja-build"
  # shellcheck disable=SC2086
  [ -z "$tools" ] || supply $tools || return
  if ! is_configured; then
    rm -rf "$build_folder"/{CMakeCache.txt,CMakeFiles,.toolchain}
    if builds_with_conda; then say "building with the conda environment $CONDA_PREFIX; set CXX for another compiler"; fi
  fi

  local command=(cmake -S "$root" -B "$build_folder" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON)
  if has ninja && ! is_configured; then command+=(-G Ninja); fi
  for option in "$@"; do command+=("-D$option=ON"); done
  rm -f "$missing"
  if ! try_cmake "${command[@]}"; then
    # shellcheck disable=SC2046
    if [ -s "$missing" ]; then supply $(cat "$missing") || return; fi
    try_cmake "${command[@]}" || {
      sed -n '/^CMake Error/,$p' "$log" | grep -v '^--' >&2
      return 1
    }
  fi
  toolchain >"$build_folder/.toolchain"
}

# build TARGET [OPTION...]
build() {
  local is_new=false
  is_configured "${@:2}" || is_new=true
  configure "${@:2}" && locked build_target "$1" "$is_new"
}

build_target() {
  local log=$build_folder/build.log command=(cmake --build "$build_folder" -j "$(build_jobs)" --target "$1")
  if $2 && [ -t 2 ]; then
    "${command[@]}" >&2
    return
  fi
  if $2; then say "building $1; the first time takes a few minutes"; fi
  "${command[@]}" >"$log" 2>&1 || {
    cat "$log" >&2
    return 1
  }
}

# What pip needs to build the package.
need_python() {
  local has_headers='import ensurepip, os, sysconfig; os.stat(sysconfig.get_path("include") + "/Python.h")'
  python3 -c "$has_headers" 2>/dev/null || locked supply python3-dev python3-venv
  has git || locked supply git
}

# A virtual environment with the tools that check the Python package; sets $python.
need_python_tools() {
  need_python
  python=$build_folder/venv/bin/python
  [ -x "$python" ] || python3 -m venv "$build_folder/venv"
  "$python" -m pip install --quiet --disable-pip-version-check -r "$root/scripts/requirements.txt" >&2
}
