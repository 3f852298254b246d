# Finding the system's libraries. If one is missing, the message says how to install it.

# A compiler from a conda environment needs that environment's libraries, not the system's.
if(DEFINED ENV{CONDA_PREFIX})
  set(conda_prefix "$ENV{CONDA_PREFIX}")
  cmake_path(IS_PREFIX conda_prefix "${CMAKE_CXX_COMPILER}" NORMALIZE compiler_is_from_conda)
  if(compiler_is_from_conda)
    list(APPEND CMAKE_PREFIX_PATH "${conda_prefix}")
  endif()
endif()

# `package` is Debian's name.
function(require_found found package)
  if(${found})
    return()
  endif()
  set(cures "\n  Debian, Ubuntu:  sudo apt install ${package}")
  file(STRINGS ${PROJECT_SOURCE_DIR}/scripts/packages.txt row REGEX "^${package} ")
  if(row MATCHES "^[^ ]+ +([^ ]+) +([^ ]+)$")
    string(APPEND cures "\n  Fedora:          sudo dnf install ${CMAKE_MATCH_1}"
                        "\n  Homebrew:        brew install ${CMAKE_MATCH_2}")
  endif()
  message(FATAL_ERROR "A system package is missing or too old. Run one of these:${cures}"
                      "\n  conda:           conda env create -f environment.yml")
endfunction()

# `suptomo doctor` shows what is noted here. The first of the other arguments is the version.
function(note_library name)
  list(POP_FRONT ARGN version)
  if(version)
    set_property(GLOBAL APPEND PROPERTY suptomo_found_libraries "${name} ${version}")
  endif()
endfunction()

# The arguments after the package are those of find_package.
macro(find_library_package package name)
  find_package(${name} ${ARGN} QUIET)
  require_found(${name}_FOUND ${package})
  note_library(${name} ${${name}_VERSION} ${${name}_VERSION_STRING} ${${name}_CXX_VERSION})
endmacro()

# The same for a library whose own CMake files would refuse a later major version than the one that
# is asked for.
macro(find_library_since package name least)
  find_library_package(${package} ${name} NO_MODULE)
  if(${name}_VERSION VERSION_LESS ${least})
    require_found(FALSE ${package})
  endif()
endmacro()

# Makes the target PkgConfig::NAME from the first of some modules of pkg-config.
macro(find_pkg_config_package package name)
  pkg_search_module(${name} QUIET IMPORTED_TARGET GLOBAL ${ARGN})
  require_found(${name}_FOUND ${package})
  note_library(${name} ${${name}_VERSION})
endmacro()

# The same for a library that may come without a usable module, as HDF5 does from conda-forge. It is
# then found by its files. `header` has the version in three macros, whose names are `prefix` and
# then _MAJOR, _MINOR and _RELEASE.
function(find_c_package package name least header prefix)
  pkg_check_modules(${name} QUIET IMPORTED_TARGET GLOBAL ${name}>=${least})
  if(NOT ${name}_FOUND)
    find_path(${name}_HEADERS ${header})
    find_library(${name}_LIBRARY ${name})
    require_found(${name}_HEADERS ${package})
    require_found(${name}_LIBRARY ${package})
    file(STRINGS ${${name}_HEADERS}/${header} parts
         REGEX "^#define ${prefix}_(MAJOR|MINOR|RELEASE)[A-Z_]* +[0-9]")
    list(TRANSFORM parts REPLACE "^#define [A-Z0-9_]+ +([0-9]+).*" "\\1")
    list(JOIN parts . ${name}_VERSION)
    if("${${name}_VERSION}" VERSION_LESS least)
      require_found(FALSE ${package})
    endif()
    add_library(PkgConfig::${name} UNKNOWN IMPORTED GLOBAL)
    set_target_properties(PkgConfig::${name} PROPERTIES IMPORTED_LOCATION ${${name}_LIBRARY}
                          INTERFACE_INCLUDE_DIRECTORIES ${${name}_HEADERS})
  endif()
  note_library(${name} ${${name}_VERSION})
endfunction()

# Makes the target suptomo_gdcm. GDCM's own CMake files ask for its programs and its bindings too.
function(find_gdcm least)
  find_path(gdcm_HEADERS gdcmConfigure.h PATH_SUFFIXES gdcm gdcm-3.4 gdcm-3.3 gdcm-3.2 gdcm-3.1 gdcm-3.0)
  require_found(gdcm_HEADERS libgdcm-dev)
  file(STRINGS ${gdcm_HEADERS}/gdcmConfigure.h version REGEX "^#define GDCM_VERSION ")
  string(REGEX MATCH "[0-9.]+" version "${version}")
  if(version VERSION_LESS least)
    require_found(FALSE libgdcm-dev)
  endif()
  add_library(suptomo_gdcm INTERFACE IMPORTED GLOBAL)
  target_include_directories(suptomo_gdcm INTERFACE ${gdcm_HEADERS})
  foreach(part MSFF DSED Common)
    find_library(gdcm_${part} gdcm${part})
    require_found(gdcm_${part} libgdcm-dev)
    target_link_libraries(suptomo_gdcm INTERFACE ${gdcm_${part}})
  endforeach()
  note_library(GDCM ${version})
endfunction()
