# What ./run.sh wheel builds with: current compilers, against the C library of Red Hat 8.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - cxx-compiler
  - sysroot_linux-64 =2.28
  - cmake
  - ninja
  - eigen
  - fmt
  - nlohmann_json
  - tomlplusplus
  - zlib
  - pip
  # Later builds need a newer libstdc++ than manylinux_2_28 promises.
  - boost-cpp =1.78
