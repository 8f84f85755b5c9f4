# Our blocks derive from GNU Radio's Python classes. pybind11 shares classes only between modules
# that have the same ABI tag, which is made of its own version, the compiler and the C++ library.

find_program(GNURADIO_CONFIG_INFO gnuradio-config-info REQUIRED)
execute_process(COMMAND ${GNURADIO_CONFIG_INFO} --pybind OUTPUT_VARIABLE gnuradio_pybind11
                OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
string(REGEX MATCH "^[0-9]+\\.[0-9]+" their_series "${gnuradio_pybind11}")
string(REGEX MATCH "^[0-9]+\\.[0-9]+" our_series "${pybind11_VERSION}")
# Early 3.10 releases do not know --pybind.
if(their_series AND NOT our_series VERSION_EQUAL their_series)
  message(FATAL_ERROR "GNU Radio was built with pybind11 ${gnuradio_pybind11}, but ${pybind11_DIR} "
                      "is ${pybind11_VERSION}, so the blocks would not import. Install "
                      "pybind11 ${their_series}, or set pybind11_DIR.")
endif()

# With -E, Python also sees the packages that pip hides while it builds.
set(find_module "from gnuradio.gr import gr_python; print(gr_python.__file__, end='')")
foreach(flag -B -E)
  execute_process(COMMAND ${Python_EXECUTABLE} ${flag} -c "${find_module}"
                  OUTPUT_VARIABLE gnuradio_module ERROR_QUIET)
  if(EXISTS "${gnuradio_module}")
    file(STRINGS ${gnuradio_module} bare_tag REGEX "__pybind11_internals_v[0-9]+__" LIMIT_COUNT 1)
    break()
  endif()
endforeach()

# conda-forge leaves the compiler and the library out of the tag. Debian does not.
if(bare_tag)
  message(STATUS "GNU Radio's pybind11 ABI tag names no compiler, so ours will not")
  set(HQAM_BINDING_DEFINITIONS
    [[PYBIND11_COMPILER_TYPE=""]] [[PYBIND11_STDLIB=""]] [[PYBIND11_BUILD_ABI=""]])
endif()
