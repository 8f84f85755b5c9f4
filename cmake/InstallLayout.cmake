# A wheel keeps everything inside the Python package. A plain install follows GNU Radio's layout.
include(GNUInstallDirs)

if(SKBUILD)
  set(HQAM_PACKAGE_DIR gr_hqam)
  set(HQAM_GNURADIO_DIR gnuradio/hqam)
  set(HQAM_LIBRARY_DIR gr_hqam)
  set(HQAM_GRC_DIR gr_hqam/share/blocks)
  set(HQAM_EXAMPLES_DIR gr_hqam/share/examples)
else()
  execute_process(
    COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/site_directory.py ${CMAKE_INSTALL_PREFIX}
    OUTPUT_VARIABLE HQAM_SITE_DIR OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  set(HQAM_PACKAGE_DIR ${HQAM_SITE_DIR}/gr_hqam)
  set(HQAM_GNURADIO_DIR ${HQAM_SITE_DIR}/gnuradio/hqam)
  set(HQAM_LIBRARY_DIR ${CMAKE_INSTALL_LIBDIR})
  set(HQAM_GRC_DIR share/gnuradio/grc/blocks)
  set(HQAM_EXAMPLES_DIR share/gnuradio/examples/hqam)
endif()

# Relative run paths, so that neither ldconfig nor LD_LIBRARY_PATH is needed.
cmake_path(ABSOLUTE_PATH HQAM_LIBRARY_DIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX}
           OUTPUT_VARIABLE library_dir)
file(RELATIVE_PATH package_to_libraries ${CMAKE_INSTALL_PREFIX}/${HQAM_PACKAGE_DIR} ${library_dir})
set(CMAKE_INSTALL_RPATH "$ORIGIN")
set(HQAM_MODULE_RPATH "$ORIGIN/${package_to_libraries}")
