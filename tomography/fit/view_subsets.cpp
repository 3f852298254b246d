#include "tomography/fit/view_subsets.hpp"

#include "tomography/fit/options.hpp"

namespace suptomo {
namespace {

long subset_count(const LinearOperator& projector, double share_that_sees) {
  const double views = share_that_sees * projector.views();
  const long most = std::max(std::lround(views / step_options.views_per_subset), 1L);
  const long for_width =
      std::lround(views * step_options.pixels_per_view / projector.unknown_lengths().front());
  // Two subsets hardly disagree, however wide the image is.
  return std::min(most, std::max(for_width, 2L));
}

}  // namespace

ViewSubsets::ViewSubsets(const LinearOperator& projector, ViewOrder order, double share_that_sees)
    : subsets_(subset_count(projector, share_that_sees)) {
  const bool is_sequential = order == ViewOrder::sequential;
  const std::vector<int> ranked =
      is_sequential ? projector.all_views() : projector.views_by_direction();
  // A subset has every count()-th view. The next subset's views lie well between those.
  const std::vector<int> offsets = efficient_order(count());
  for (int subset = 0; subset < count(); ++subset) {
    const int views = (projector.views() - offsets[subset] + count() - 1) / count();
    const std::vector<int> places = efficient_order(views);
    for (int at = 0; at < views; ++at) {
      subsets_[subset].push_back(
          ranked[offsets[subset] + count() * (is_sequential ? at : places[at])]);
    }
  }
}

std::vector<int> ViewSubsets::of_steps(std::int64_t first, int steps) const {
  std::vector<int> views;
  for (int step = 0; step < std::min(steps, count()); ++step) {
    std::ranges::copy(of_step(first + step), std::back_inserter(views));
  }
  std::ranges::sort(views);
  return views;
}

}  // namespace suptomo
