#include <fmt/format.h>

#include "experiments/figures/figures.hpp"
#include "runs/measures/visibility.hpp"
#include "runs/simulation_files.hpp"

namespace suptomo {
namespace {

std::vector<Run> window_runs() { return {blob_run(), asd_pocs_run(), main_run()}; }

void write_windows(Page& page, Workspace& workspace) {
  page.paragraph("The wide window, −429 to 429 HU, hides what the narrow one shows.");
  page.caption("From the left: 1(b), 2(a) and 2(b).");
  const std::vector<const Outcome*> outcomes = outcomes_of(workspace, window_runs());
  explore_panels(page, workspace, outcomes);
  std::vector<Row> rows;
  for (const auto& [name, window] :
       {std::pair("narrow", narrow_window), std::pair("wide", wide_window)}) {
    std::vector<Picture> pictures;
    Row& row = rows.emplace_back(Row{name});
    for (std::size_t index = 0; index < outcomes.size(); ++index) {
      const Outcome& one = *outcomes[index];
      const Outcome& next = *outcomes[(index + 1) % outcomes.size()];
      pictures.push_back(to_picture(one.image, window));
      row.push_back(fmt::format(
          "{:.2f}", gray_difference(one.image.values, next.image.values, one.grid, window)));
    }
    page.picture(fmt::format("window-{}", name), fmt::format("The {} window", name),
                 side_by_side(pictures));
  }
  page.table({"mean difference in the brain, of 255 gray levels", "1(b) and 2(a)", "2(a) and 2(b)",
              "2(b) and 1(b)"},
             rows);
}

}  // namespace

Figure windows() {
  return {"windows", "The narrow and the wide window", window_runs(), write_windows};
}

}  // namespace suptomo
