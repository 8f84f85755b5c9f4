# Lets ctest run each qa_*.py on the build, with nothing installed.
enable_testing()

# The packages as they would be installed: links to the sources, beside the compiled modules.
set(staged ${PROJECT_BINARY_DIR}/staged)
file(MAKE_DIRECTORY ${staged}/gr_hqam ${staged}/gnuradio)
file(GLOB package_entries CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/python/gr_hqam/*)
list(FILTER package_entries EXCLUDE REGEX __pycache__)
foreach(entry ${package_entries})
  cmake_path(GET entry FILENAME name)
  file(CREATE_LINK ${entry} ${staged}/gr_hqam/${name} SYMBOLIC)
endforeach()
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/python/hqam ${staged}/gnuradio/hqam SYMBOLIC)
foreach(library ${HQAM_LIBRARIES})
  set_target_properties(_${library} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${staged}/gr_hqam)
endforeach()
if(NOT HQAM_BLOCKS)
  return()
endif()

file(GLOB_RECURSE qa_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/qa_*.py)
foreach(qa_file ${qa_files})
  cmake_path(GET qa_file STEM name)
  add_test(NAME ${name} COMMAND ${Python_EXECUTABLE} -B ${qa_file})
  set_tests_properties(${name} PROPERTIES TIMEOUT 300
    ENVIRONMENT_MODIFICATION PYTHONPATH=path_list_prepend:${staged})
endforeach()
