#include "runs/input/parameters.hpp"

#include "core/require.hpp"
#include "runs/input/prior_request.hpp"

namespace suptomo {
namespace {

template <class Value>
Json field_json(const Value& value) {
  if constexpr (std::is_enum_v<Value>) {
    return name_of(value);
  } else if constexpr (std::is_floating_point_v<Value>) {
    return std::isfinite(value) ? Json(value) : Json(std::to_string(value));
  } else {
    return value;
  }
}

template <class Value>
Json field_json(const std::optional<Value>& value) {
  return value ? field_json(*value) : Json();
}

template <class Options>
Json table_json(const Options& options) {
  Json json;
  for_each_parameter(options, [&](const Parameter& parameter, const auto& field) {
    if (parameter.scope.holds) {
      json[std::string(parameter.name)] = field_json(field);
    }
  });
  return json;
}

}  // namespace

Scopes::Scopes(const MethodOptions& options) {
  using enum AlgorithmKind;
  const auto is = [&](Method method) { return options.method == method; };
  const bool generic = is(Method::automatic) || is(Method::paper);
  const auto runs = [&](auto... kinds) {
    return generic && ((options.chosen_algorithm() == kinds) || ...);
  };
  const bool steered = generic && options.criterion != CriterionKind::none;
  const bool stepped = steered && is(Method::paper);
  const bool in_turn = runs(blocks, art, sart, osem);

  constexpr std::string_view method = "Method";
  always = {method, "", true};
  iterative = {method, "an iterative --method", !is(Method::fbp)};
  bounded_by_epsilon = {method, "an iterative --method, and no --weight",
                        iterative.holds && !(is(Method::map) && options.map.weight)};

  constexpr std::string_view parts = "Parts";
  superiorized = {parts, "--method auto or paper", generic};
  relaxed = {parts, "--method paper or asd-pocs, or --criterion none",
             is(Method::asd_pocs) || is(Method::paper) || (generic && !steered)};
  blocked = {parts, "--algorithm blocks, sart, strings, osem or drop",
             runs(blocks, sart, strings, osem, drop)};
  ordered = {parts, "an --algorithm that takes the views in turn",
             in_turn || runs(strings) || is(Method::asd_pocs)};
  boxed = {parts, "--method auto, paper or asd-pocs, and no --algorithm cg",
           (generic && !runs(cg)) || is(Method::asd_pocs)};
  huber = {parts, "--criterion huber-tv", generic && options.criterion == CriterionKind::huber_tv};

  constexpr std::string_view paper = "Steering of --method paper";
  steps = {paper, "--method paper, and a --criterion", stepped};
  restarts = {paper, "--method paper --steering restarts",
              stepped && options.steps.steering == StepKind::restarts};
  tv_direction = {paper, "--method paper --criterion tv, and no proximal --steering",
                  stepped && options.criterion == CriterionKind::tv &&
                      options.steps.steering != StepKind::proximal};
  interleavable = {paper, "--method paper, with --algorithm blocks, art, sart or osem",
                   stepped && in_turn};

  constexpr std::string_view others = "Other methods";
  asd_pocs = {"ASD-POCS", "--method asd-pocs", is(Method::asd_pocs)};
  exact = {others, "--method exact", is(Method::exact)};
  map = {others, "--method map", is(Method::map)};
  fbp = {others, "--method fbp", is(Method::fbp)};
}

BoundsScopes::BoundsScopes(const BoundsOptions& options) {
  using enum InequalityAlgorithm;
  const InequalityOptions& solver = options.solver;
  const auto runs = [&](auto... kinds) { return ((solver.algorithm == kinds) || ...); };
  const bool steered = options.criterion == BoundsOptions::Aim::objective;
  const bool stepped = steered && solver.steering == SteeringKind::paper;

  method = {"Method", "", true};
  automatic = {"Method", "--method auto, and a criterion", steered && !stepped};
  parts = {"Parts", "", true};
  relaxed = {"Parts", "an --algorithm other than art3", !runs(art3_plus)};
  blocked = {"Parts", "--algorithm blocks or strings, or --interleave",
             runs(blocks, strings) || solver.steps.interleave};

  constexpr std::string_view paper = "Steering of --method paper";
  steps = {paper, "--method paper, and a criterion", stepped};
  restarts = {paper, "--method paper --steering restarts",
              stepped && solver.steps.steering == StepKind::restarts};
  interleavable = {paper, "--method paper, with --algorithm sequential or blocks",
                   stepped && runs(sequential, blocks)};
}

Json recipe_json(const Recipe& recipe) {
  Json json = parameters_json(recipe);
  if (recipe.own.is_given()) {
    json["criterion"] = recipe.own.criterion ? "own" : "denoiser";
  }
  add_prior_json(recipe.prior, json);
  if (recipe.start.size() > 0) {
    json["start-checksum"] = checksum(recipe.start);
  }
  return json;
}

Json parameters_json(const BoundsOptions& options) {
  Json json = table_json(options);
  // A checkpoint of release 1.1 is known by the parameters that it had.
  if (!options.steering_only) {
    json.erase("steering-only");
  }
  return json;
}

Json parameters_json(const MethodOptions& options) {
  MethodOptions resolved = options;
  resolved.algorithm = options.chosen_algorithm();
  if (options.method == Method::paper) {
    resolved.epsilon = options.epsilon.value_or(paper_epsilon);
  }
  Json json = table_json(resolved);
  if (options.weights.size() > 0) {
    json["weights-checksum"] = checksum(options.weights);
  }
  return json;
}

}  // namespace suptomo
