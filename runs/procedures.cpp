#include "runs/procedures.hpp"

#include <fmt/format.h>

#include "core/vector_math.hpp"
#include "tomography/calibrate/diagnosis.hpp"
#include "tomography/epsilon.hpp"

namespace suptomo {
namespace {

class PlainProcedure final : public Procedure {
 public:
  PlainProcedure(const LinearOperator& system, const Vector& data, Shape shape,
                 std::function<Vector(const Vector&)> render, Recipe options,
                 const std::string& name, Watcher& watcher)
      : system_(system),
        data_(data),
        shape_(shape),
        render_(std::move(render)),
        options_(std::move(options)),
        name_(name),
        watcher_(watcher) {}

  void decide(Json& decided) override {
    if (!options_.chooses_epsilon()) {
      return;
    }
    if (!decided.contains("epsilon")) {
      const EpsilonChoice choice = choose_epsilon_for(system_, data_, options_, [&](int pass) {
        watcher_.show(Preparation{name_, "choosing epsilon", pass, trial_passes});
      });
      decided = {{"epsilon", choice.epsilon}, {"reason", choice.reason}};
    }
    options_.epsilon = decided.at("epsilon");
    reason_ = decided.value("reason", "");
    watcher_.note(fmt::format("chose epsilon {:.4g}: {}", epsilon(), *reason_));
    if (epsilon() > norm(data_) / 4) {
      watcher_.note("that leaves much of the data unexplained: check the geometry and --lower");
    }
  }

  Result run(const Monitor& monitor) override {
    return solve_recipe(system_, data_, shape_, options_, monitor);
  }

  [[nodiscard]] double epsilon() const override {
    return options_.epsilon.value_or(options_.method == Method::paper ? paper_epsilon : 0);
  }

  [[nodiscard]] Vector to_pixels(const Vector& x) const override {
    return render_ ? render_(x) : x;
  }

  [[nodiscard]] bool measures_plain_residual() const override {
    return !render_ && options_.proximity == ProximityKind::residual;
  }

  void complete(Result& result) override {
    if (std::isnan(result.summary.proximity)) {
      result.summary.proximity = options_.proximity == ProximityKind::kullback_leibler
                                     ? KullbackLeibler(system_, data_).value(result.image)
                                     : Residual(system_, data_).value(result.image);
    }
  }

  [[nodiscard]] std::optional<Warning> blank_warning(const Vector& x) const override {
    // FBP of a small region is right, although it projects to little of the data.
    return options_.method == Method::fbp ? std::nullopt : check_blank(system_, x, data_);
  }

  std::vector<Warning> describe(Json& record) const override {
    if (reason_) {
      record["epsilon_reason"] = *reason_;
    }
    return {};
  }

 private:
  const LinearOperator& system_;
  const Vector& data_;
  Shape shape_;
  std::function<Vector(const Vector&)> render_;
  Recipe options_;
  const std::string& name_;
  Watcher& watcher_;
  std::optional<std::string> reason_;
};

class CorrectedProcedure final : public Procedure {
 public:
  CorrectedProcedure(const ScanProblem& scan, const Correcting& correcting, const Recipe& options,
                     const std::string& name, Watcher& watcher)
      : scan_(scan),
        correcting_(correcting),
        options_(options),
        name_(name),
        watcher_(watcher),
        show_([this](std::string_view task, int pass) {
          watcher_.show(Preparation{name_, task, pass});
        }) {}

  void decide(Json& decided) override {
    if (!decided.contains("plan")) {
      decided["plan"] = plan_json(
          correcting_.shared_plan ? correcting_.shared_plan(show_)
                                  : plan_fit(scan_.geometry, scan_.grid, {&correcting_.readings, 1},
                                             correcting_.request, options_, show_));
    }
    plan_ = decided.at("plan");
    run_ = std::make_unique<CorrectedRun>(scan_.geometry, scan_.grid, correcting_.readings,
                                          plan_from(plan_), options_);
    warnings_ = run_->warnings();
    for (const Warning& warning : warnings_) {
      watcher_.warn(warning.message);
    }
  }

  Result run(const Monitor& monitor) override { return run_->run(monitor, show_); }
  [[nodiscard]] double epsilon() const override { return run_->epsilon(); }
  [[nodiscard]] Vector to_pixels(const Vector& x) const override { return run_->crop(x); }

  [[nodiscard]] std::optional<Warning> blank_warning(const Vector& x) const override {
    return run_->blank_warning(x);
  }

  std::vector<Warning> describe(Json& record) const override {
    describe_fit(record, plan_from(plan_), run_->found_artifacts(), options_.epsilon.has_value(),
                 name_, watcher_);
    return warnings_;
  }

 private:
  const ScanProblem& scan_;
  const Correcting& correcting_;
  Recipe options_;
  const std::string& name_;
  Watcher& watcher_;
  OnPass show_;
  Json plan_;
  std::unique_ptr<CorrectedRun> run_;
  std::vector<Warning> warnings_;
};

}  // namespace

void describe_fit(Json& record, const FitPlan& plan, const std::vector<FoundFlaw>& flaws,
                  bool epsilon_is_given, const std::string& name, Watcher& watcher) {
  record["plan"] = plan_json(plan);
  record["plan"].erase("warnings");
  record["corrections"] = artifacts_json(flaws);
  record["epsilon_reason"] =
      epsilon_is_given ? "given" : "the residual of the fit that predicts held-out rays best";
  watcher.note(name + (name.empty() ? "" : ": ") + artifacts_line(flaws));
}

std::unique_ptr<Procedure> plain_procedure(const LinearOperator& system, const Vector& data,
                                           Shape shape, std::function<Vector(const Vector&)> render,
                                           const Recipe& options, const std::string& name,
                                           Watcher& watcher) {
  return std::make_unique<PlainProcedure>(system, data, shape, std::move(render), options, name,
                                          watcher);
}

std::unique_ptr<Procedure> corrected_procedure(const ScanProblem& scan,
                                               const Correcting& correcting, const Recipe& options,
                                               const std::string& name, Watcher& watcher) {
  return std::make_unique<CorrectedProcedure>(scan, correcting, options, name, watcher);
}

}  // namespace suptomo
