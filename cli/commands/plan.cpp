#include "cli/numbers.hpp"
#include "cli/parameter_flags.hpp"
#include "cli/run_flags.hpp"
#include "io/matrix_market.hpp"
#include "runs/plans/plan_run.hpp"

namespace suptomo {
namespace {

class PlanCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    command_ = add_command(
        program, "plan", "Plan radiotherapy. Research software, not for treating patients.",
        "A.mtx.gz --structures structures.csv --prescription prescription.csv --out plan");
    command_
        ->add_option(
            "MATRIX", request_.matrix,
            "Doses, voxels by beamlets: Matrix Market, SciPy or MATLAB; or a case of matRad")
        ->type_name("");
    command_->add_option("--structures", request_.structures, "A CSV of structure,row")
        ->type_name("FILE");
    command_
        ->add_option("--prescription", request_.prescription,
                     "A CSV of structure,goal,dose,volume,weight [matRad's own goals]")
        ->type_name("FILE");
    add_number(*command_, "--fractions", request_.fractions,
               "The matrix is for one of this many fractions [1, or matRad's]");
    command_->add_flag("--example", example_,
                       "Plan a built-in case, and write its files to DIR/case");
    command_
        ->add_option("--weights", weights_,
                     "Only measure these weights; 'stored' takes those of a matRad case")
        ->type_name("FILE");
    command_
        ->add_option("--out", out_,
                     "The folder for the weights, the dose, its tables and histograms, report.html "
                     "and run.json")
        ->required()
        ->type_name("DIR");
    define_parameters(*command_, BoundsOptions{.is_plan = true});
    return command_;
  }

  ExitCode run(Console& console) override {
    require(!out_.empty(), "--out is empty: name a folder");
    const BoundsOptions options = chosen_options();
    const PlanCase planned = chosen_case(console);
    for (const Warning& warning : planned.warnings) {
      console.warn(warning.message);
    }
    Console::catch_signals();
    FileSet files;
    Json record;
    try {
      const std::optional<PlanResult> given = measure_given_weights(planned, options);
      prepare_folder(out_);
      console.note("this is research software, and not for treating patients");
      record = add_plan_files(files, out_, planned, options,
                              given ? *given : run_plan(planned, options, console));
    } catch (const Interrupted&) {
      console.warn("interrupted: no plan is written");
      return ExitCode::interrupted;
    }
    if (example_) {
      add_case_files(files, Path(out_) / "case", planned);
    }
    files.commit();
    return report_bounds(record, console);
  }

 private:
  [[nodiscard]] BoundsOptions chosen_options() const {
    BoundsOptions options{.is_plan = true};
    const GivenParameters given = given_parameters(*command_, options);
    for (const auto& [name, text] : given) {
      require(weights_.empty() || name == "tolerance",
              "--{} would have no effect: --weights only measures a plan", name);
    }
    apply_parameters(given, options);
    require_nonnegative("tolerance", options.solver.epsilon.value_or(0));
    require(options.solver.basic.lower >= 0, "--lower is {}: a beamlet's weight is 0 or more",
            options.solver.basic.lower);
    options.solver.validate();
    return options;
  }

  PlanCase chosen_case(Console& console) const {
    if (!example_) {
      require(!request_.matrix.empty(), "there is no case: give a MATRIX, or try --example");
      return load_plan_case(request_, console);
    }
    require(
        request_.matrix.empty() && request_.structures.empty() && request_.prescription.empty() &&
            !request_.fractions,
        "--example is a whole case: leave it out, and give the files that it writes to DIR/case");
    return example_plan_case();
  }

  [[nodiscard]] std::optional<PlanResult> measure_given_weights(
      const PlanCase& planned, const BoundsOptions& options) const {
    if (weights_.empty()) {
      return std::nullopt;
    }
    require(weights_ != "stored" || planned.stored_weights.size() > 0,
            "the case has no weights for its beamlets in resultGUI.w: give --weights FILE");
    Vector weights = weights_ == "stored" ? planned.stored_weights : read_right_hand_side(weights_);
    require_size(weights_, weights, planned.influence.columns());
    require(weights.minCoeff() >= 0, "{} has a negative weight: give weights of 0 or more",
            weights_);
    return judge_weights(planned, options, std::move(weights));
  }

  CLI::App* command_ = nullptr;
  PlanRequest request_;
  bool example_ = false;
  std::string weights_;
  std::string out_;
};

}  // namespace

std::unique_ptr<Command> plan_command() { return std::make_unique<PlanCommand>(); }

}  // namespace suptomo
