#include "runs/suite/results.hpp"

#include "io/open_file.hpp"

namespace suptomo {
namespace {

constexpr std::array<NamedMeasure, 8> image_measures = {
    {{"residual", "Res"},
     {"tv", "TV"},
     {"error", "relative error"},
     {"psnr", "PSNR (dB)"},
     {"ssim", "SSIM"},
     {"detectability", "detectability"},
     {"hit_ratio", "hit ratio"},
     {"brain_error", "rms error in the brain"}}};

/// Gives the setting of both, unless they sweep one key and differ in it.
std::optional<SweptValues> shared_setting(const Case& one, const Case& other) {
  SweptValues setting = one.setting;
  for (const auto& [column, value] : other.setting) {
    if (setting.try_emplace(column, value).first->second != value) {
      return std::nullopt;
    }
  }
  return setting;
}

/// Says whether all seeds gave the same image, as those of a measured scan do.
bool is_one_sample(const Case& each) {
  const auto image_of = [](const Json& run) {
    return run.value("files", Json::object()).value("image.npy", "");
  };
  return std::ranges::all_of(
      each.runs, [&](const Json& run) { return image_of(run) == image_of(each.runs.front()); });
}

}  // namespace

Eigen::ArrayXd Case::values(std::string_view measure) const {
  return Eigen::ArrayXd::NullaryExpr(std::ssize(runs), [&](Index seed) -> double {
    const auto found = runs[seed].find(measure);
    return found != runs[seed].end() && found->is_number() ? found->get<double>() : NAN;
  });
}

Eigen::ArrayXd Case::known_values(std::string_view measure) const {
  return without_nan(values(measure));
}

std::vector<NamedMeasure> ExperimentResults::measures() const {
  std::vector<NamedMeasure> found;
  std::ranges::copy_if(image_measures, std::back_inserter(found), [&](const NamedMeasure& measure) {
    return std::ranges::any_of(
        cases, [&](const Case& each) { return each.known_values(measure.name).size() > 0; });
  });
  return found;
}

std::vector<Comparison> ExperimentResults::comparisons() const {
  std::vector<Comparison> all;
  for (const NamedMeasure& measure : measures()) {
    std::vector<double> p_values;
    for (auto one = cases.begin(); one != cases.end(); ++one) {
      for (auto other = one + 1; other != cases.end() && other->scan == one->scan; ++other) {
        const std::optional<SweptValues> setting =
            method_name(*one) != method_name(*other) ? shared_setting(*one, *other) : std::nullopt;
        const Eigen::ArrayXd differences =
            setting ? without_nan(one->values(measure.name) - other->values(measure.name))
                    : Eigen::ArrayXd();
        if (setting && differences.size() > 0) {
          const PairedTest test(differences.head(
              is_one_sample(*one) && is_one_sample(*other) ? 1 : differences.size()));
          all.push_back({method_name(*one), method_name(*other), *setting, measure, test});
          p_values.push_back(test.two_sided_p);
        }
      }
    }
    auto comparison = all.end() - std::ssize(p_values);
    for (const double adjusted : holm_adjusted(p_values)) {
      comparison++->holm_p = adjusted;
    }
  }
  return all;
}

std::optional<Array> ExperimentResults::middle_slice(const Case& each,
                                                     std::string_view file_name) const {
  const Json& run = each.runs.front();
  const Path path = out / run.at("folder").get<std::string>() / file_name;
  if (run.contains("failure") || !exists(path)) {
    return std::nullopt;
  }
  const DataFile opened = open_data_file(path);
  Dataset& data = opened.chosen();
  return to_array(data.read(0, data.is_stack() ? data.shape().front() / 2 : 0));
}

}  // namespace suptomo
