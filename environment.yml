# Everything that ./run.sh needs, without root: see docs/install.md.
name: lfakit
channels:
  - conda-forge
  - nodefaults
dependencies:
  - cxx-compiler
  - cmake >=3.22
  - ninja
  - eigen
  - fmt >=9
  - libboost-devel
  - nlohmann_json >=3.11
  - nlopt
  - tomlplusplus
  - zlib
  - catch2
  - python >=3.10
  - pip
  # Only for ./run.sh petsc.
  - petsc =*=real*
  - pkg-config
