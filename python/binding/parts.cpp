#include "python/binding/parts.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <suptomo/descent.hpp>
#include <suptomo/volume_criteria.hpp>

#include "python/binding/built_parts.hpp"
#include "solvers/criteria/exact_prox.hpp"
#include "solvers/steering/no_steering.hpp"

namespace suptomo {
namespace {

/// Calls a Python function with a copy of x, so that it may keep or change that.
class PythonFunction {
 public:
  /// The function must outlive this.
  PythonFunction(nb::handle function, const Lengths& lengths, std::string_view result_name = {})
      : function_(function), lengths_(lengths), result_name_(result_name) {}

  [[nodiscard]] double number(const Vector& x) const {
    const nb::gil_scoped_acquire gil;
    return nb::cast<double>(function_(to_numpy(x, lengths_)));
  }

  template <class... More>
  [[nodiscard]] Vector image(const Vector& x, More... more) const {
    const nb::gil_scoped_acquire gil;
    return copy_of(function_(to_numpy(x, lengths_), more...), lengths_, result_name_);
  }

 private:
  nb::handle function_;
  const Lengths& lengths_;
  std::string_view result_name_;
};

/// Wraps a suptomo._own.OwnCriterion.
class PythonCriterion final : public Criterion {
 public:
  PythonCriterion(nb::handle own, const Lengths& lengths)
      : value_(own.attr("value"), lengths),
        gradient_(own.attr("gradient"), lengths, "the criterion's gradient"),
        is_convex_(nb::cast<bool>(own.attr("convex"))) {
    if (!own.attr("prox").is_none()) {
      prox_.emplace(own.attr("prox"), lengths, "the criterion's prox");
    }
  }

  [[nodiscard]] double value(const Vector& x) const override {
    const double value = value_.number(x);
    require(!std::isnan(value), "the criterion's value is NaN: return inf outside its domain");
    return value;
  }
  void gradient(const Vector& x, Vector& result) const override { result = gradient_.image(x); }
  [[nodiscard]] bool convex() const override { return is_convex_; }
  [[nodiscard]] std::unique_ptr<ProximalMap> proximal_map() const override {
    if (!prox_) {
      return nullptr;
    }
    return exact_prox([prox = *prox_](Vector& x, float weight) { x = prox.image(x, weight); });
  }

 private:
  PythonFunction value_;
  PythonFunction gradient_;
  std::optional<PythonFunction> prox_;
  bool is_convex_;
};

class PythonAlgorithm final : public Algorithm {
 public:
  PythonAlgorithm(nb::handle apply, const Lengths& lengths, Vector start)
      : apply_(apply, lengths, "the algorithm's iterate"), start_(std::move(start)) {}

  [[nodiscard]] Vector start() const override { return start_; }
  void apply(Vector& x) override { x = apply_.image(x); }

 private:
  PythonFunction apply_;
  Vector start_;
};

class PythonProximity final : public Proximity {
 public:
  PythonProximity(nb::handle value, const Lengths& lengths) : value_(value, lengths) {}
  double value(const Vector& x) override { return value_.number(x); }

 private:
  PythonFunction value_;
};

/// Wraps a function of (x, k), which gives the perturbed x^k.
class PythonSteering final : public Steering {
 public:
  PythonSteering(nb::handle perturb, const Lengths& lengths)
      : perturb_(perturb, lengths, "the perturbed iterate") {}
  void perturb(Vector& x) override { x = perturb_.image(x, iteration_++); }

 private:
  PythonFunction perturb_;
  int iteration_ = 0;
};

/// The parts of a run, each of which may refer to those before it.
struct Parts {
  std::unique_ptr<Algorithm> algorithm;
  /// The same algorithm, if it is one of the library's.
  LinearAlgorithm* linear = nullptr;
  std::unique_ptr<RelaxedAlgorithm> relaxed;
  std::unique_ptr<Proximity> proximity;
  /// The system whose residual that is, if it is one.
  const BuiltSystem* system = nullptr;
  std::unique_ptr<Criterion> scaled;
  std::unique_ptr<Steering> steering;
};

std::unique_ptr<Steering> automatic_steering_of(const OwnSteering& own, double epsilon,
                                                Parts& parts) {
  // Without a sign of noisy data, a user's algorithm is taken to project on constraints.
  const bool fits_data =
      parts.system != nullptr || own.denoiser || own.criterion->proximal_map() != nullptr;
  if (parts.linear == nullptr && !fits_data) {
    return descent_steering(*own.criterion);
  }
  if (parts.linear == nullptr) {
    parts.relaxed = parts.system != nullptr
                        ? std::make_unique<RelaxedAlgorithm>(
                              *parts.algorithm, *parts.system->on_images, parts.system->data)
                        : std::make_unique<RelaxedAlgorithm>(*parts.algorithm);
  }
  parts.scaled =
      own.criterion
          ? with_scaled_steps(*own.criterion)
          : denoiser_criterion(own.denoiser, parts.relaxed
                                                 ? parts.relaxed->typical_value()
                                                 : parts.linear->system().typical_solution_value(
                                                       parts.linear->data()));
  return parts.relaxed ? automatic_steering(*parts.relaxed, *parts.scaled, epsilon)
                       : automatic_steering(*parts.linear, *parts.scaled, epsilon);
}

std::unique_ptr<Steering> steering_of(const MethodOptions& options, const OwnSteering& own,
                                      const DenoisingOptions& denoising, Parts& parts) {
  if (!own.is_given()) {
    return std::make_unique<NoSteering>();
  }
  if (options.method == Method::paper) {
    return own.criterion ? make_steering(*own.criterion, options.steps)
                         : denoising_steering(own.denoiser, denoising);
  }
  return automatic_steering_of(own, options.epsilon.value_or(0), parts);
}

DenoisingOptions denoising_options(const nb::dict& texts, const SuperiorizeOptions& steps,
                                   std::optional<double> strength) {
  DenoisingOptions options{.strength = strength};
  options.first_step = texts.contains("first-step") ? steps.first_step : options.first_step;
  options.step_decay = texts.contains("step-decay") ? steps.step_decay : options.step_decay;
  return options;
}

/// Gives NaN for iterates that are neither images nor volumes.
double variation_of(const Vector& x, const Lengths& lengths) {
  const std::vector<int> sides(lengths.begin(), lengths.end());
  return sides.size() == 3   ? VolumeVariation({sides[0], sides[1], sides[2]}).value(x)
         : sides.size() == 2 ? TotalVariation({sides[0], sides[1]}).value(x)
                             : NAN;
}

/// `algorithm` and `proximity` are each a BuiltSystem or a function. `start` and `perturbation` may
/// be None.
nb::tuple run_parts(nb::handle host, nb::handle algorithm, nb::handle start, nb::handle proximity,
                    const Lengths& lengths, std::optional<double> strength,
                    nb::handle perturbation) {
  Call call(host);
  const OwnSteering own = own_steering_of(host, lengths);
  const MethodOptions options =
      part_options(call, "superiorize",
                   {.method = Method::paper,
                    .criterion = own.is_given() ? CriterionKind::tv : CriterionKind::none});
  require(options.method == Method::paper || options.method == Method::automatic,
          "--method is {}: give paper or auto", name_of(options.method));
  require(options.epsilon.has_value(), "there is no bound on the proximity: give --epsilon");
  const DenoisingOptions denoising = denoising_options(host.attr("texts"), options.steps, strength);

  Parts parts;
  if (nb::isinstance<BuiltSystem>(algorithm)) {
    const auto& built = nb::cast<const BuiltSystem&>(algorithm);
    std::unique_ptr<LinearAlgorithm> linear = call.run([&] { return built.algorithm(); });
    linear->set_start(copy_of(start));
    parts.linear = linear.get();
    parts.algorithm = std::move(linear);
  } else {
    parts.algorithm = std::make_unique<PythonAlgorithm>(algorithm, lengths, copy_of(start));
  }
  parts.system =
      nb::isinstance<BuiltSystem>(proximity) ? &nb::cast<const BuiltSystem&>(proximity) : nullptr;
  parts.proximity = parts.system != nullptr ? parts.system->proximity()
                                            : std::make_unique<PythonProximity>(proximity, lengths);
  parts.steering = perturbation.is_none()
                       ? call.run([&] { return steering_of(options, own, denoising, parts); })
                       : std::make_unique<PythonSteering>(perturbation, lengths);

  const KeptResult::OnIterate on_iterate = call.on_iterate();
  History history;
  const auto started = std::chrono::steady_clock::now();
  const auto add_sample = [&](int number, std::optional<double> measured, const Vector& x) {
    if (measured && (history.empty() || history.back().iteration < number)) {
      const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - started;
      history.push_back(
          {static_cast<double>(number), elapsed.count(), *measured, variation_of(x, lengths)});
    }
  };
  const auto show = [&](const Iteration& iteration) {
    check_interruption();
    call.show(Preparation{{}, "fitting", iteration.number, 0, "iteration"});
    add_sample(iteration.number, iteration.proximity, iteration.image);
    return !on_iterate ||
           on_iterate(iteration.number, iteration.image, lengths, iteration.proximity);
  };
  auto [image, summary] = call.run([&] {
    return superiorize(parts.relaxed ? *parts.relaxed : *parts.algorithm, *parts.steering,
                       *parts.proximity, {options.epsilon.value_or(0), options.max_iterations},
                       {show});
  });
  add_sample(summary.iterations, summary.proximity, image);
  return nb::make_tuple(to_numpy(std::move(image), lengths),
                        result_text(record_of(summary), history));
}

}  // namespace

OwnSteering own_steering_of(nb::handle host, const Lengths& lengths) {
  OwnSteering own;
  if (const nb::object criterion = host.attr("criterion");
      nb::isinstance<BuiltCriterion>(criterion)) {
    own.criterion = nb::cast<const BuiltCriterion&>(criterion).criterion;
  } else if (!criterion.is_none()) {
    own.criterion = std::make_shared<PythonCriterion>(criterion, lengths);
  }
  if (const nb::object denoiser = host.attr("denoiser"); !denoiser.is_none()) {
    own.denoiser = [function = PythonFunction(denoiser, lengths, "the denoised image")](
                       Vector& x, double strength) { x = function.image(x, strength); };
  }
  return own;
}

void bind_parts(nb::module_& module) {
  module.def("run_parts", run_parts, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg(),
             nb::arg().none(), nb::arg().none());
}

}  // namespace suptomo
