#pragma once

// The one list of the methods' parameters. Flags, help and run records are all made from it.

#include <array>
#include <string_view>
#include <suptomo/methods.hpp>

#include "runs/json.hpp"

namespace suptomo {

/// The names of an enumeration's values, in order.
inline std::vector<std::string> names_of(Method /*tag*/) {
  return {"auto", "paper", "asd-pocs", "exact", "map", "fbp"};
}
inline std::vector<std::string> names_of(AlgorithmKind /*tag*/) {
  return {"blocks", "art", "sirt", "sart", "strings", "em", "osem", "cg"};
}
inline std::vector<std::string> names_of(CriterionKind /*tag*/) {
  return {"tv", "anisotropic-tv", "huber-tv", "entropy", "haar", "squared-norm", "none"};
}
inline std::vector<std::string> names_of(ProximityKind /*tag*/) { return {"residual", "kl"}; }
inline std::vector<std::string> names_of(ViewOrder /*tag*/) { return {"efficient", "sequential"}; }
inline std::vector<std::string> names_of(StepKind /*tag*/) {
  return {"paper", "restarts", "proximal"};
}
inline std::vector<std::string> names_of(StepCounting /*tag*/) {
  return {"steps", "iterations", "rejections"};
}
inline std::vector<std::string> names_of(Filter /*tag*/) { return {"ramp", "hann"}; }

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

/// A row of the table. The name is that of the flag, without its dashes.
struct Parameter {
  std::string_view name;
  const Scope& scope;
  std::string_view help;
};

/// Calls visit(Parameter, field) for each parameter. `Options` is MethodOptions, const or not.
template <class Options, class Visit>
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
  visit({"criterion", in.superiorized, "What for; none gives the basic algorithm"},
        options.criterion);
  visit({"proximity", in.superiorized, "Res, or the Kullback-Leibler distance for EM"},
        options.proximity);
  visit({"relaxation", in.relaxed, "Above 0 and below 2"}, options.basic.relaxation);
  visit({"blocks", in.blocked, "Blocks, strings or subsets [one per view; strings: 4; osem: 10]"},
        options.basic.blocks);
  visit({"order", in.ordered, "Of the views"}, options.basic.order);
  visit({"lower", in.boxed, "The least pixel value; --lower=-inf removes the paper's Q"},
        options.basic.lower);
  visit({"upper", in.boxed, "The greatest pixel value"}, options.basic.upper);
  visit({"huber-delta", in.huber, "Where Huber TV turns quadratic [1% of a typical pixel]"},
        options.huber_delta);

  auto& steps = options.steps;
  visit({"steering", in.steps, "The kind of steering step"}, steps.steering);
  visit({"steering-steps", in.steps, "N, the steps before each pass"}, steps.steering_steps);
  visit({"step-decay", in.steps, "a: step sizes are first-step * a^l"}, steps.step_decay);
  visit({"first-step", in.steps, "The first step size"}, steps.first_step);
  visit({"counting", in.steps, "What advances l, besides a rejected trial"}, steps.counting);
  visit({"restart-every", in.restarts, "Iterations between restarts of l"}, steps.restart_every);
  visit({"subgradient", in.tv_direction, "Steer along TV's subgradient"}, options.subgradient);
  visit({"interleave", in.interleavable, "Take the N steps before each block"}, steps.interleave);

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

/// Throws if a parameter that the user gave would have no effect, and says what it needs.
void require_effect(const MethodOptions& options,
                    const std::function<bool(std::string_view name)>& was_given);

/// Gives the parameters that have an effect, under their flags' names. What is left to a default is
/// null.
Json parameters_json(const MethodOptions& options);

}  // namespace suptomo
