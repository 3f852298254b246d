#pragma once

#include "io/data_file.hpp"
#include "runs/input/geometry_request.hpp"

namespace suptomo {

/// Gathers a scan's geometry. Each setting comes from the request, else from the file's layout,
/// else from a geometry.toml beside it. Angles that are still open come from a list that is named
/// like angles, in the file or beside it. The watcher is told of every guess.
GeometrySettings gather_settings(const GeometryRequest& request, const DataFile& file,
                                 Watcher& watcher);

}  // namespace suptomo
