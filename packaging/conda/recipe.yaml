# rattler-build build --recipe packaging/conda --channel conda-forge
context:
  version: 0.2.0

package:
  name: gnuradio-hqam
  version: ${{ version }}

source:
  path: ../..

build:
  number: 0
  skip: not linux
  script:
    - cmake -B build/conda-package -G Ninja ${CMAKE_ARGS} -DCMAKE_INSTALL_PREFIX="$PREFIX"
      -DCMAKE_INSTALL_LIBDIR=lib -DPython_EXECUTABLE="$PYTHON"
    - cmake --build build/conda-package --parallel "$CPU_COUNT"
    - cmake --install build/conda-package

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - ${{ stdlib('c') }}
    - cmake >=3.25
    - ninja
    - pkg-config
  host:
    - python
    - fftw
    - gmp
    - gnuradio-core
    - libboost-devel
    - libhwy
    - pybind11
    - pybind11-abi
    - volk
    # The build runs hqam, which prints its own man page and completion scripts.
    - numpy
    - scipy
    - threadpoolctl
  run:
    - python
    - joblib >=1.2
    - matplotlib-base >=3.6
    - numpy >=1.24
    - pillow >=9.4
    - pysoundfile >=0.12
    - pyyaml >=6
    - rich >=13.3
    - scipy >=1.10
    - threadpoolctl >=3.1

tests:
  - script:
      - hqam doctor
      - hqam demo
      - python -c "from gnuradio import hqam; hqam.ml_detector(hqam.Constellation(16))"
      - test -s "$PREFIX/share/gnuradio/grc/blocks/hqam_mapper.block.yml"
      - test -s "$PREFIX/share/man/man1/hqam.1"

about:
  summary: Hierarchical QAM with diversity for GNU Radio
  license: GPL-3.0-or-later
  license_file: LICENSE
