# The program, the library and the Python package as one conda package:
#
#     rattler-build build --recipe packaging/conda --output-dir ../suptomo-conda
context:
  version: "1.2.0"

package:
  name: suptomo
  version: ${{ version }}

source:
  path: ../..

build:
  number: 0
  skip: win
  script:
    - >-
      cmake --preset default ${CMAKE_ARGS} -DCMAKE_INSTALL_PREFIX="$PREFIX" -DCMAKE_INSTALL_LIBDIR=lib
      -DSUPTOMO_TESTS=OFF -DSUPTOMO_BENCHMARKS=OFF -DSUPTOMO_PYTHON=ON -DPython_EXECUTABLE="$PYTHON"
    - cmake --build build --parallel "$CPU_COUNT" --target all _core
    - cmake --install build
    - cmake --install build --component python --prefix "$SP_DIR"

requirements:
  build:
    - ${{ compiler('cxx') }}
    - cmake >=3.21
    - ninja
    - pkg-config
    - if: osx
      then: llvm-openmp
      else: libgomp
  host:
    - cli11 >=2.1
    - cmark-gfm >=0.29.0.gfm.8
    - eigen >=3.4
    - fmt >=9.1
    - gdcm >=3.0
    - hdf5 >=1.10.7
    - libjpeg-turbo >=2.1
    - zstd >=1.4
    - libhwy >=1.0.3
    - libmatio >=1.5.23
    - libpng >=1.6
    - libtiff >=4.5
    - libzip >=1.7
    - nanobind >=2.5,<3
    - nlohmann_json >=3.11
    - python >=3.10
    - tomlplusplus >=3.3
    - xxhash >=0.8
    - zlib >=1.2.13
  run:
    - ${{ pin_compatible('eigen', upper_bound='x') }}
    - gnuplot >=5.4
    - numpy >=1.23
    - python

tests:
  - script:
      - suptomo doctor
      - suptomo simulate --views 20 --size 121 --rays 121 --spacing 0.15 --out scan
      - suptomo reconstruct scan/sinogram.npy --out result
      - python -c "import suptomo; suptomo.simulate(views=20)"

about:
  license: MIT
  license_file: LICENSE
  summary: Superiorization for computed tomography and radiotherapy planning
