#include "runs/input/method_request.hpp"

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
  Recipe recipe(std::move(options));
  recipe.own = own;
  return recipe;
}

Settings settings_of(MethodRequest& request) {
  Settings settings = parameter_settings(MethodOptions{}, request.given);
  append(settings,
         {field_setting("weights", request.weights_file,
                        "An image of weights for the squared norm [1]", "FILE")},
         "Parts");
  return settings;
}

}  // namespace suptomo
