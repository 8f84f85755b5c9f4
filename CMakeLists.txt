cmake_minimum_required(VERSION 3.25)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(gr-hqam VERSION ${version} LANGUAGES C CXX)

option(HQAM_BLOCKS "Build the GNU Radio blocks; without them GNU Radio is not needed" ON)
option(HQAM_WERROR "Treat compiler warnings as errors" OFF)
option(HQAM_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
add_compile_options(-Wall -Wextra $<$<BOOL:${HQAM_WERROR}>:-Werror>)
if(HQAM_SANITIZE)
  # The dynamic type check needs type information that GNU Radio's libraries hide.
  add_compile_options(-Og -fsanitize=address,undefined -fno-sanitize=vptr -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()

include(cmake/Dependencies.cmake)
include(cmake/InstallLayout.cmake)

set(HQAM_LIBRARIES kernels)
if(HQAM_BLOCKS)
  list(APPEND HQAM_LIBRARIES blocks)
endif()
add_subdirectory(lib)
add_subdirectory(python)

install(DIRECTORY grc/ DESTINATION ${HQAM_GRC_DIR})
install(DIRECTORY apps/ DESTINATION ${HQAM_EXAMPLES_DIR} FILES_MATCHING PATTERN "*.grc"
  PATTERN "*.ts")

if(NOT SKBUILD)
  include(cmake/QaTests.cmake)
  include(cmake/ShellFiles.cmake)
  include(cmake/DebianPackage.cmake)
endif()
