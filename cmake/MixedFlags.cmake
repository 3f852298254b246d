# suptomo leaves a project's Eigen as it is, with one exception. Files that are compiled for
# different instruction sets can share Eigen's arrays only if all of them fix Eigen's alignment.
# A project that mixes such flags, or fixes the alignment for some of its targets, therefore gets
# EIGEN_MAX_ALIGN_BYTES=64 along with suptomo. Projects written for release 1.0 rely on that.

# Appends to `choices` in the caller: for each file that uses suptomo, the flags that choose its
# instruction set, and "fixed" for any file with a fixed alignment.
function(_suptomo_collect_choices folder)
  get_directory_property(targets DIRECTORY "${folder}" BUILDSYSTEM_TARGETS)
  get_directory_property(folder_flags DIRECTORY "${folder}" COMPILE_DEFINITIONS)
  list(FILTER targets EXCLUDE REGEX "^suptomo_")
  foreach(target IN LISTS targets)
    get_property(libraries TARGET ${target} PROPERTY LINK_LIBRARIES)
    get_property(sources TARGET ${target} PROPERTY SOURCES)
    foreach(source IN LISTS sources)
      cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY "${folder}")
      set(flags ${folder_flags})
      foreach(property COMPILE_DEFINITIONS COMPILE_FLAGS COMPILE_OPTIONS)
        get_property(of_target TARGET ${target} PROPERTY ${property})
        get_property(of_file SOURCE "${source}" DIRECTORY "${folder}" PROPERTY ${property})
        list(APPEND flags ${of_target} ${of_file})
      endforeach()
      if(flags MATCHES "EIGEN_MAX_ALIGN_BYTES=64")
        list(APPEND choices fixed)
      elseif(libraries MATCHES "suptomo::suptomo")
        string(REGEX MATCH "-march=[a-z0-9-]+|-mavx|-mfma" choice "${flags}")
        list(APPEND choices "set${choice}")
      endif()
    endforeach()
  endforeach()
  get_directory_property(folders DIRECTORY "${folder}" SUBDIRECTORIES)
  foreach(below IN LISTS folders)
    _suptomo_collect_choices("${below}")
  endforeach()
  set(choices ${choices} PARENT_SCOPE)
endfunction()

function(_suptomo_review_flags)
  set(choices "")
  _suptomo_collect_choices("${CMAKE_SOURCE_DIR}")
  list(REMOVE_DUPLICATES choices)
  list(LENGTH choices count)
  if(count GREATER 1 OR "${choices}" MATCHES "fixed")
    set_property(TARGET suptomo_alignment PROPERTY INTERFACE_COMPILE_DEFINITIONS
                 EIGEN_MAX_ALIGN_BYTES=64)
  endif()
endfunction()

# The project's targets are only known once all of it has been read.
if(NOT TARGET suptomo_alignment)
  add_library(suptomo_alignment INTERFACE IMPORTED GLOBAL)
  cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL _suptomo_review_flags)
endif()
