#include "runs/volume_procedures.hpp"

#include "tomography/analytic/feldkamp.hpp"
#include "tomography/fit/volume_fit.hpp"
#include "tomography/unknowns.hpp"

namespace suptomo {
namespace {

class FeldkampProcedure final : public Procedure {
 public:
  FeldkampProcedure(const VolumeProblem& problem, Filter filter, const std::string& name,
                    Watcher& watcher)
      : problem_(problem), filter_(filter), name_(name), watcher_(watcher) {}

  void decide(Json& /*decided*/) override {}
  Result run(const Monitor& /*monitor*/) override {
    const StackGeometry& geometry = problem_.stack.geometry;
    const auto show = [&](int views) {
      watcher_.show(Preparation{name_, "back-projecting", views, geometry.plane.views(), "view"});
    };
    return {feldkamp(geometry, problem_.grid, problem_.stack.values, filter_,
                     problem_.survey.half_acquisition, show),
            {.status = Status::converged, .iterations = 1, .proximity = NAN}};
  }
  [[nodiscard]] double epsilon() const override { return 0; }
  [[nodiscard]] Vector to_pixels(const Vector& x) const override { return x; }
  [[nodiscard]] bool measures_plain_residual() const override { return true; }
  [[nodiscard]] std::optional<Warning> blank_warning(const Vector& /*x*/) const override {
    return std::nullopt;
  }
  std::vector<Warning> describe(Json& /*record*/) const override { return {}; }

 private:
  const VolumeProblem& problem_;
  Filter filter_;
  const std::string& name_;
  Watcher& watcher_;
};

/// Runs the procedure of slices on the projector of the widened grid.
class TrustingProcedure final : public Procedure {
 public:
  TrustingProcedure(const VolumeProblem& problem, const Recipe& options, const std::string& name,
                    Watcher& watcher)
      : problem_(problem),
        system_(problem.stack.geometry, problem.survey.region.widened(problem.grid)) {
    std::function<Vector(const Vector&)> crop;
    if (system_.grid() != problem.grid) {
      crop = [&problem](const Vector& x) { return problem.survey.region.crop(x, problem.grid); };
    }
    plain_ = plain_procedure(system_, problem.stack.values, unknowns_as_image(system_), crop,
                             options, name, watcher);
  }

  void decide(Json& decided) override { plain_->decide(decided); }
  Result run(const Monitor& monitor) override { return plain_->run(monitor); }
  [[nodiscard]] double epsilon() const override { return plain_->epsilon(); }
  [[nodiscard]] Vector to_pixels(const Vector& x) const override { return plain_->to_pixels(x); }
  [[nodiscard]] bool measures_plain_residual() const override {
    return plain_->measures_plain_residual();
  }
  void complete(Result& result) override { plain_->complete(result); }
  [[nodiscard]] std::optional<Warning> blank_warning(const Vector& x) const override {
    return check_blank(problem_.stack, system_.grid(), x);
  }
  std::vector<Warning> describe(Json& record) const override { return plain_->describe(record); }

 private:
  const VolumeProblem& problem_;
  VolumeProjector system_;
  std::unique_ptr<Procedure> plain_;
};

class FlawedVolumeProcedure final : public Procedure {
 public:
  FlawedVolumeProcedure(const VolumeProblem& problem, bool automatic, const Recipe& options,
                        const std::string& name, Watcher& watcher)
      : problem_(problem),
        epsilon_is_given_(options.epsilon.has_value()),
        name_(name),
        watcher_(watcher),
        fit_(problem.stack, problem.grid, problem.survey, automatic, options, problem.weight) {}

  void decide(Json& /*decided*/) override {}
  Result run(const Monitor& monitor) override { return fit_.run(monitor); }
  [[nodiscard]] double epsilon() const override { return fit_.epsilon(); }
  [[nodiscard]] std::optional<int> likely_iterations() const override {
    return fit_.likely_passes();
  }
  [[nodiscard]] Vector to_pixels(const Vector& x) const override {
    return problem_.survey.region.crop(x, problem_.grid);
  }
  [[nodiscard]] std::optional<Warning> blank_warning(const Vector& x) const override {
    return check_blank(problem_.stack, problem_.survey.region.widened(problem_.grid), x);
  }

  std::vector<Warning> describe(Json& record) const override {
    describe_fit(record, fit_.plan(), fit_.found_artifacts(), epsilon_is_given_, name_, watcher_);
    const std::optional<Warning> misfit =
        problem_.survey.warnings.empty() ? fit_.misfit_warning() : std::nullopt;
    if (!misfit) {
      return {};
    }
    watcher_.warn(misfit->message);
    return {*misfit};
  }

 private:
  const VolumeProblem& problem_;
  bool epsilon_is_given_;
  const std::string& name_;
  Watcher& watcher_;
  VolumeFit fit_;
};

}  // namespace

std::unique_ptr<Procedure> volume_procedure(const VolumeProblem& problem, const Recipe& options,
                                            const std::string& name, Watcher& watcher) {
  if (problem.corrections) {
    return std::make_unique<FlawedVolumeProcedure>(problem, !problem.corrections->chosen, options,
                                                   name, watcher);
  }
  if (options.method == Method::fbp) {
    return std::make_unique<FeldkampProcedure>(problem, options.filter, name, watcher);
  }
  return std::make_unique<TrustingProcedure>(problem, options, name, watcher);
}

double volume_memory(const StackGeometry& stack, const VolumeGrid& grid, const FitRegion& region,
                     const Recipe& options, bool is_corrected) {
  // The counts are measured peaks, rounded up. A corrected fit has its iterate, the one before,
  // and a dual field of one and a half volumes. A checkpoint in memory doubles those.
  constexpr double program_and_buffers = 80e6;
  const bool is_direct = options.method == Method::fbp;
  const bool sums_columns = options.chosen_algorithm() != AlgorithmKind::art &&
                            options.chosen_algorithm() != AlgorithmKind::blocks;
  const double iterates = is_direct ? 0 : is_corrected ? 8 : sums_columns ? 11 : 7;
  const double results = is_direct ? 3 : 1;
  const double stacks = is_direct ? 1 : is_corrected ? 2.25 : sums_columns ? 11 : 6;
  const auto values = static_cast<double>(region.rows.size() * stack.plane.shape().size());
  return program_and_buffers +
         sizeof(float) * (iterates * static_cast<double>(region.widened(grid).voxels()) +
                          results * static_cast<double>(grid.voxels()) + stacks * values);
}

}  // namespace suptomo
