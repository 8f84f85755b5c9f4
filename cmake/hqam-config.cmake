# find_package(hqam) gives hqam::kernels. With COMPONENTS blocks it also gives hqam::blocks.
include(CMakeFindDependencyMacro)
include(${CMAKE_CURRENT_LIST_DIR}/hqam-kernels.cmake)
if(blocks IN_LIST hqam_FIND_COMPONENTS)
  find_dependency(Gnuradio 3.10)
  include(${CMAKE_CURRENT_LIST_DIR}/hqam-blocks.cmake)
endif()
