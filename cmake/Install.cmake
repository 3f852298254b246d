include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/suptomo)
install(TARGETS suptomo_library EXPORT suptomo-targets
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
foreach(layer IN LISTS library_layers)
  install(DIRECTORY ${layer}/include/ TYPE INCLUDE)
endforeach()
install(EXPORT suptomo-targets NAMESPACE suptomo:: DESTINATION ${package_folder})
write_basic_package_version_file(suptomo-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/suptomo-config.cmake cmake/MixedFlags.cmake
        ${PROJECT_BINARY_DIR}/suptomo-config-version.cmake DESTINATION ${package_folder})
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs/ TYPE DOC)

if(TARGET suptomo_program)
  install(TARGETS suptomo_program)
  install(FILES ${PROJECT_BINARY_DIR}/suptomo.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${PROJECT_BINARY_DIR}/suptomo.bash RENAME suptomo
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The suptomo maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gnuplot-nox | gnuplot, fonts-dejavu-core")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "libeigen3-dev, bitshuffle, hdf5-filter-plugin, hdf5-filter-plugin-blosc-serial")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS slurm-client)
set(CPACK_PACKAGE_DESCRIPTION
    "A program and a C++ library that steer iterative reconstructions toward low total variation.")
set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_PACKAGE_FILE_NAME suptomo-${PROJECT_VERSION})
string(REGEX REPLACE "[^A-Za-z0-9/]" "." root_pattern ${PROJECT_SOURCE_DIR})
set(CPACK_SOURCE_IGNORE_FILES "^${root_pattern}/(build/|[.]git/|results/(data/|runs/|index[.]html|times[.]md))")
set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
