#include "cli/numbers.hpp"
#include "cli/parameter_flags.hpp"
#include "cli/run_flags.hpp"
#include "io/data_file.hpp"
#include "io/matrix_market.hpp"
#include "runs/bounds_run.hpp"

namespace suptomo {
namespace {

/// The parameters of a method for equations that describe a criterion.
constexpr std::array<std::string_view, 3> criterion_names = {"criterion", "huber-delta",
                                                             "subgradient"};

class SolveCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    command_ = add_command(program, "solve", "Superiorize any linear equations or inequalities.",
                           "matrix.mtx rhs.txt --shape 64x64 --epsilon 0.1 --out result");
    command_
        ->add_option("MATRIX", matrix_, "Matrix Market, perhaps gzipped, SciPy's .npz, or MATLAB")
        ->required()
        ->type_name("");
    command_->add_option("RHS", data_, "The right-hand side: Matrix Market, NumPy or text")
        ->type_name("");
    command_
        ->add_option("--at-least", at_least_,
                     "Solve inequalities, with these lower bounds on the rows")
        ->type_name("FILE");
    command_->add_option("--at-most", at_most_, "And with these upper bounds; inf is no bound")
        ->type_name("FILE");
    command_
        ->add_option("--cost", cost_, "Steer toward a low sum of these costs times the unknowns")
        ->type_name("FILE");
    command_
        ->add_option("--shape", shape_,
                     "The unknowns as an image; without it the criterion is none")
        ->type_name("ROWSxCOLS");
    add_number(*command_, "--views", views_,
               "Cut the rows into this many groups, for blocks and subsets");
    run_.define(*command_);
    define_parameters(*command_, BoundsOptions{}, "With bounds or a cost");
    return command_;
  }

  ExitCode run(Console& console) override {
    const bool has_bounds = !at_least_.empty() || !at_most_.empty();
    require(has_bounds || !data_.empty(),
            "there is nothing to fit: give RHS, --at-least or --at-most");
    require(!has_bounds || data_.empty(),
            "RHS and bounds exclude each other: for an equation, give its row the same value in "
            "--at-least and --at-most");
    Recording recording = run_.recording();
    recording.source = {{"matrix", matrix_}};
    for (const auto& [key, file] : {std::pair("rhs", data_),
                                    {"at_least", at_least_},
                                    {"at_most", at_most_},
                                    {"cost", cost_}}) {
      if (!file.empty()) {
        recording.source[key] = file;
      }
    }
    StoredMatrix matrix = read_matrix(matrix_);
    return has_bounds || !cost_.empty() ? run_inequalities(matrix, recording, console)
                                        : run_equations(matrix, recording, console);
  }

 private:
  ExitCode run_equations(StoredMatrix& matrix, const Recording& recording, Console& console) const {
    const std::vector<std::string_view> known = parameter_names(MethodOptions{});
    for (const auto& [name, text] : given_parameters(*command_, BoundsOptions{})) {
      require(std::ranges::count(known, name) > 0,
              "--{} would have no effect: it needs --at-least, --at-most or --cost", name);
    }
    const Vector data = one_for_each_row(data_, read_right_hand_side(data_), matrix);
    const Shape shape = image_shape(matrix.cols());
    const MethodOptions options =
        run_.options(shape, shape_.empty() ? CriterionKind::none : CriterionKind::tv);
    require(options.method != Method::fbp,
            "--method fbp needs a scan's geometry: use reconstruct, or another method");
    require_image_if_needed(options, shape);
    if (shape_.empty() && options.criterion == CriterionKind::none) {
      console.note(
          "there is no criterion, so this only fits the data; --shape gives total variation");
    }
    // A checkpoint of release 1.0 knows its matrix by the checksum of the file.
    const Path file = split_file_and_name(matrix_).file;
    const std::string identity =
        is_matrix_market(file) ? checksum(read_file(file)) : checksum(matrix);
    const auto views = static_cast<int>(std::min<Index>(views_, matrix.rows()));
    const MatrixOperator system(matrix.markAsRValue(), views);
    Console::catch_signals();
    return report_run(record_run(system, identity, data, shape, options, recording, console),
                      console);
  }

  ExitCode run_inequalities(StoredMatrix& matrix, const Recording& recording,
                            Console& console) const {
    const Shape shape = image_shape(matrix.cols());
    const Vector at_least = bounds_in(data_.empty() ? at_least_ : data_, matrix);
    const Vector at_most = bounds_in(data_.empty() ? at_most_ : data_, matrix);
    const std::string identity = checksum(matrix);
    const MatrixOperator system(matrix.markAsRValue());
    const Inequalities inequalities(system, at_least, at_most);
    const auto crossed = inequalities.at_least().array() > inequalities.at_most().array();
    require(2 * crossed.count() <=
                (inequalities.at_least() - inequalities.at_most()).array().isFinite().count(),
            "most lower bounds are above their upper ones: swap --at-least and --at-most");

    Json described;
    const std::unique_ptr<Criterion> criterion = criterion_for(inequalities, shape, described);
    BoundsOptions options{.criterion =
                              criterion ? BoundsOptions::Aim::objective : BoundsOptions::Aim::none};
    apply_parameters(given_parameters(*command_, options), options);
    Console::catch_signals();
    return report_bounds(
        record_bounds_run({inequalities, criterion.get(), shape, identity, described}, options,
                          recording, console),
        console);
  }

  /// Makes the criterion for inequalities, or gives null. It also refuses the flags for equations.
  std::unique_ptr<Criterion> criterion_for(const Inequalities& inequalities, Shape shape,
                                           Json& described) const {
    GivenParameters given = given_parameters(*command_, MethodOptions{});
    for (const std::string_view name : parameter_names(BoundsOptions{})) {
      given.erase(std::string(name));
    }
    for (const auto& [name, text] : given) {
      require(std::ranges::count(criterion_names, name) > 0,
              "--{} would have no effect: it is for equations without a cost", name);
    }
    require(command_->count("--views") == 0, "--views would have no effect: give --blocks");
    // Under the paper's method, every parameter of a criterion has an effect.
    given["method"] = "paper";
    const MethodOptions options = run_.options(
        given, shape, shape_.empty() || !cost_.empty() ? CriterionKind::none : CriterionKind::tv);
    if (!cost_.empty()) {
      require(options.criterion == CriterionKind::none,
              "--cost is the criterion: leave out --criterion");
      const Vector cost = read_right_hand_side(cost_);
      require(cost.size() == shape.size(),
              "{} has {} values, but {} has {} columns: give a cost for each", cost_, cost.size(),
              matrix_, shape.size());
      const bool is_used = !given.contains("criterion");
      described = {{"criterion", is_used ? "cost" : "none"}, {"cost-checksum", checksum(cost)}};
      return is_used ? std::make_unique<LinearCost>(cost) : nullptr;
    }
    require_image_if_needed(options, shape);
    described = parameters_json(options);
    std::erase_if(described.get_ref<Json::object_t&>(), [](const auto& item) {
      return std::ranges::count(criterion_names, item.first) == 0 &&
             item.first != "weights-checksum";
    });
    // The bounds only give the scale of a default δ.
    const auto finite = [](const Vector& bounds) -> Vector {
      return bounds.array().isFinite().select(bounds, 0);
    };
    return make_criterion(inequalities.system(),
                          (finite(inequalities.at_least()) + finite(inequalities.at_most())) / 2,
                          shape, options);
  }

  [[nodiscard]] Vector one_for_each_row(const std::string& file, Vector values,
                                        const StoredMatrix& matrix) const {
    require(values.size() == matrix.rows(),
            "{} has {} values, but {} has {} rows: give one value for each row", file,
            values.size(), matrix_, matrix.rows());
    return values;
  }

  [[nodiscard]] Vector bounds_in(const std::string& file, const StoredMatrix& matrix) const {
    return file.empty() ? Vector() : one_for_each_row(file, read_bounds(file), matrix);
  }

  static void require_image_if_needed(const MethodOptions& options, Shape shape) {
    const bool generic = options.method == Method::automatic || options.method == Method::paper;
    const bool varies = !generic || options.criterion <= CriterionKind::huber_tv;
    require(!varies || std::min(shape.rows, shape.columns) > 1,
            "total variation needs an image: give --shape with at least 2 rows and 2 columns");
  }

  [[nodiscard]] Shape image_shape(Index unknowns) const {
    if (shape_.empty()) {
      return {1, static_cast<int>(unknowns)};
    }
    const std::vector<std::string_view> sides = split(shape_, 'x');
    require(sides.size() == 2, "--shape is {}: give ROWSxCOLS, as in 64x64", excerpt(shape_));
    const Shape shape{parse_flag<int>("--shape", sides[0]), parse_flag<int>("--shape", sides[1])};
    require(shape.size() == unknowns,
            "--shape {} has {} pixels, but {} has {} columns: give a shape that fits", shape_,
            shape.size(), matrix_, unknowns);
    return shape;
  }

  CLI::App* command_ = nullptr;
  std::string matrix_;
  std::string data_;
  std::string at_least_;
  std::string at_most_;
  std::string cost_;
  std::string shape_;
  int views_ = 16;
  RunFlags run_;
};

}  // namespace

std::unique_ptr<Command> solve_command() { return std::make_unique<SolveCommand>(); }

}  // namespace suptomo
