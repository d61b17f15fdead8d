# shellcheck shell=bash
# Installing and building, for run.sh and .ci/run. All messages go to stderr.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Debian's names.
program_packages=(g++ cmake ninja-build pkgconf libeigen3-dev libnlopt-cxx-dev libfmt-dev
  libboost-program-options-dev nlohmann-json3-dev libtomlplusplus-dev zlib1g-dev)
petsc_packages=(petsc-dev openmpi-bin python3)
python_packages=(python3-dev python3-venv git dpkg-dev file)

say() { echo "run.sh: $*" >&2; }

# Several copies of run.sh may start at once, under mpirun for one. They take turns.
locked() {
  mkdir -p "$root/build"
  (
    if command -v flock >/dev/null; then flock 9; fi
    "$@"
  ) 9>"$root/build/.lock"
}

# Without apt this installs nothing: a failed build then names what is wanted.
need() {
  wanted+=("$@")
  command -v apt-get >/dev/null && command -v dpkg-query >/dev/null || return 0
  locked install_missing "$@"
}

install_missing() {
  local package missing=() as_root=() installed
  installed=$(dpkg-query -W -f='${Package} ${db:Status-Status}\n' "$@" 2>/dev/null || true)
  for package in "$@"; do
    grep -qxF "$package installed" <<<"$installed" || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  if [ "$(id -u)" -ne 0 ]; then
    as_root=(sudo)
    if ! command -v sudo >/dev/null; then
      say "there is no sudo here; as root, run: apt-get install ${missing[*]}"
      return 1
    fi
  fi
  say "installing ${missing[*]}"
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq)
  "${apt[@]}" update >&2 </dev/null || true # one unreachable source need not stop the others
  if ! "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2 </dev/null; then
    say "could not install them; as root, run: apt-get install ${missing[*]}"
    return 1
  fi
}

# build TARGET [OPTION...]: turns the options on in build/, and builds the target.
build() { locked build_target "$@"; }

build_target() {
  local target=$1 option definitions=() stale=false log=$root/build/configure.log
  shift
  [ -f "$root/build/build.ninja" ] && [ -z "${LFAKIT_PRESET:-}" ] || stale=true
  for option in "$@"; do
    definitions+=("-D$option=ON")
    grep -qsx "$option:BOOL=ON" "$root/build/CMakeCache.txt" || stale=true
  done
  if $stale && ! cmake -S "$root" --preset "${LFAKIT_PRESET:-release}" "${definitions[@]}" >"$log" 2>&1; then
    tail -n 20 "$log" >&2
    rm -f "$root/build/CMakeCache.txt" "$root/build/build.ninja"
    say "cannot configure the build; install what Debian calls: ${wanted[*]}"
    return 1
  fi
  if [ -t 2 ] && $stale; then
    cmake --build "$root/build" -j "$(nproc)" --target "$target" >&2
    return
  fi
  if $stale; then say "building $target; the first time takes a few minutes"; fi
  log=$root/build/build.log
  cmake --build "$root/build" -j "$(nproc)" --target "$target" >"$log" 2>&1 || {
    cat "$log" >&2
    return 1
  }
}

# A virtual environment with the tools that check the Python package; sets $python.
need_python_tools() {
  need "${python_packages[@]}"
  python=$root/build/venv/bin/python
  [ -x "$python" ] || python3 -m venv "$root/build/venv"
  "$python" -m pip install --quiet --disable-pip-version-check -r "$root/scripts/requirements.txt" >&2
}
