#pragma once

// The one list of the methods' parameters. Flags, help and run records are all made from it.

#include <fmt/ranges.h>

#include <array>
#include <string_view>
#include <suptomo/inequalities.hpp>
#include <suptomo/methods.hpp>

#include "runs/input/parse_flag.hpp"
#include "runs/json.hpp"
#include "tomography/recipe.hpp"

namespace suptomo {

/// How a run on inequalities is asked for, by `solve` or by `plan`.
struct BoundsOptions {
  /// Whether the iterates are steered toward a low objective.
  enum class Aim { objective, none };

  bool is_plan = false;
  Aim criterion = Aim::objective;
  InequalityOptions solver{};
  bool steering_only = false;
};

/// The names of an enumeration's values, in order.
inline std::vector<std::string> names_of(Method /*tag*/) {
  return {"auto", "paper", "asd-pocs", "exact", "map", "fbp"};
}
inline std::vector<std::string> names_of(AlgorithmKind /*tag*/) {
  return {"blocks", "art", "sirt", "sart", "strings", "em", "osem", "cg", "drop", "landweber"};
}
inline std::vector<std::string> names_of(CriterionKind /*tag*/) {
  return {"tv",           "anisotropic-tv", "huber-tv", "entropy", "haar",
          "squared-norm", "none",           "texture",  "auto"};
}
inline std::vector<std::string> names_of(ProximityKind /*tag*/) { return {"residual", "kl"}; }
inline std::vector<std::string> names_of(ViewOrder /*tag*/) { return {"efficient", "sequential"}; }
inline std::vector<std::string> names_of(StepKind /*tag*/) {
  return {"paper", "restarts", "proximal"};
}
inline std::vector<std::string> names_of(StepCounting /*tag*/) {
  return {"steps", "iterations", "rejections"};
}
inline std::vector<std::string> names_of(Filter /*tag*/) {
  return {"ramp", "hann", "shepp-logan", "cosine", "hamming", "parzen"};
}
inline std::vector<std::string> names_of(SteeringKind /*tag*/) { return {"auto", "paper"}; }
inline std::vector<std::string> names_of(InequalityAlgorithm /*tag*/) {
  return {"sequential", "simultaneous", "blocks", "strings", "extrapolated", "art3"};
}
inline std::vector<std::string> names_of(ViolationMeasure /*tag*/) { return {"largest", "rms"}; }
inline std::vector<std::string> names_of(BoundsOptions::Aim /*tag*/) {
  return {"objective", "none"};
}

template <class Enumeration>
std::string name_of(Enumeration value) {
  return names_of(value).at(static_cast<std::size_t>(value));
}

/// The condition under which a parameter has an effect.
struct Scope {
  /// The parameter's heading in the help.
  std::string_view group;
  /// What the user must choose for the parameter to have an effect.
  std::string_view needs;
  /// Whether the options at hand meet the condition.
  bool holds;
};

/// All the conditions, judged for one set of options.
struct Scopes {
  explicit Scopes(const MethodOptions& options);

  Scope always, iterative, bounded_by_epsilon, superiorized, relaxed, blocked, ordered, boxed,
      tv_direction, huber, steps, restarts, interleavable, asd_pocs, exact, map, fbp;
};

struct BoundsScopes {
  explicit BoundsScopes(const BoundsOptions& options);

  Scope method, parts, relaxed, blocked, automatic, steps, restarts, interleavable;
};

/// A row of the table. The name is that of the flag, without its dashes.
struct Parameter {
  std::string_view name;
  const Scope& scope;
  std::string_view help;
};

/// Visits the parameters of the paper's steering.
template <class Steps, class Visit>
void for_each_step_parameter(Steps& steps, const Scope& stepped, const Scope& restarts,
                             const Visit& visit) {
  visit({"steering", stepped, "The kind of steering step"}, steps.steering);
  visit({"steering-steps", stepped, "N, the steps before each pass"}, steps.steering_steps);
  visit({"step-decay", stepped, "a: step sizes are first-step * a^l"}, steps.step_decay);
  visit({"first-step", stepped, "The first step size"}, steps.first_step);
  visit({"counting", stepped, "What advances l, besides a rejected trial"}, steps.counting);
  visit({"restart-every", restarts, "Iterations between restarts of l"}, steps.restart_every);
}

/// A type, const or not.
template <class Given, class Plain>
concept MaybeConst = std::same_as<std::remove_const_t<Given>, Plain>;

/// Calls visit(Parameter, field) for each parameter of a method for equations.
template <MaybeConst<MethodOptions> Options, class Visit>
void for_each_parameter(Options& options, const Visit& visit) {
  const Scopes in(options);
  visit({"method", in.always, "auto needs no tuning; paper is the paper's main run"},
        options.method);
  visit({"epsilon", in.bounded_by_epsilon,
         "Stop at this proximity [chosen from the data; paper: 0.33]"},
        options.epsilon);
  visit({"max-iterations", in.iterative, "The most passes through the data"},
        options.max_iterations);

  visit({"algorithm", in.superiorized,
         "What is superiorized; blocks is the paper's R [art; paper: blocks]"},
        options.algorithm);
  visit({"criterion", in.superiorized,
         "What for; none gives the basic algorithm [with corrections: auto, which is texture; else "
         "tv]"},
        options.criterion);
  visit({"proximity", in.superiorized, "Res, or the Kullback-Leibler distance for EM"},
        options.proximity);
  visit({"relaxation", in.relaxed, "Above 0 and below 2"}, options.basic.relaxation);
  visit({"blocks", in.blocked,
         "Blocks, strings or subsets [one per view; strings: 4; osem: 10; drop: 1]"},
        options.basic.blocks);
  visit({"order", in.ordered, "Of the views"}, options.basic.order);
  visit({"lower", in.boxed, "The least pixel value; --lower=-inf removes the paper's Q"},
        options.basic.lower);
  visit({"upper", in.boxed, "The greatest pixel value"}, options.basic.upper);
  visit({"huber-delta", in.huber, "Where Huber TV turns quadratic [1% of a typical pixel]"},
        options.huber_delta);

  for_each_step_parameter(options.steps, in.steps, in.restarts, visit);
  visit({"subgradient", in.tv_direction, "Steer along TV's subgradient"}, options.subgradient);
  visit({"interleave", in.interleavable, "Take the N steps before each block"},
        options.steps.interleave);

  auto& asd = options.asd_pocs;
  visit({"tv-steps", in.asd_pocs, "Descent steps after each sweep"}, asd.tv_steps);
  visit({"step-ratio", in.asd_pocs, "The first descent step, over ART's first change"},
        asd.step_ratio);
  visit({"max-ratio", in.asd_pocs, "Descent over ART's change, above which the step shrinks"},
        asd.max_ratio);
  visit({"step-shrink", in.asd_pocs, "The factor by which it shrinks"}, asd.step_shrink);
  visit({"relaxation-decay", in.asd_pocs, "The relaxation's factor per iteration"},
        asd.relaxation_decay);
  visit({"stop-relaxation", in.asd_pocs, "A compatible iterate is the last below this relaxation"},
        asd.stop_relaxation);
  visit({"stop-cosine", in.asd_pocs, "Or below this cosine between the two changes"},
        asd.stop_cosine);

  visit({"gap", in.exact, "Stop this close to the certified lower bound"}, options.exact.gap);
  visit({"weight", in.map, "Of TV against Res^2 / 2 [lowered until Res <= epsilon]"},
        options.map.weight);
  visit({"bregman-steps", in.map, "Split Bregman steps per iteration"}, options.map.bregman_steps);
  visit({"conditioning", in.map, "TwIST's ratio of the least to the greatest eigenvalue"},
        options.map.conditioning);
  visit({"tolerance", in.map, "The objective's relative gain in ten iterations at the stop"},
        options.map.tolerance);
  visit({"filter", in.fbp, "The filter of fbp"}, options.filter);
}

/// Does the same for inequalities.
template <MaybeConst<BoundsOptions> Options, class Visit>
void for_each_parameter(Options& options, const Visit& visit) {
  const BoundsScopes in(options);
  auto& solver = options.solver;
  visit({"method", in.method, "auto needs no tuning; paper is the paper's steering"},
        solver.steering);
  if (options.is_plan) {
    visit({"tolerance", in.method, "The most by which a limit may be missed [0.001]"},
          solver.epsilon);
    visit({"criterion", in.parts, "With none, the plan only meets the limits"}, options.criterion);
  } else {
    visit({"epsilon", in.method, "Stop at this violation [1e-5 of a typical bound]"},
          solver.epsilon);
    visit({"proximity", in.parts, "The largest violation, or their root mean square"},
          solver.proximity);
  }
  visit({"max-iterations", in.method, "The most passes through the rows"}, solver.max_iterations);
  visit({"steered-iterations", in.automatic, "The length of one round of steering"},
        solver.steered_iterations);
  visit({"steering-only", in.automatic,
         "Keep superiorization's own point, with no primal-dual finish"},
        options.steering_only);

  visit({"algorithm", in.parts, "A form of the relaxation method, or ART3+"}, solver.algorithm);
  visit({"relaxation", in.relaxed, "Above 0 and below 2"}, solver.basic.relaxation);
  visit({"blocks", in.blocked, "Blocks or strings of rows [64; strings: 4]"}, solver.basic.blocks);
  visit({"order", in.parts, "Of the rows"}, solver.basic.order);
  visit({"longest-rest", in.parts, "Every row is visited once in this many passes, or more"},
        solver.longest_rest);
  visit({"lower", in.parts, "The least value of an unknown"}, solver.basic.lower);
  visit({"upper", in.parts, "The greatest value of an unknown"}, solver.basic.upper);

  for_each_step_parameter(solver.steps, in.steps, in.restarts, visit);
  visit({"interleave", in.interleavable, "Take the N steps before each block"},
        solver.steps.interleave);
}

/// The type of a field's value, whether the field is optional or not.
template <class Field>
using ValueOf = typename decltype(std::optional(std::declval<Field>()))::value_type;

/// Reads a parameter as a user has written it. `flag` names it in a message.
template <class Value>
Value parse_parameter(const std::string& flag, const std::string& text) {
  if constexpr (std::is_same_v<Value, std::string>) {
    return text;
  } else if constexpr (std::is_same_v<Value, bool>) {
    require(text == "true" || text == "false", "{} is {}: give true or false", flag, excerpt(text));
    return text == "true";
  } else if constexpr (std::is_enum_v<Value>) {
    const std::vector<std::string> names = names_of(Value{});
    const auto found = std::ranges::find(names, text);
    require(found != names.end(), "{} is {}: give one of {}", flag, excerpt(text),
            fmt::join(names, ", "));
    return static_cast<Value>(found - names.begin());
  } else {
    return parse_flag<Value>(flag, text);
  }
}

/// What a user has written for some parameters, under their names.
using GivenParameters = std::map<std::string, std::string, std::less<>>;

/// Sets the parameters that were given. Throws for a bad value, and for one that would have no
/// effect, and says what that needs. A name that the table lacks is passed over.
template <class Options>
void apply_parameters(const GivenParameters& given, Options& options) {
  for_each_parameter(options, [&]<class Field>(const Parameter& parameter, Field& field) {
    if (const auto found = given.find(parameter.name); found != given.end()) {
      field = parse_parameter<ValueOf<Field>>("--" + found->first, found->second);
    }
  });
  for_each_parameter(options, [&](const Parameter& parameter, const auto& /*field*/) {
    require(parameter.scope.holds || !given.contains(parameter.name),
            "--{} would have no effect: it needs {}", parameter.name, parameter.scope.needs);
  });
}

/// Lists the names in the table of these options.
template <class Options>
std::vector<std::string_view> parameter_names(const Options& options) {
  std::vector<std::string_view> names;
  for_each_parameter(options, [&](const Parameter& parameter, const auto& /*field*/) {
    names.push_back(parameter.name);
  });
  return names;
}

/// Gives the parameters that have an effect, under their flags' names. What is left to a default is
/// null.
Json parameters_json(const MethodOptions& options);
Json parameters_json(const BoundsOptions& options);
/// Also says where the caller's own steering has taken the criterion's place.
Json recipe_json(const Recipe& recipe);

}  // namespace suptomo
