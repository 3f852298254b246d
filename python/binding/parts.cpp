#include "python/binding/parts.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <suptomo/descent.hpp>

#include "python/binding/operators.hpp"
#include "runs/page/run_wording.hpp"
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

struct BuiltCriterion {
  std::shared_ptr<const Criterion> criterion;
  Lengths lengths;
};

/// An algorithm or a proximity function has a state, so each use makes its own from these.
struct BuiltSystem {
  Operator system;
  Vector data;
  MethodOptions options;

  [[nodiscard]] std::unique_ptr<LinearAlgorithm> algorithm() const {
    return make_algorithm(*system.system, data, options);
  }
  [[nodiscard]] std::unique_ptr<Proximity> proximity() const {
    return std::make_unique<Residual>(*system.system, data);
  }
};

MethodOptions part_options(const Call& call, std::string_view function, MethodOptions options) {
  GivenParameters given;
  call.apply(part_settings(function, given));
  apply_parameters(given, options);
  options.validate();
  return options;
}

BuiltCriterion build_criterion(nb::handle host, const Lengths& lengths) {
  const MethodOptions options = part_options(Call(host), "criterion", {.method = Method::paper});
  require(options.criterion != CriterionKind::none, "none is no criterion: give None in its place");
  require(options.criterion != CriterionKind::huber_tv || options.huber_delta,
          "huber-tv has no data to take its scale from: give --huber-delta");
  require(lengths.size() == 2 && std::ranges::max(lengths) <= std::numeric_limits<int>::max(),
          "the library's criteria are for images: give a shape with two axes");
  // The operator would only give the scale of a default δ.
  const MatrixOperator unused(Eigen::MatrixXd::Ones(1, 1).sparseView());
  const Shape shape{static_cast<int>(lengths[0]), static_cast<int>(lengths[1])};
  return {make_criterion(unused, Vector::Ones(1), shape, options), lengths};
}

BuiltSystem build_system(nb::handle host, const Operator& system, nb::handle data,
                         const Lengths& lengths) {
  require(system.image_lengths.size() < 3,
          "the library's parts are for slices and matrices: give a volume to solve or reconstruct");
  BuiltSystem built{system, copy_of(data, system.data_lengths, "the data"),
                    part_options(Call(host), "algorithm", {.method = Method::paper})};
  built.system.image_lengths = lengths;
  std::ignore = built.algorithm();  // This refuses bad data now.
  return built;
}

std::unique_ptr<Steering> steering_of(const MethodOptions& options, const OwnSteering& own,
                                      const DenoisingOptions& denoising, LinearAlgorithm* linear,
                                      std::unique_ptr<Criterion>& scaled) {
  if (!own.is_given()) {
    return std::make_unique<NoSteering>();
  }
  if (options.method == Method::paper) {
    return own.criterion ? make_steering(*own.criterion, options.steps)
                         : denoising_steering(own.denoiser, denoising);
  }
  if (linear == nullptr) {
    require(own.criterion != nullptr,
            "auto needs one of the library's algorithms for a denoiser: leave out --method");
    return descent_steering(*own.criterion);
  }
  scaled = own.criterion
               ? with_scaled_steps(*own.criterion)
               : denoiser_criterion(own.denoiser,
                                    linear->system().typical_solution_value(linear->data()));
  return automatic_steering(*linear, *scaled, options.epsilon.value_or(0));
}

/// `algorithm` and `proximity` are each a BuiltSystem or a function.
nb::tuple run_parts(nb::handle host, nb::handle algorithm, nb::handle start, nb::handle proximity,
                    const Lengths& lengths, std::optional<double> strength) {
  Call call(host);
  const OwnSteering own = own_steering_of(host, lengths);
  const MethodOptions options =
      part_options(call, "superiorize",
                   {.method = Method::paper,
                    .criterion = own.is_given() ? CriterionKind::tv : CriterionKind::none});
  require(options.method == Method::paper || options.method == Method::automatic,
          "--method is {}: give paper or auto", name_of(options.method));
  require(options.epsilon.has_value(), "there is no bound on the proximity: give --epsilon");
  const nb::dict texts = host.attr("texts");
  DenoisingOptions denoising{.strength = strength};
  denoising.first_step =
      texts.contains("first-step") ? options.steps.first_step : denoising.first_step;
  denoising.step_decay =
      texts.contains("step-decay") ? options.steps.step_decay : denoising.step_decay;

  std::unique_ptr<Algorithm> basic;
  LinearAlgorithm* linear = nullptr;
  if (nb::isinstance<BuiltSystem>(algorithm)) {
    std::unique_ptr<LinearAlgorithm> built = nb::cast<const BuiltSystem&>(algorithm).algorithm();
    linear = built.get();
    basic = std::move(built);
  } else {
    basic = std::make_unique<PythonAlgorithm>(algorithm, lengths, copy_of(start));
  }
  const std::unique_ptr<Proximity> measure =
      nb::isinstance<BuiltSystem>(proximity)
          ? nb::cast<const BuiltSystem&>(proximity).proximity()
          : std::make_unique<PythonProximity>(proximity, lengths);
  std::unique_ptr<Criterion> scaled;
  const std::unique_ptr<Steering> steering = steering_of(options, own, denoising, linear, scaled);
  const KeptResult::OnIterate on_iterate = call.on_iterate();
  const auto show = [&](const Iteration& iteration) {
    check_interruption();
    call.show(Preparation{{}, "fitting", iteration.number, 0, "iteration"});
    return !on_iterate ||
           on_iterate(iteration.number, iteration.image, lengths, iteration.proximity);
  };
  auto [image, summary] = call.run([&] {
    return superiorize(*basic, *steering, *measure,
                       {options.epsilon.value_or(0), options.max_iterations}, {show});
  });
  return nb::make_tuple(to_numpy(std::move(image), lengths),
                        text_with_shortfall(record_of(summary)));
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

Settings part_settings(std::string_view function, GivenParameters& given) {
  const std::map<std::string_view, std::vector<std::string_view>> names = {
      {"superiorize",
       {"method", "epsilon", "max-iterations", "steering", "steering-steps", "step-decay",
        "first-step", "counting", "restart-every", "interleave"}},
      {"algorithm", {"algorithm", "relaxation", "blocks", "order", "lower", "upper"}},
      {"criterion", {"criterion", "huber-delta", "subgradient"}}};
  Settings settings = parameter_settings(MethodOptions{.method = Method::paper}, given);
  std::erase_if(settings, [&](const Setting& each) {
    return std::ranges::count(names.at(function), each.name) == 0;
  });
  if (function == "superiorize") {
    setting_named(settings, "method").type = "paper|auto";
    setting_named(settings, "epsilon").help = "Stop at this proximity; it must be given";
  }
  return settings;
}

void bind_parts(nb::module_& module) {
  const auto image_for = [](const Lengths& lengths, nb::handle x) {
    return copy_of(x, lengths, "the image");
  };
  nb::class_<BuiltCriterion>(module, "BuiltCriterion")
      .def_ro("shape", &BuiltCriterion::lengths)
      .def("value", [=](const BuiltCriterion& self,
                        nb::handle x) { return self.criterion->value(image_for(self.lengths, x)); })
      .def("gradient", [=](const BuiltCriterion& self, nb::handle x) {
        const Vector image = image_for(self.lengths, x);
        Vector gradient(image.size());
        self.criterion->gradient(image, gradient);
        return to_numpy(std::move(gradient), self.lengths);
      });
  nb::class_<BuiltSystem>(module, "BuiltSystem")
      .def_prop_ro("shape", [](const BuiltSystem& self) { return self.system.image_lengths; })
      .def("residual", [=](const BuiltSystem& self, nb::handle x) {
        return self.proximity()->value(image_for(self.system.image_lengths, x));
      });
  module.def("build_criterion", build_criterion);
  module.def("build_system", build_system);
  module.def("run_parts", run_parts, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg(),
             nb::arg().none());
}

}  // namespace suptomo
