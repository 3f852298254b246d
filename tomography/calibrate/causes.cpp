// Views of one object are not independent: they share its mass, its centroid and much more. So when
// the geometry or the flat field is wrong, no image fits them. If the data as given fit badly, each
// likely cause is undone in turn. A cause is confirmed if that takes most of the misfit away.

#include "tomography/calibrate/causes.hpp"

#include <fmt/format.h>

#include "tomography/calibrate/center.hpp"
#include "tomography/calibrate/downsampled_scan.hpp"
#include "tomography/calibrate/options.hpp"
#include "tomography/sinogram/coverage.hpp"
#include "tomography/sinogram/statistics.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {
namespace {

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

class CauseTrials {
 public:
  CauseTrials(const ScanGeometry& geometry, const Measurements& measured, const UserTerms& terms,
              bool may_be_negative)
      : geometry_(geometry),
        measured_(measured),
        all_angles_(terms.all_angles.empty() ? geometry.angles : terms.all_angles),
        terms_(terms),
        may_be_negative_(may_be_negative),
        copy_(geometry, measured) {}

  Diagnosis run() {
    Diagnosis air = review_air();
    if (air.is_fatal || copy_.noise > diagnosis_options.most_noise) {
      return air;
    }
    misfit_ = copy_.misfit(may_be_negative_);
    if (misfit_ > diagnosis_options.suspicious_misfit) {
      try_without_cleaning();
    }
    const std::optional<CenterEstimate> center = shown_center();
    if (misfit_ > std::max(diagnosis_options.suspicious_misfit, copy_.coarseness)) {
      try_center(center);
      if (misfit_ > diagnosis_options.suspicious_sign_misfit) {
        try_sign();
      }
      try_angles();
      try_flat();
    }
    if (best_misfit_ * diagnosis_options.naming_gain < misfit_) {
      best_.is_fatal &= best_misfit_ * diagnosis_options.refusing_gain < misfit_;
      return best_;
    }
    Diagnosis found;
    if (center && is_slightly_off(*center)) {
      found.warnings.push_back(center_warning(center->center, geometry_.axis(), terms_));
    } else if (is_serious(misfit_) && !is_narrow_arc(geometry_.angles)) {
      // The trial fit of a narrow arc is too short, so that is left to the held-out rays.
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

  [[nodiscard]] std::optional<CenterEstimate> shown_center() const {
    // On a narrow arc, an axis that is elsewhere looks like an object that is elsewhere.
    if (is_narrow_arc(geometry_.angles)) {
      return std::nullopt;
    }
    return estimate_center(geometry_, measured_.sinogram);
  }

  /// Says whether a misfit is more than noise and coarse pixels explain.
  [[nodiscard]] bool is_serious(double misfit) const {
    return misfit >
           std::max(diagnosis_options.serious_misfit,
                    diagnosis_options.serious_noise * std::hypot(copy_.noise, copy_.coarseness));
  }

  /// Goes on with the data as they are, if it was the cleaning that made them misfit.
  void try_without_cleaning() {
    DownsampledScan raw(geometry_, measured_, copy_.geometry.rays, DownsampledScan::Cleaning::none);
    if (const double misfit = raw.misfit(may_be_negative_);
        misfit * diagnosis_options.naming_gain < misfit_) {
      copy_ = std::move(raw);
      misfit_ = misfit;
    }
  }

  [[nodiscard]] bool is_slightly_off(const CenterEstimate& found) const {
    const double error = std::abs(found.center - geometry_.axis());
    return error > diagnosis_options.harmless_center_error + 2 * found.uncertainty &&
           confirms_shift(error / copy_.bin, misfit_,
                          with_center(copy_, found.center).misfit(may_be_negative_));
  }

  /// Keeps the cause whose undoing fits best. A later one must be clearly better than an earlier.
  void consider(double misfit, Diagnosis cause) {
    if (misfit < 0.8 * best_misfit_) {
      best_misfit_ = misfit;
      best_ = std::move(cause);
    }
  }

  void try_center(const std::optional<CenterEstimate>& center) {
    if (center &&
        std::abs(center->center - geometry_.axis()) > diagnosis_options.harmless_center_error) {
      consider(with_center(copy_, center->center).misfit(may_be_negative_),
               {{center_warning(center->center, geometry_.axis(), terms_)}});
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
    const bool is_negative = measured_.sinogram.mean() < 0 && measured_.counts.size() == 0;
    const bool are_counts = measured_.counts.size() > 0;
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
    // On a narrow arc a fan's nearly does, too.
    if (geometry_.fan && !is_narrow_arc(geometry_.angles)) {
      consider(with_scaled_angles(-1),
               {{{"rotation", fmt::format("the scanner seems to have turned the other way: give {}",
                                          scaled_angles_flags(all_angles_, -1))}}});
    }
    // Only half a turn and a full one are mistaken for each other.
    if (span < 135) {
      return;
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
    if (std::min(misfit_, best_misfit_) < diagnosis_options.least_flat_misfit ||
        !is_serious(misfit_)) {
      return;
    }
    const double misfit = copy_.misfit(may_be_negative_, true);
    if (misfit * diagnosis_options.flat_gain < misfit_ &&
        misfit * diagnosis_options.refusing_gain < best_misfit_) {
      consider(
          misfit,
          {{{"flat",
             "the flat field does not fit the data, for each detector is off by the same amount "
             "in every view: give --flat the open beam of this scan, and check --dark"}},
           misfit_ * signal_size(copy_.sinogram, copy_.geometry.rays) >
               diagnosis_options.fatal_flat_error});
    }
  }

  /// Compares the flat field with the beam beside the object.
  [[nodiscard]] Diagnosis review_air() const {
    const double air = air_level(mean_view(measured_.sinogram, geometry_.rays));
    const bool too_dark =
        air > diagnosis_options.highest_air && !is_truncated(geometry_, measured_.sinogram);
    if (measured_.counts.size() == 0 || (air >= -diagnosis_options.highest_air && !too_dark)) {
      return {};
    }
    return {{{"flat",
              fmt::format(
                  "the beam beside the object is {:.2g} times the flat field: check "
                  "--flat, or give --open-beam{}",
                  std::exp(-air),
                  too_dark ? ". If no ray misses the object, name truncation in --correct" : "")}},
            air < -std::log(diagnosis_options.brightest_air)};
  }

  const ScanGeometry& geometry_;
  const Measurements& measured_;
  const std::vector<Degrees>& all_angles_;
  const UserTerms& terms_;
  bool may_be_negative_;
  DownsampledScan copy_;
  double misfit_ = 0;
  double best_misfit_ = INFINITY;
  Diagnosis best_;
};

}  // namespace

Diagnosis find_cause(const ScanGeometry& geometry, const Measurements& measured,
                     const UserTerms& terms, bool may_be_negative) {
  if (geometry.rays < diagnosis_options.fewest_rays ||
      geometry.views() < diagnosis_options.fewest_views ||
      signal_size(measured.sinogram, geometry.rays) == 0) {
    return {};
  }
  return CauseTrials(geometry, measured, terms, may_be_negative).run();
}

Warning misfit_warning(double misfit, double noise) {
  return {
      "misfit",
      fmt::format("no image fits the data: {:.1f}% of the signal stays unexplained, where noise "
                  "would leave {:.1f}%. Check --angles, --center and the distances; the object "
                  "may also have moved, or need --hardening",
                  100 * misfit, 100 * noise)};
}

Warning center_warning(double found, double given, const UserTerms& terms) {
  return {"center", fmt::format("the axis of rotation seems to be at ray {0:.2f}, not at {1:.2f}: "
                                "give --center {0:.2f}, or --center auto",
                                terms.real_ray(found), terms.real_ray(given))};
}

}  // namespace suptomo
