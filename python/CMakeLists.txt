# Two extension modules, so that NumPy users and cluster workers never load GNU Radio.
foreach(library ${HQAM_LIBRARIES})
  file(GLOB sources CONFIGURE_DEPENDS bindings/${library}/*.cc)
  pybind11_add_module(_${library} NO_EXTRAS ${sources})
  target_link_libraries(_${library} PRIVATE ${library})
  target_compile_definitions(_${library} PRIVATE ${HQAM_BINDING_DEFINITIONS})
  target_compile_options(_${library} PRIVATE $<$<CONFIG:Release>:-O1>)
  set_target_properties(_${library} PROPERTIES INSTALL_RPATH "${HQAM_MODULE_RPATH}"
                                               UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  install(TARGETS _${library} LIBRARY DESTINATION ${HQAM_PACKAGE_DIR})
endforeach()
if(HQAM_BLOCKS)
  target_include_directories(_blocks PRIVATE ${PROJECT_SOURCE_DIR}/lib/blocks)
endif()
target_compile_definitions(_kernels PRIVATE HQAM_VERSION="${PROJECT_VERSION}"
                                            HQAM_PYBIND11_VERSION="${pybind11_VERSION}")

# GNU Radio's own __init__.py finds this folder anywhere on sys.path, so none is installed above it.
install(FILES hqam/__init__.py DESTINATION ${HQAM_GNURADIO_DIR})

if(NOT SKBUILD)
  install(DIRECTORY gr_hqam/ DESTINATION ${HQAM_PACKAGE_DIR} PATTERN __pycache__ EXCLUDE)
  configure_file(${PROJECT_SOURCE_DIR}/apps/hqam.in hqam @ONLY)
  install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/hqam DESTINATION bin)
endif()
