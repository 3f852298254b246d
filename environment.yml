# All that suptomo needs on Linux, from conda-forge:
#
#     conda env create -f environment.yml && conda activate suptomo && make test
#
# The bounds are those of CMakeLists.txt and pyproject.toml.
name: suptomo
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gxx >=12
  - cmake >=3.25
  - make
  - ninja
  - pkg-config
  - eigen >=3.4
  - fmt >=9.1
  - libhwy >=1.0.3
  - cli11 >=2.1
  - tomlplusplus >=3.3
  - nlohmann_json >=3.11
  - xxhash >=0.8
  - libpng >=1.6
  - libtiff >=4.5
  - libjpeg-turbo >=2.1
  - gdcm >=3.0
  - zstd >=1.4
  - hdf5 >=1.10.7
  - libmatio >=1.5.23
  - libzip >=1.7
  - zlib >=1.2.13
  - cmark-gfm >=0.29.0.gfm.8
  - catch2 >=2.13
  - benchmark >=1.7
  - gnuplot >=5.4
  - fonts-conda-ecosystem
  - python >=3.10
  - pip
  - numpy >=1.23
  - hdf5plugin >=4.0
