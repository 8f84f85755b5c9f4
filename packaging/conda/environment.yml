# micromamba create -f packaging/conda/environment.yml && micromamba activate gr-hqam && ./run demo
name: gr-hqam
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gnuradio-core=3.10
  - gnuradio-grc
  - gnuradio-qtgui
  - qwt=6.3.0=*_0 # Later builds are for Qt 6, and crash the plots of gnuradio-qtgui, which has Qt 5.
  - gnuradio-soapy
  - gnuradio-uhd
  # To build.
  - c-compiler
  - cxx-compiler
  - cmake
  - ninja
  - pkg-config
  - fftw
  - gmp
  - libboost-devel
  - libhwy
  - pybind11
  - pip
  # To run. pip adds the packages that conda-forge lacks.
  - joblib
  - matplotlib-base
  - numpy
  - pillow
  - pysoundfile
  - pyyaml
  - rich
  - scipy
  - threadpoolctl
