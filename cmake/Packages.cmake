# Finding the system's libraries. If one is missing, the message names its Debian package.

function(require_found found package)
  if(NOT ${found})
    message(FATAL_ERROR "A system package is missing. On Debian or Ubuntu, run: sudo apt install ${package}")
  endif()
endfunction()

# The arguments after the package are those of find_package.
macro(find_library_package package name)
  find_package(${name} ${ARGN} QUIET)
  require_found(${name}_FOUND ${package})
endmacro()

# Makes the target PkgConfig::NAME from a module of pkg-config.
macro(find_pkg_config_package package name module)
  pkg_check_modules(${name} QUIET IMPORTED_TARGET GLOBAL ${module})
  require_found(${name}_FOUND ${package})
endmacro()
