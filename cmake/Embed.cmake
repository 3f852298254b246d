# Builds a text file into a target, as `extern const std::string_view NAME`. The text is empty if
# the file is missing.
function(suptomo_embed target name file)
  set(text "")
  if(EXISTS ${file})
    file(READ ${file} text)
  endif()
  # The pattern makes the build notice a file that appears later.
  file(GLOB present CONFIGURE_DEPENDS ${file})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${present})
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
