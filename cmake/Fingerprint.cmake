# Run as a script: writes OUTPUT with the version and checksums of the source under ROOT.
set(sum "")
foreach(stage "solver;core/*;projector/*;phantom/*;solvers/*;tomography/*"
              "study;planning/*;runs/plans/*;experiments/studies/*;runs/measures/*;experiments/workspace*;experiments/figures/*"
              "report;experiments/*;runs/*;io/*")
  list(POP_FRONT stage name)
  list(TRANSFORM stage PREPEND ${ROOT}/)
  list(TRANSFORM stage APPEND pp)
  if(name STREQUAL "report")
    list(APPEND stage ${ROOT}/io/viewer/*)
  endif()
  file(GLOB_RECURSE files ${stage})
  foreach(file IN LISTS files)
    file(SHA256 ${file} part)
    string(SHA256 sum ${sum}${part})
  endforeach()
  string(SUBSTRING ${sum} 0 16 ${name})
endforeach()
file(CONFIGURE OUTPUT ${OUTPUT} CONTENT [[
#include "runs/version.hpp"

namespace suptomo {
const std::string_view version = "@VERSION@";
const std::string_view solver_code = "@solver@";
const std::string_view study_code = "@study@";
const std::string_view report_code = "@report@";
}  // namespace suptomo
]])
