# What differs between operating systems. core/system/ has the same for the source.

if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND NOT SUPTOMO_PORTABLE)
  set(suptomo_system linux)
else()
  set(suptomo_system portable)
endif()

# Apple's linker cannot reroute a call, so the tests that need that are left out there.
if(APPLE OR SUPTOMO_PORTABLE)
  set(suptomo_linker_wraps OFF)
else()
  set(suptomo_linker_wraps ON)
endif()

if(APPLE)
  add_compile_definitions(_REENTRANT)  # This declares lgamma_r.
endif()

# Makes a shared library export only the symbols that match the patterns.
function(suptomo_export_only target)
  set(list ${CMAKE_CURRENT_BINARY_DIR}/${target}.exports)
  if(APPLE)
    list(JOIN ARGN "\n_" patterns)
    file(CONFIGURE OUTPUT ${list} CONTENT "_${patterns}\n")
    target_link_options(${target} PRIVATE "LINKER:-exported_symbols_list,${list}")
  else()
    file(CONFIGURE OUTPUT ${list} CONTENT "{ global: ${ARGN}; local: *; };\n")
    target_link_options(${target} PRIVATE "LINKER:--version-script=${list}")
  endif()
  set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS ${list})
endfunction()
