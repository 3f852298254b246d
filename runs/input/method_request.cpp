#include "runs/input/method_request.hpp"

#include <numeric>

#include "io/open_file.hpp"

namespace suptomo {

Recipe MethodRequest::recipe(Shape shape, CriterionKind criterion) const {
  MethodOptions options{.criterion = own.is_given() ? CriterionKind::tv : criterion};
  apply_parameters(given, options);
  if (!weights_file.empty() || weights.size() > 0) {
    require(options.criterion == CriterionKind::squared_norm,
            "--weights would have no effect: it needs --criterion squared-norm");
    options.weights = weights_file.empty() ? weights : read_array(weights_file).values;
    require_size(weights_file.empty() ? "the array of weights" : weights_file, options.weights,
                 shape.size());
  }
  options.validate();
  if (own.is_given()) {
    const bool takes_it = options.method == Method::automatic ||
                          (options.method == Method::paper && own.criterion != nullptr);
    require(takes_it, "{} would have no effect: it needs --method auto{}",
            own.criterion ? "your criterion" : "the denoiser", own.criterion ? " or paper" : "");
    require(
        !given.contains("criterion") && !options.subgradient,
        "your own steering takes the criterion's place: leave out --criterion and --subgradient");
  }
  require(!has_start() || options.method != Method::fbp,
          "--start would have no effect: it needs an iterative --method");
  Recipe recipe(std::move(options));
  recipe.own = own;
  require(recipe.runs_em() || !(factors.is_given() || background.is_given()),
          "--{} would have no effect: it needs --algorithm em or osem",
          factors.is_given() ? "factors" : "background");
  return recipe;
}

Vector MethodRequest::first_iterate(const std::vector<Index>& lengths) const {
  if (!has_start()) {
    return {};
  }
  Vector values = start_file.empty() ? start : read_volume(start_file).second;
  const std::string name = start_file.empty() ? "the start" : start_file;
  require(values.size() == std::reduce(lengths.begin(), lengths.end(), Index{1}, std::multiplies()),
          "{} has {} values, but the image is {}: give a --start of that shape", name,
          values.size(), fmt::join(lengths, " x "));
  require(values.allFinite(), "{} holds NaN or Inf: replace those values", name);
  return values;
}

Settings settings_of(MethodRequest& request) {
  Settings settings = parameter_settings(MethodOptions{}, request.given);
  append(settings,
         {field_setting("weights", request.weights_file,
                        "An image of weights for the squared norm [1]", "FILE"),
          field_setting("start", request.start_file, "The first iterate [zero; for EM, a constant]",
                        "FILE"),
          field_setting(
              "factors", request.factors.text,
              "For EM: multiplies each ray's expected count, for attenuation and normalization [1]",
              "FILE"),
          field_setting("background", request.background.text,
                        "For EM: the expected counts from randoms and scatter, or one number [0]",
                        "FILE")},
         "Parts");
  return settings;
}

}  // namespace suptomo
