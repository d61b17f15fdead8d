# shellcheck shell=bash
# Conda environments, with whichever of micromamba, mamba and conda there is.

builds_with_conda() { [[ -n "${CONDA_PREFIX:-}" && "$(compiler)" == "$CONDA_PREFIX"/* ]]; }

# As `conda activate` does, which works only in a shell that conda has set up.
activate() {
  local script
  export CONDA_PREFIX=$1 PATH=$1/bin:$PATH
  set +eu
  for script in "$1"/etc/conda/activate.d/*.sh; do
    # shellcheck disable=SC1090
    [ ! -f "$script" ] || source "$script" >&2
  done
  set -eu
}

# The environment of environment.yml is used without being activated, unless the user has chosen a
# compiler: with CXX, or by activating an environment that has one.
use_conda_if_there() {
  local prefix
  if [ -z "${CXX:-}" ] && ! builds_with_conda; then
    while read -r prefix; do
      if [[ $prefix == */lfakit && -x $prefix/bin/c++ ]]; then
        activate "$prefix"
        break
      fi
    done < <(
      echo "${MAMBA_ROOT_PREFIX:-}/envs/lfakit"
      cat "${HOME:-}/.conda/environments.txt" 2>/dev/null
    )
  fi
  if builds_with_conda; then export CMAKE_PREFIX_PATH=$CONDA_PREFIX${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}; fi
}

# create_environment PREFIX FILE [PROGRAM], unless it is there and has that program (c++).
create_environment() {
  local tool
  [ ! -x "$1/bin/${3:-c++}" ] || return 0
  for tool in "${MAMBA_EXE:-micromamba}" mamba "${CONDA_EXE:-conda}"; do
    has "$tool" || continue
    "$tool" env create --yes --quiet --prefix "$1" --file "$2" >&2
    return
  done
  say "this needs micromamba, mamba or conda; see docs/install.md"
  return 1
}

# A wheel for glibc 2.28, and for the version of the python3 on the path, in dist/.
build_portable_wheel() {
  local version prefix nlopt=$build_folder/wheel-nlopt
  version=$(python3 -c 'import sysconfig; print(sysconfig.get_python_version())')
  prefix=$build_folder/wheel-$version
  mkdir -p "$build_folder"
  {
    sed "s/linux-64/linux-$(uname -m | sed s/x86_//)/" "$root/python/wheel-environment.yml"
    echo "  - python =$version"
  } >"$prefix.yml"
  create_environment "$prefix" "$prefix.yml"
  create_environment "$nlopt" "$root/python/wheel-nlopt.yml" python
  unset CXX
  activate "$prefix"
  # The system's libstdc++ may be older than the compiler's, so the module has a private copy.
  LDFLAGS="-static-libstdc++ -Wl,--exclude-libs,ALL" CMAKE_PREFIX_PATH=$prefix:$nlopt \
    CMAKE_BUILD_PARALLEL_LEVEL=$(build_jobs) AUDITWHEEL_PLAT=manylinux_2_28_$(uname -m) \
    python -m pip wheel --no-deps --wheel-dir "$root/dist" \
    --config-settings "cmake.define.NLopt_DIR=$nlopt/lib/cmake/nlopt" \
    --config-settings "cmake.define.CMAKE_INSTALL_RPATH=$nlopt/lib" \
    --config-settings cmake.define.LFAKIT_HEADER_ONLY_DEPENDENCIES=ON "$root"
}
