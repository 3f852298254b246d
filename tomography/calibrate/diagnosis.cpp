// Views of one object are not independent: they share its mass, its centroid and much more. So when
// the geometry or the flat field is wrong, no image fits them. If the data as given fit badly, each
// likely cause is undone in turn. A cause is confirmed if that takes most of the misfit away.

#include "tomography/calibrate/diagnosis.hpp"

#include <fmt/format.h>

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "tomography/calibrate/center.hpp"
#include "tomography/calibrate/downsampled_scan.hpp"
#include "tomography/sinogram/statistics.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {
namespace {

// Misfits are fractions of the signal; see DownsampledScan::misfit().

/// Causes are tried if the misfit is above this. A clean scan stays below it, unless it is noisy.
constexpr double suspicious_misfit = 0.008;
/// The wrong sign leaves most of the signal unexplained, so it is only tried above this.
constexpr double suspicious_sign_misfit = 0.3;
/// A cause is named if undoing it divides the misfit by the first of these. Only from the second on
/// is it sure enough for a refusal.
constexpr double naming_gain = 1.25;
constexpr double refusing_gain = 1.4;
/// Free offsets for all detectors help any scan a little, so a wrong flat field must show more.
constexpr double least_flat_misfit = 0.05;
constexpr double flat_gain = 2.5;
/// It is refused only if it leaves line integrals of this size unexplained. Beside a faint object,
/// a good flat field is not perfect either.
constexpr double fatal_flat_error = 0.02;
/// A misfit that no cause explains gets a warning of its own if it is above this, and above so many
/// times the noise.
constexpr double serious_misfit = 0.03;
constexpr double serious_noise = 2;
/// Air whose line integral is further from 0 than this is no ordinary drift of the beam.
constexpr double highest_air = 0.3;
/// A flat field that the air outshines by more than this factor is not that of the beam at all.
constexpr double brightest_air = 5;

/// Words the flags that give the angles, with their distances from the first multiplied by a
/// factor.
std::string scaled_angles_flags(const std::vector<Degrees>& angles, double factor) {
  const double first = angles.front().value;
  const double span = angles.back().value - first;
  const double step = span / static_cast<double>(angles.size() - 1);
  for (std::size_t view = 0; view < angles.size(); ++view) {
    if (std::abs(angles[view].value - first - step * static_cast<double>(view)) >
        0.05 * std::abs(step)) {
      return fmt::format("--angles a file with each angle multiplied by {:g}", factor);
    }
  }
  const bool has_endpoint = std::abs(std::remainder(span, 90.0)) < 0.1 * std::abs(step);
  return fmt::format("--angles={:.6g}:{:.6g}{}", first,
                     first + factor * (has_endpoint ? span : span + step),
                     has_endpoint ? " --endpoint" : "");
}

Warning misfit_warning(double misfit, double noise) {
  return {
      "misfit",
      fmt::format("no image fits the data: {:.1f}% of the signal stays unexplained, where noise "
                  "would leave {:.1f}%. Check --angles, --center and the distances; the object "
                  "may also have moved, or need --hardening",
                  100 * misfit, 100 * noise)};
}

class Trials {
 public:
  Trials(const ScanGeometry& geometry, const Measurements& readings,
         const CorrectionRequest& request, bool may_be_negative)
      : geometry_(geometry),
        readings_(readings),
        all_angles_(request.all_angles.empty() ? geometry.angles : request.all_angles),
        bin_(request.bin),
        may_be_negative_(may_be_negative),
        copy_(geometry, readings) {}

  Diagnosis run() {
    constexpr double most_noise = 0.5;  // Beyond this, there is nothing but noise to look at.
    Diagnosis air = review_air();
    if (air.is_fatal || copy_.noise > most_noise) {
      return air;
    }
    misfit_ = copy_.misfit(may_be_negative_);
    const std::optional<CenterEstimate> center = estimate_center(geometry_, readings_.sinogram);
    if (misfit_ > suspicious_misfit) {
      try_center(center);
      if (misfit_ > suspicious_sign_misfit) {
        try_sign();
      }
      try_angles();
      try_flat();
    }
    if (best_misfit_ * naming_gain < misfit_) {
      best_.is_fatal &= best_misfit_ * refusing_gain < misfit_;
      return best_;
    }
    Diagnosis found;
    if (center && is_slightly_off(*center)) {
      found.warnings.push_back(center_warning(center->center, geometry_.axis(), bin_));
    } else if (misfit_ > std::max(serious_misfit, serious_noise * copy_.noise)) {
      found.warnings.push_back(misfit_warning(misfit_, copy_.noise));
    }
    std::ranges::copy(air.warnings, std::back_inserter(found.warnings));
    return found;
  }

 private:
  static DownsampledScan with_center(DownsampledScan copy, double center) {
    copy.geometry.center = copy.to_copy(center);
    return copy;
  }

  /// An error of a few rays hardly shows in the copy of a wide detector. So opposite rays are
  /// believed, if the copy agrees as far as it can tell.
  [[nodiscard]] bool is_slightly_off(const CenterEstimate& found) const {
    const double error = std::abs(found.center - geometry_.axis());
    return error > 0.7 + 2 * found.uncertainty &&
           with_center(copy_, found.center).misfit(may_be_negative_) <
               (1.02 - 0.15 * std::min(error / copy_.bin, 1.0)) * misfit_;
  }

  /// Keeps the cause whose undoing fits best. A later one must be clearly better than an earlier.
  void consider(double misfit, Diagnosis cause) {
    if (misfit < 0.8 * best_misfit_) {
      best_misfit_ = misfit;
      best_ = std::move(cause);
    }
  }

  void try_center(const std::optional<CenterEstimate>& center) {
    if (center && std::abs(center->center - geometry_.axis()) > 0.7) {
      consider(with_center(copy_, center->center).misfit(may_be_negative_),
               {{center_warning(center->center, geometry_.axis(), bin_)}});
    }
  }

  /// Gives the misfit of a changed copy, with the given center or with the one that it then shows.
  [[nodiscard]] double at_best_center(const DownsampledScan& changed) const {
    const double misfit = changed.misfit(may_be_negative_);
    const auto own = estimate_center(changed.geometry, changed.sinogram);
    if (!own || std::abs(own->center - changed.geometry.axis()) < 0.1) {
      return misfit;
    }
    return std::min(misfit,
                    with_center(changed, changed.to_scan(own->center)).misfit(may_be_negative_));
  }

  void try_sign() {
    DownsampledScan negated = copy_;
    negated.sinogram *= -1;
    const bool is_negative = readings_.sinogram.mean() < 0 && readings_.counts.size() == 0;
    const bool are_counts = readings_.counts.size() > 0;
    consider(at_best_center(negated),
             {{is_negative
                   ? Warning{"sign",
                             "the object's line integrals are negative, as ln(counts / flat) would "
                             "be: add --negate, or --lower=-inf for an object that is negative"}
               : are_counts
                   ? Warning{"sign",
                             "the object is brighter than the beam around it, so the data are not "
                             "counts: give --line-integrals in place of the flat field"}
                   : Warning{"flat",
                             "the data are brightest beside the object, as raw intensities are: "
                             "give --flat or --open-beam, or --negate if they are logarithms"}},
              true});
  }

  [[nodiscard]] double with_scaled_angles(double factor) const {
    DownsampledScan changed = copy_;
    for (Degrees& angle : changed.geometry.angles) {
      angle.value *= factor;
    }
    return at_best_center(changed);
  }

  void try_angles() {
    const auto [least, most] = std::ranges::minmax(geometry_.angles, {}, &Degrees::value);
    const double span = (most.value - least.value) * geometry_.views() / (geometry_.views() - 1);
    const double per_radian = to_degrees({1}).value;
    if (span < 7) {
      consider(with_scaled_angles(per_radian),
               {{{"angles", "the data fit only if the angles are radians: add --radians"}}, true});
      return;
    }
    if (span > 1500) {
      consider(
          with_scaled_angles(1 / per_radian),
          {{{"angles", "the data fit only if the angles are degrees: leave out --radians"}}, true});
    }
    // A parallel scan that turns the other way is that of the mirror image, and fits just as well.
    if (geometry_.fan) {
      consider(with_scaled_angles(-1),
               {{{"rotation", fmt::format("the scanner seems to have turned the other way: give {}",
                                          scaled_angles_flags(all_angles_, -1))}}});
    }
    const double wrong_by = span < 270 ? 2 : 0.5;
    for (const double factor : {wrong_by, -wrong_by}) {
      if (factor > 0 || geometry_.fan) {
        consider(with_scaled_angles(factor),
                 {{{"angles",
                    fmt::format("the views span {:.0f} degrees, not {:.0f}{}: give {}",
                                wrong_by * span, span, factor < 0 ? ", and turn the other way" : "",
                                scaled_angles_flags(all_angles_, factor))}},
                  true});
      }
    }
  }

  void try_flat() {
    if (std::min(misfit_, best_misfit_) < least_flat_misfit) {
      return;
    }
    const double misfit = copy_.misfit(may_be_negative_, true);
    if (misfit * flat_gain < misfit_ && misfit * refusing_gain < best_misfit_) {
      consider(
          misfit,
          {{{"flat",
             "the flat field does not fit the data, for each detector is off by the same amount "
             "in every view: give --flat the open beam of this scan, and check --dark"}},
           misfit_ * signal_size(copy_.sinogram, copy_.geometry.rays) > fatal_flat_error});
    }
  }

  /// Compares the flat field with the beam beside the object.
  [[nodiscard]] Diagnosis review_air() const {
    const double air = air_level(mean_view(readings_.sinogram, geometry_.rays));
    const bool too_dark = air > highest_air && !is_truncated(geometry_, readings_.sinogram);
    if (readings_.counts.size() == 0 || (air >= -highest_air && !too_dark)) {
      return {};
    }
    return {{{"flat",
              fmt::format(
                  "the beam beside the object is {:.2g} times the flat field: check "
                  "--flat, or give --open-beam{}",
                  std::exp(-air),
                  too_dark ? ". If no ray misses the object, name truncation in --correct" : "")}},
            air < -std::log(brightest_air)};
  }

  const ScanGeometry& geometry_;
  const Measurements& readings_;
  const std::vector<Degrees>& all_angles_;
  int bin_;
  bool may_be_negative_;
  DownsampledScan copy_;
  double misfit_ = 0;
  double best_misfit_ = INFINITY;
  Diagnosis best_;
};

}  // namespace

Diagnosis diagnose(const ScanGeometry& geometry, const Measurements& readings,
                   const CorrectionRequest& request, bool may_be_negative) {
  constexpr int fewest_rays_to_judge = 24;
  constexpr int fewest_views_to_judge = 4;
  if (geometry.rays < fewest_rays_to_judge || geometry.views() < fewest_views_to_judge ||
      signal_size(readings.sinogram, geometry.rays) == 0) {
    return {};
  }
  return Trials(geometry, readings, request, may_be_negative).run();
}

void refuse_if_fatal(const Diagnosis& diagnosis, const CorrectionRequest& request) {
  if (diagnosis.is_fatal && !request.force) {
    refuse("{}. --force reconstructs it as it is ({})", diagnosis.warnings.front().message,
           diagnosis.warnings.front().code);
  }
}

Warning center_warning(double found, double given, int bin) {
  return {"center", fmt::format("the axis of rotation seems to be at ray {0:.2f}, not at {1:.2f}: "
                                "give --center {0:.2f}, or --center auto",
                                (found + 0.5) * bin - 0.5, (given + 0.5) * bin - 0.5)};
}

std::optional<Warning> check_truncation(const ScanGeometry& geometry, const Grid& grid,
                                        const Vector& sinogram, bool is_left_truncated) {
  if (is_left_truncated) {
    return Warning{
        "truncation",
        "the object reaches beyond the detector, which gives a bright rim: name "
        "truncation in --correct, as in --correct rings,drift,outliers,weights,truncation"};
  }
  if (!holds_object(geometry, grid, sinogram)) {
    return Warning{"truncation",
                   "the object is wider than the grid, which presses it into the "
                   "image's rim: give a larger --size or --pixel"};
  }
  return std::nullopt;
}

std::optional<Warning> check_prediction(double error, double noise) {
  // Square pixels and few views cause errors of their own, so a small one is passed over.
  constexpr double least_error = 0.01;
  constexpr double most_noise_multiple = 4;
  return error > std::max(least_error, most_noise_multiple * noise)
             ? std::optional(misfit_warning(error, noise))
             : std::nullopt;
}

std::optional<Warning> check_blank(const LinearOperator& system, const Vector& image,
                                   const Vector& sinogram) {
  if (system.scan() == nullptr) {
    return std::nullopt;
  }
  const double shown =
      norm(system.forward(image)) / std::sqrt(static_cast<double>(sinogram.size()));
  return check_blank(shown, sinogram, system.scan()->rays);
}

std::optional<Warning> check_blank(double shown, const Vector& sinogram, Index rays) {
  if (shown >= 0.05 * signal_size(sinogram, rays) ||
      signal_size(roughly_cleaned(sinogram, rays), rays) <
          5 * noise_deviation(sinogram, Vector::Ones(sinogram.size()), rays)) {
    return std::nullopt;
  }
  return Warning{"blank",
                 sinogram.mean() < 0
                     ? "the image is blank, because the line integrals are negative: add --negate, "
                       "or --lower=-inf for an object that is negative"
                     : "the image is blank, although the data are not: check the flat field and "
                       "the geometry, and that --epsilon is not too large"};
}

}  // namespace suptomo
