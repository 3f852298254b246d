#include "runs/input/phantom_source.hpp"

#include "core/require.hpp"
#include "io/open_file.hpp"
#include "io/system/memory.hpp"
#include "io/text.hpp"
#include "phantom/standard.hpp"
#include "runs/input/ray_values.hpp"
#include "runs/input/shapes_file.hpp"

namespace suptomo {
namespace {

constexpr std::array<std::string_view, 4> phantom_names = {"head", "chest", "shepp-logan",
                                                           "forbild"};

FineImage read_phantom_image(const std::string& name, const DatasetPointer& array) {
  if (const std::optional<Array> picture = array ? std::nullopt : read_png(name)) {
    return squared({1, picture->shape.rows, picture->shape.columns}, picture->values, 1);
  }
  const DatasetPointer data = RayValues{name, array}.dataset();
  return naming(name, [&] {
    require(!data->is_stack() || data->shape().back() > 4,
            "has {} values for each pixel, as a color image does: give gray levels",
            data->shape().back());
    const auto [lengths, values] = read_volume(*data);
    return squared(lengths, values, 1);
  });
}

}  // namespace

PhantomSource::PhantomSource(std::string name, const DatasetPointer& array)
    : name_(array ? "the phantom" : std::move(name)) {
  if (name_ == "forbild") {
    shapes_ = forbild_head();
  }
  if (std::ranges::count(phantom_names, name_) > 0) {
    return;
  }
  std::error_code ignored;
  require(array || exists(split_file_and_name(name_).file, ignored),
          "--phantom is {}: give {}, or a file that exists", excerpt(name_),
          fmt::join(phantom_names, ", "));
  if (Path(name_).extension() == ".toml") {
    const std::string text = read_file(name_);
    Shapes shapes = naming(name_, [&] { return parse_shapes(text); });
    shapes_ = std::move(shapes.flat);
    ellipsoids_ = std::move(shapes.ellipsoids);
    return;
  }
  const Vector& values = image_.emplace(read_phantom_image(name_, array)).values;
  // A measured image has some negative noise.
  require(values.maxCoeff() > 0 && values.cwiseMin(0).sum() > -0.5 * values.cwiseMax(0).sum(),
          "{}: is blank or largely negative: give attenuations. Hounsfield units H become 0.206 (1 "
          "+ H / 1000) per cm",
          name_);
}

bool PhantomSource::is_only_a_volume() const {
  return !ellipsoids_.empty() || (image_ && image_->grid.slices > 1);
}

void PhantomSource::require_offered(bool as_stack) const {
  require(!as_stack || is_only_a_volume() || name_ == "head" || name_ == "shepp-logan",
          "--phantom {} is a slice, but --cone and --rows need a volume: give head, shepp-logan, "
          "ellipsoids or a volume's file",
          name_);
}

double PhantomSource::width() const {
  if (has_paper_scan() || name_ == "shepp-logan" || image_) {
    return head_grid.size * head_grid.pixel;
  }
  if (name_ == "forbild") {
    return forbild_width;
  }
  double reach = 0;
  for (const auto& [object, cuts] : shapes_) {
    // The ellipse of a rectangle is twice its size, and a segment lies within its chord's circle.
    const double radius =
        cuts.empty() ? std::max(object.u, object.v) : std::hypot(object.u, object.v) / 2;
    reach = std::max(reach, std::hypot(object.x, object.y) + radius);
  }
  for (const Ellipsoid& each : ellipsoids_) {
    reach = std::max(reach, each.center.norm() + each.radii.maxCoeff());
  }
  constexpr double with_margin = 1.05;
  return 2 * with_margin * reach;
}

int PhantomSource::size() const {
  constexpr int usual_size = 256;
  return image_             ? (image_->grid.plane.size + 1) / 2
         : has_paper_scan() ? head_grid.size
                            : usual_size;
}

double PhantomSource::relative_height() const {
  return image_ ? static_cast<double>(image_->grid.slices) / image_->grid.plane.size : 1;
}

double PhantomSource::width_for_contrast() const {
  constexpr double thickest_integral = 4;
  if (!image_) {
    return width();
  }
  const Grid& plane = image_->grid.plane;
  float greatest_mean = 0;
  for (int slice = 0; slice < image_->grid.slices; ++slice) {
    const auto table =
        Eigen::MatrixXf::Map(&image_->values[slice * plane.pixels()], plane.size, plane.size);
    greatest_mean = std::max(
        {greatest_mean, table.rowwise().mean().maxCoeff(), table.colwise().mean().maxCoeff()});
  }
  return thickest_integral / greatest_mean;
}

std::optional<FineImage> PhantomSource::image_over(const Grid& grid, bool as_stack) const {
  if (!image_) {
    return std::nullopt;
  }
  FineImage image = *image_;
  image.grid.plane.pixel = grid.pixel * grid.size / image.grid.plane.size;
  const double growth = std::exp2(std::ceil(std::log2(2.0 * grid.size / image.grid.plane.size)));
  require_memory_for(static_cast<Index>(static_cast<double>(image.values.size()) * 2 *
                                        std::pow(growth, as_stack ? 3 : 2)));
  return refined(std::move(image), grid.pixel, as_stack);
}

Specimen PhantomSource::slice(const Grid& grid, std::uint64_t seed) const {
  if (has_paper_scan()) {
    return name_ == "head" ? head_phantom({.seed = seed, .grid = grid}) : chest_phantom(grid);
  }
  Specimen specimen({.grid = grid});
  if (name_ == "shepp-logan") {
    specimen.objects = shepp_logan_ellipses(grid.size * grid.pixel);
  }
  specimen.cut_objects = shapes_;
  specimen.image = image_over(grid, false);
  return specimen;
}

VolumeSpecimen PhantomSource::volume(const Grid& grid) const {
  return {name_ == "head"          ? ellipsoid_head()
          : name_ == "shepp-logan" ? shepp_logan_ellipsoids(grid.size * grid.pixel)
                                   : ellipsoids_,
          image_over(grid, true)};
}

std::optional<Window> PhantomSource::window(bool as_stack) const {
  return name_ == "head" ? std::optional(as_stack ? wide_window : narrow_window) : std::nullopt;
}

}  // namespace suptomo
