# What conda-forge's own pinning would supply, if this recipe were built there.
python: ["3.12"]
gnuradio_core: ["3.10.12"]
c_stdlib: [sysroot]
c_stdlib_version: ["2.28"]
