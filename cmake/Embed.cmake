# Builds text files into a target, joined as `extern const std::string_view NAME`. A missing file
# adds nothing.
function(suptomo_embed target name)
  set(text "")
  foreach(path IN LISTS ARGN)
    # As a pattern, the path makes the build notice a file that appears later.
    file(GLOB present CONFIGURE_DEPENDS ${path})
    if(EXISTS ${path})
      file(READ ${path} part)
      string(APPEND text "${part}")
      set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
    endif()
  endforeach()
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include <string_view>

namespace suptomo {
extern const std::string_view @name@;
const std::string_view @name@ = R"embedded(@text@)embedded";
}  // namespace suptomo
]])
  target_sources(${target} PRIVATE ${source})
  set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                              SKIP_PRECOMPILE_HEADERS ON)
endfunction()
