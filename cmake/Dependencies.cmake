# The first python3 on PATH need not be the one that GNU Radio was built for.
function(imports_gnuradio result interpreter)
  execute_process(COMMAND ${interpreter} -c "from gnuradio import gr"
                  RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()

if(HQAM_BLOCKS)
  find_program(Python_EXECUTABLE python3 PATHS /usr/bin VALIDATOR imports_gnuradio)
  set(usable TRUE)
  imports_gnuradio(usable "${Python_EXECUTABLE}")
  # pip names the interpreter, and hides the system's packages from it while it builds.
  if(NOT usable AND NOT SKBUILD)
    message(FATAL_ERROR "No Python that can import gnuradio (tried: ${Python_EXECUTABLE}). Install "
                        "GNU Radio 3.10, and make any venv with --system-site-packages.")
  endif()
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)

# Before GNU Radio, whose own search for Python would otherwise be the one that pybind11 takes.
find_package(pybind11 CONFIG REQUIRED)
find_package(hwy 1.0 CONFIG REQUIRED)
find_path(HQAM_FFTW_INCLUDE_DIR fftw3.h REQUIRED)
find_library(HQAM_FFTW_LIBRARY fftw3f REQUIRED)
find_library(HQAM_FFTW_THREADS_LIBRARY fftw3f_threads REQUIRED)

if(HQAM_BLOCKS)
  set(ENABLE_PYTHON OFF CACHE BOOL "GNU Radio's own binding tools, which are not used here")
  find_package(Gnuradio 3.10 REQUIRED)
  include(${CMAKE_CURRENT_LIST_DIR}/BindingAbi.cmake)
endif()
