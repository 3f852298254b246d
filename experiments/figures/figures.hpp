#pragma once

// The paper's experiments. Each file here defines some runs, and writes its section of the report.

#include "experiments/report/exhibits.hpp"

namespace suptomo {

struct Figure {
  std::string name;
  /// The title of its section in the report.
  std::string heading;
  std::vector<Run> runs;
  void (*write)(Page& page, Workspace& workspace);
};

Figure figure1();
Figure figure2();
Figure figure3();
Figure figure4();
Figure subgradients();
Figure no_steering();
Figure windows();

/// Lists the figures in the order of the report.
std::vector<Figure> all_figures();
std::vector<Run> all_runs();
Run run_named(std::string_view name);

Run main_run();
Run blob_run();
/// The image of blob_run() on another scan, or with blobs `step` pixels apart.
Vector blob_image(const Scan& scan, const Grid& grid, double step, const Monitor& monitor);
Run asd_pocs_run();
Run interleaved_run();

/// The main run with one thing changed.
template <class Change>
Run variation_of(Run run, std::string name, std::string title, const Change& change) {
  run.name = std::move(name);
  run.title = std::move(title);
  change(run);
  return run;
}

}  // namespace suptomo
