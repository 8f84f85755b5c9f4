# cmake -B build -DCMAKE_INSTALL_PREFIX=/usr && cmake --build build --target package
install(FILES LICENSE DESTINATION share/doc/gr-hqam RENAME copyright)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-hqam maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Hierarchical QAM with diversity for GNU Radio")
set(CPACK_PACKAGE_DESCRIPTION "Blocks, an OFDM modem and bit error rate tools.")
# The Python folder was chosen for this prefix.
set(CPACK_PACKAGING_INSTALL_PREFIX ${CMAKE_INSTALL_PREFIX})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
math(EXPR next_python "${Python_VERSION_MINOR} + 1")
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS gnuradio
  "python3 (>= 3.${Python_VERSION_MINOR})" "python3 (<< 3.${next_python})"
  python3-numpy python3-scipy python3-matplotlib python3-pil python3-rich python3-soundfile
  python3-joblib python3-threadpoolctl python3-yaml)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS gir1.2-gtk-3.0)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-distributed, python3-pip, gnuradio-dev")
include(CPack)
