// From MethodOptions to a run: this file checks the options, makes the parts that they name, and
// starts the method.

#include <chrono>
#include <suptomo/volume_criteria.hpp>

#include "core/require.hpp"
#include "solvers/algorithms/system.hpp"
#include "solvers/baselines/baselines.hpp"
#include "solvers/programs/least_squares.hpp"
#include "solvers/steering/no_steering.hpp"
#include "tomography/emission/poisson_fit.hpp"
#include "tomography/epsilon.hpp"
#include "tomography/recipe.hpp"
#include "tomography/system_epsilon.hpp"
#include "tomography/unknowns.hpp"

namespace suptomo {
namespace {

std::unique_ptr<LinearAlgorithm> named_algorithm(const LinearOperator& system, const Vector& data,
                                                 const MethodOptions& options,
                                                 const EmissionModel& emission) {
  // With all long rows weighted alike, ART's limit is the least Res, which automatic steering
  // needs.
  const double damp_below = options.method == Method::automatic ? 1 : 0;
  const auto with_blocks = [&](int blocks) {
    AlgorithmOptions basic = options.basic;
    basic.blocks = blocks;
    return basic;
  };
  constexpr int subsets = 10;
  switch (options.chosen_algorithm()) {
    case AlgorithmKind::blocks:
      return std::make_unique<BlockProjections>(system, data, options.basic);
    case AlgorithmKind::art:
      return std::make_unique<Art>(system, data, options.basic, damp_below);
    case AlgorithmKind::sirt:
      return std::make_unique<Sart>(system, data, with_blocks(1));
    case AlgorithmKind::sart:
      return std::make_unique<Sart>(system, data, options.basic);
    case AlgorithmKind::strings:
      return std::make_unique<StringAveraging>(system, data, options.basic, damp_below);
    case AlgorithmKind::em:
      return std::make_unique<ExpectationMaximization>(system, data, with_blocks(1), emission);
    case AlgorithmKind::osem:
      return std::make_unique<ExpectationMaximization>(
          system, data,
          with_blocks(options.basic.blocks.value_or(std::min(subsets, system.views()))), emission);
    case AlgorithmKind::drop:
      return std::make_unique<Drop>(system, data, options.basic);
    case AlgorithmKind::landweber:
      return std::make_unique<Landweber>(system, data, options.basic);
    case AlgorithmKind::cg:
      break;
  }
  return std::make_unique<ConjugateGradients>(system, data, options.basic.relaxation);
}

Result run_superiorized(const Task& task, const Recipe& options) {
  if (NoSteering none; options.by_least_squares) {
    return superiorize(
        *least_squares_algorithm(task.system, task.data, options.basic, options.start), none,
        *recipe_proximity(task.system, task.data, options), task.stopping, task.monitor);
  }
  const std::unique_ptr<LinearAlgorithm> algorithm =
      recipe_algorithm(task.system, task.data, options);
  const std::unique_ptr<Criterion> criterion =
      recipe_criterion(task.system, algorithm->data(), task.shape, options);
  std::unique_ptr<Steering> steering = std::make_unique<NoSteering>();
  if (criterion) {
    steering = options.method == Method::paper
                   ? make_steering(*criterion, options.steps)
                   : automatic_steering(*algorithm, *criterion, task.stopping.epsilon);
  }
  return superiorize(*algorithm, *steering, *recipe_proximity(task.system, task.data, options),
                     task.stopping, task.monitor);
}

Result run_fbp(const Task& task, Filter filter) {
  const auto* projector = dynamic_cast<const PlainProjector*>(&task.system);
  require(projector != nullptr, "fbp needs a scan and a grid of pixels: choose another method");
  const auto start = std::chrono::steady_clock::now();
  Vector image =
      filtered_back_projection(projector->geometry(), projector->grid(), task.data, filter);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  const Summary summary{.status = Status::converged,
                        .iterations = 1,
                        .proximity = Residual(task.system, task.data).value(image),
                        .seconds = elapsed.count()};
  return {std::move(image), summary};
}

Result run_method(const Task& task, const Recipe& options) {
  switch (options.method) {
    case Method::asd_pocs: {
      std::unique_ptr<Criterion> variation;
      if (const auto lengths = voxel_lengths(task.system)) {
        variation = std::make_unique<VolumeVariation>(*lengths, VolumeVariation::Form::subgradient);
      }
      return run_asd_pocs(task, options.basic, options.asd_pocs,
                          *recipe_proximity(task.system, task.data, options), variation.get());
    }
    case Method::exact:
      return run_exact(task, options.exact);
    case Method::map:
      return run_map(task, options.map);
    case Method::fbp:
      return run_fbp(task, options.filter);
    default:
      return run_superiorized(task, options);
  }
}

/// The choice goes into every checkpoint, so that a resumed run need not make it again.
Result run_with_chosen_epsilon(const LinearOperator& system, const Vector& data, Shape shape,
                               const Recipe& options, const Monitor& monitor) {
  const bool is_stored =
      monitor.resume != nullptr && monitor.resume->numbers.contains(chosen_epsilon_key);
  const EpsilonChoice first =
      is_stored ? EpsilonChoice{monitor.resume->numbers.at(chosen_epsilon_key), 0, {}}
                : choose_epsilon_for(system, data, options, ignore_progress);
  const SystemChoice reviewed = review_epsilon(system, data, options, first, ignore_progress);
  Recipe chosen = options;
  chosen.by_least_squares = reviewed.by_least_squares;
  const auto add_epsilon = [&](const Iteration& iteration) {
    Iteration shown = iteration;
    shown.checkpoint = [&] {
      Checkpoint checkpoint = iteration.checkpoint();
      checkpoint.numbers[chosen_epsilon_key] = first.epsilon;
      return checkpoint;
    };
    return !monitor.callback || monitor.callback(shown);
  };
  Result result = run_method({system,
                              data,
                              shape,
                              {reviewed.choice.epsilon, options.max_iterations},
                              {add_epsilon, monitor.resume},
                              options.start},
                             chosen);
  result.summary.status = reviewed.is_hopeless ? Status::stalled : result.summary.status;
  return result;
}

}  // namespace

AlgorithmKind MethodOptions::chosen_algorithm() const {
  return algorithm.value_or(method == Method::paper ? AlgorithmKind::blocks : AlgorithmKind::art);
}

bool MethodOptions::chooses_epsilon() const {
  return !epsilon && method != Method::paper && method != Method::fbp &&
         !(method == Method::map && map.weight);
}

void MethodOptions::validate() const {
  Stopping{epsilon.value_or(0), max_iterations}.validate();
  basic.validate();
  steps.validate();
  asd_pocs.validate();
  exact.validate();
  map.validate();
  if (method != Method::automatic && method != Method::paper) {
    return;
  }
  const AlgorithmKind kind = chosen_algorithm();
  const bool em = kind == AlgorithmKind::em || kind == AlgorithmKind::osem;
  if (proximity == ProximityKind::kullback_leibler) {
    require(em, "only EM lowers the Kullback-Leibler distance: choose the algorithm em or osem");
    require(epsilon.has_value() || method == Method::automatic,
            "the paper's method has no epsilon for the Kullback-Leibler distance: give one. "
            "For Poisson counts, half the number of rays with counts is usual");
  }
  require(criterion != CriterionKind::entropy || (kind != AlgorithmKind::cg && basic.lower >= 0),
          "entropy needs pixels of 0 or more, which {} does not ensure: choose another criterion",
          kind == AlgorithmKind::cg ? "cg" : "a negative lower bound");
}

std::unique_ptr<LinearAlgorithm> make_algorithm(const LinearOperator& system, const Vector& data,
                                                const MethodOptions& options) {
  return named_algorithm(system, data, options, {});
}

std::unique_ptr<LinearAlgorithm> recipe_algorithm(const LinearOperator& system, const Vector& data,
                                                  const Recipe& recipe) {
  std::unique_ptr<LinearAlgorithm> algorithm =
      named_algorithm(system, data, recipe, recipe.emission);
  algorithm->set_start(recipe.start);
  return algorithm;
}

std::unique_ptr<Criterion> make_criterion(const LinearOperator& system, const Vector& data,
                                          Shape shape, const MethodOptions& options) {
  if (options.criterion == CriterionKind::texture) {
    return texture_criterion(make_criterion(system, data, shape, {.subgradient = true}),
                             texture_terms(system, shape, system.typical_solution_value(data)));
  }
  const auto delta = [&] {
    return options.huber_delta ? *options.huber_delta : 0.01 * system.typical_solution_value(data);
  };
  if (const auto voxels = voxel_lengths(system)) {
    using Form = VolumeVariation::Form;
    const std::array<int, 3> lengths = *voxels;
    switch (options.criterion) {
      case CriterionKind::automatic:
      case CriterionKind::tv:
        return std::make_unique<VolumeVariation>(
            lengths, options.subgradient ? Form::subgradient : Form::total);
      case CriterionKind::anisotropic_tv:
        return std::make_unique<VolumeVariation>(lengths, Form::anisotropic);
      case CriterionKind::huber_tv:
        return std::make_unique<VolumeVariation>(lengths, Form::huber, delta());
      default:
        break;
    }
  }
  switch (options.criterion) {
    case CriterionKind::automatic:
    case CriterionKind::tv:
      return std::make_unique<TotalVariation>(shape, options.subgradient
                                                         ? TotalVariation::Direction::subgradient
                                                         : TotalVariation::Direction::nonascending);
    case CriterionKind::anisotropic_tv:
      return std::make_unique<AnisotropicVariation>(shape);
    case CriterionKind::huber_tv:
      return std::make_unique<HuberVariation>(shape, delta());
    case CriterionKind::entropy:
      return std::make_unique<NegativeEntropy>(shape);
    case CriterionKind::haar:
      return std::make_unique<HaarNorm>(shape);
    case CriterionKind::squared_norm:
      return std::make_unique<SquaredNorm>(shape, options.weights);
    case CriterionKind::texture:
    case CriterionKind::none:
      break;
  }
  return nullptr;
}

Result solve(const LinearOperator& system, const Vector& data, Shape shape,
             const MethodOptions& options, const Monitor& monitor) {
  return solve_recipe(system, data, shape, options, monitor);
}

Result solve_recipe(const LinearOperator& system, const Vector& data, Shape shape,
                    const Recipe& options, const Monitor& monitor, const OnProgress& on_progress) {
  options.validate();
  if (voxel_lengths(system)) {
    require_offered_for_volumes(options);
  }
  check_data(system, data);
  check_start(system, options.start);
  require(shape.rows > 0 && shape.size() == system.columns(),
          "the shape {}x{} has {} pixels, but the system has {} unknowns: give a shape that fits",
          shape.rows, shape.columns, shape.size(), system.columns());
  // A run of release 1.1 on counts has chosen an ε, and goes on toward that.
  const bool resumes_with_epsilon =
      monitor.resume != nullptr && monitor.resume->numbers.contains(chosen_epsilon_key);
  if (!resumes_with_epsilon && fits_counts(options, system, data)) {
    return fit_counts(system, data, shape, options, monitor, on_progress);
  }
  if (options.chooses_epsilon()) {
    return run_with_chosen_epsilon(system, data, shape, options, monitor);
  }
  const double epsilon =
      options.epsilon.value_or(options.method == Method::paper ? paper_epsilon : 0);
  return run_method(
      {system, data, shape, {epsilon, options.max_iterations}, monitor, options.start}, options);
}

Result reconstruct(const Projector& projector, const Vector& sinogram, const MethodOptions& options,
                   const Monitor& monitor) {
  return solve(projector, sinogram, projector.grid(), options, monitor);
}

}  // namespace suptomo
