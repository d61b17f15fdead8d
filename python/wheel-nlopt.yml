# The NLopt that ./run.sh wheel bundles. Later builds need a newer libstdc++ than manylinux_2_28
# promises. This one is tied to an old Python, so it has an environment of its own.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - nlopt=2.7.1=*_1
