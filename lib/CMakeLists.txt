file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS kernels/*.cc)
add_library(kernels SHARED ${kernel_sources})
set_target_properties(kernels PROPERTIES OUTPUT_NAME hqam)
target_compile_features(kernels PUBLIC cxx_std_17)
target_include_directories(kernels PRIVATE kernels PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_include_directories(kernels SYSTEM PRIVATE ${HQAM_FFTW_INCLUDE_DIR})
target_link_libraries(kernels PRIVATE hwy::hwy ${HQAM_FFTW_THREADS_LIBRARY} ${HQAM_FFTW_LIBRARY})
# The front end's samples are finite, so its complex products need no test for NaN.
set(front_end_sources ${kernel_sources})
list(FILTER front_end_sources INCLUDE REGEX "/kernels/(sync|waveforms)/")
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  set_source_files_properties(${front_end_sources} PROPERTIES COMPILE_OPTIONS -fcx-limited-range)
  # The generator's rounds are long chains, which gain from being interleaved by the compiler.
  set_source_files_properties(kernels/core/random.cc kernels/link/rayleigh.cc PROPERTIES
                              COMPILE_OPTIONS "-fschedule-insns;-fsched-pressure")
endif()
# Only the fused multiply-adds that the source asks for: a seed must give the same bits everywhere.
target_compile_options(kernels PRIVATE -ffp-contract=off -fno-math-errno -fno-strict-aliasing)
# GCC would copy a struct of vectors in 16-byte pieces, which stalls the loads that follow.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-mstore-max=512 HQAM_HAS_WIDE_COPIES)
if(HQAM_HAS_WIDE_COPIES)
  target_compile_options(kernels PRIVATE -mmove-max=512 -mstore-max=512)
endif()
# Each SIMD target compiles every kernel once more, and each release of Highway adds targets that
# gain us little. SVE and RISC-V vectors have no size, so they could not be members anyway.
set(simd_targets "HWY_AVX3|HWY_AVX2|HWY_SSE4|HWY_NEON|HWY_EMU128|HWY_SCALAR")
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64" AND hwy_VERSION VERSION_LESS 1.0.5)
  # This Highway marks its NEON functions as needing the cryptographic instructions, and GCC then
  # cannot inline them into implicit constructors. None of those instructions is ever emitted.
  target_compile_options(kernels PRIVATE -march=armv8-a+crypto)
endif()
if(hwy_VERSION VERSION_GREATER_EQUAL 1.0.5)
  # Highway's plain NEON needs the AES instructions, which a Raspberry Pi 4 lacks.
  string(APPEND simd_targets "|HWY_NEON_WITHOUT_AES")
endif()
target_compile_definitions(kernels PRIVATE "HWY_DISABLED_TARGETS=(~(${simd_targets}))")
if(HQAM_SANITIZE)
  # With Highway's forced inlining, one instrumented file takes over ten minutes to compile.
  target_compile_definitions(kernels PRIVATE always_inline=unused flatten=unused)
endif()

if(HQAM_BLOCKS)
  file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc)
  add_library(blocks SHARED ${block_sources})
  # GNU Radio's headers take far longer to parse than the blocks do.
  set_target_properties(blocks PROPERTIES OUTPUT_NAME gnuradio-hqam UNITY_BUILD ON
                                          UNITY_BUILD_BATCH_SIZE 0)
  target_link_libraries(blocks PUBLIC kernels gnuradio::gnuradio-runtime)
endif()

foreach(library ${HQAM_LIBRARIES})
  install(TARGETS ${library} EXPORT hqam-${library} LIBRARY DESTINATION ${HQAM_LIBRARY_DIR})
endforeach()

if(NOT SKBUILD)
  set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/hqam)
  set_target_properties(${HQAM_LIBRARIES} PROPERTIES
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ DESTINATION include)
  install(FILES ${PROJECT_SOURCE_DIR}/cmake/hqam-config.cmake DESTINATION ${config_dir})
  foreach(library ${HQAM_LIBRARIES})
    install(EXPORT hqam-${library} NAMESPACE hqam:: DESTINATION ${config_dir})
  endforeach()
endif()
