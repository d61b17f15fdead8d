# shellcheck shell=bash
# The steps of .ci/run that build with another toolchain, each with warnings as errors.

# quick_tests FOLDER [ARGUMENT OF CMAKE...]
quick_tests() {
  cmake --preset ci -B "$1" -DLFAKIT_BUILD_TESTS=ON "${@:2}" >/dev/null
  cmake --build "$1" -j "$(build_jobs)" --target lfakit_tests lfakit_program
  ctest --test-dir "$1" -j "$(build_jobs)" -L quick --output-on-failure
}

# private_apt FOLDER deb|deb-src ARCHITECTURE ARGUMENT...: downloads there, and changes nothing else.
private_apt() (
  mkdir -p "$1/lists/partial" "$1/cache"
  cd "$1" || exit
  # shellcheck disable=SC2016
  apt-get indextargets --format "$2 [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]"' $(REPO_URI) $(RELEASE) $(COMPONENT)' \
    'Origin: Debian' | sort -u >sources.list
  local apt=(apt-get -qq -o "Dir::Etc::sourcelist=$PWD/sources.list" -o Dir::Etc::sourceparts=- -o "Dir::State::lists=$PWD/lists"
    -o Dir::State::status=/dev/null -o "Dir::Cache=$PWD/cache" -o "APT::Architecture=$3" -o "APT::Architectures=$3"
    -o "APT::Sandbox::User=$(id -un)")
  "${apt[@]}" update
  "${apt[@]}" "${@:4}"
)

# As a user without root has it: the environment is created but not activated, and apt and sudo fail.
conda() (
  local folder=$root/build-conda tool
  mkdir -p "$folder/refused"
  for tool in apt-get sudo; do ln -sf "$(type -P false)" "$folder/refused/$tool"; done
  unset -f conda
  unset CXX
  export HOME=$folder PATH=$folder/refused:$PATH LFAKIT_BUILD_DIR=$folder/build
  create_environment "$folder/envs/lfakit" environment.yml
  ./run.sh
  grep -q "^CMAKE_CXX_COMPILER:.*=$folder/envs/lfakit/" "$folder/build/CMakeCache.txt"
  ./run.sh test
  ./run.sh test petsc
)

gcc11() {
  need g++-11
  configure LFAKIT_BUILD_TESTS
  quick_tests build-gcc11 -DCMAKE_CXX_COMPILER=g++-11
}

# Debian's C++ libraries are built for libstdc++, so Boost.Program_options is built here anew.
libcxx() {
  local boost=$root/build-libcxx/boost version
  need clang-16 libc++-16-dev libc++abi-16-dev xz-utils
  configure LFAKIT_BUILD_TESTS
  if [ ! -f "$boost/lib/libboost_program_options.a" ]; then
    version=$(dpkg-query -W -f='${Version}' libboost-program-options-dev | cut -d. -f1,2)
    private_apt "$boost" deb-src "$(dpkg --print-architecture)" source --download-only "boost$version"
    (
      cd "$boost" || exit
      tar -xf ./*.orig.tar.* --wildcards '*/libs/program_options/src' --transform 's|.*/||'
      printf '%s\n' ./*.cpp | xargs -P "$(build_jobs)" -n 1 clang++-16 -stdlib=libc++ -std=c++14 -O1 -fPIC -w -c
      mkdir -p lib
      ar rc lib/libboost_program_options.a ./*.o
    )
  fi
  quick_tests build-libcxx -DCMAKE_CXX_COMPILER=clang++-16 -DCMAKE_CXX_FLAGS=-stdlib=libc++ \
    -DLFAKIT_HEADER_ONLY_DEPENDENCIES=ON -DBoost_NO_BOOST_CMAKE=ON \
    "-DBoost_PROGRAM_OPTIONS_LIBRARY_RELEASE=$boost/lib/libboost_program_options.a" \
    "-DBoost_PROGRAM_OPTIONS_LIBRARY_DEBUG=$boost/lib/libboost_program_options.a"
}

aarch64() {
  local system=$root/build-aarch64/root package
  need cmake g++-aarch64-linux-gnu qemu-user
  if [ ! -d "$system" ]; then
    private_apt "$system.apt" deb arm64 install --yes --download-only --no-install-recommends catch2 libeigen3-dev libfmt-dev \
      libnlopt-cxx-dev libboost-program-options-dev nlohmann-json3-dev libtomlplusplus-dev zlib1g-dev
    dpkg-deb --extract "$system.apt"/cache/archives/libc6_* "$system.libc" # for iconv's modules
    rm "$system.apt"/cache/archives/{libc6,libc-dev,libstdc++,libgcc,linux-libc}* # the cross compiler has its own
    for package in "$system.apt"/cache/archives/*.deb; do dpkg-deb --extract "$package" "$system.new"; done
    find "$system.new" -type l -lname '/*' -exec sh -c 'ln -sfnr "$0$(readlink "$1")" "$1"' "$system.new" {} \;
    mv "$system.new" "$system"
  fi
  GCONV_PATH=$system.libc/usr/lib/aarch64-linux-gnu/gconv quick_tests build-aarch64 -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
    -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ "-DCMAKE_FIND_ROOT_PATH=$system;/usr/aarch64-linux-gnu" -DCMAKE_FIND_ROOT_PATH_MODE_{LIBRARY,INCLUDE,PACKAGE}=ONLY \
    -DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=NEVER \
    "-DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64;-cpu;cortex-a72;-L;/usr/aarch64-linux-gnu;-E;LD_LIBRARY_PATH=$system/lib/aarch64-linux-gnu"
}

wheel() {
  local tools
  rm -rf dist
  ./run.sh wheel
  need_python_tools
  build lfakit_program
  tools=$(dirname "$python")
  "$python" -m pip install --quiet auditwheel
  "$tools/auditwheel" show dist/*.whl | tr '\n' ' ' | grep -E 'platform tag: +"manylinux_2_(2[0-8]|1[0-9])_'
  LFAKIT_WHEEL=$(echo "$root"/dist/*.whl) "$python" -m pytest -q -p no:cacheprovider tests/package \
    -k 'tutorial or test_it_has_the_program or with_its_licence or new_environment'
}
