file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS kernels/*.cc)
add_library(kernels SHARED ${kernel_sources})
set_target_properties(kernels PROPERTIES OUTPUT_NAME hqam)
target_compile_features(kernels PUBLIC cxx_std_17)
target_include_directories(kernels PRIVATE kernels PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_link_libraries(kernels PRIVATE hwy::hwy)
# Only the fused multiply-adds that the source asks for: a seed must give the same bits everywhere.
target_compile_options(kernels PRIVATE -ffp-contract=off -fno-math-errno -fno-strict-aliasing)
# SVE and RISC-V vectors have no size, so they cannot be members. SSSE3 adds little to scalar code.
target_compile_definitions(kernels PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
if(HQAM_SANITIZE)
  # With Highway's forced inlining, one instrumented file takes over ten minutes to compile.
  target_compile_definitions(kernels PRIVATE always_inline=unused flatten=unused)
endif()

file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc)
add_library(blocks SHARED ${block_sources})
# GNU Radio's headers take far longer to parse than the blocks do.
set_target_properties(blocks PROPERTIES OUTPUT_NAME gnuradio-hqam UNITY_BUILD ON
                                        UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(blocks PUBLIC kernels gnuradio::gnuradio-runtime)

foreach(library kernels blocks)
  install(TARGETS ${library} EXPORT hqam-${library} LIBRARY DESTINATION ${HQAM_LIBRARY_DIR})
endforeach()

if(NOT SKBUILD)
  set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/hqam)
  set_target_properties(kernels blocks PROPERTIES
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ DESTINATION include)
  install(FILES ${PROJECT_SOURCE_DIR}/cmake/hqam-config.cmake DESTINATION ${config_dir})
  install(EXPORT hqam-kernels NAMESPACE hqam:: DESTINATION ${config_dir})
  install(EXPORT hqam-blocks NAMESPACE hqam:: DESTINATION ${config_dir})
endif()
