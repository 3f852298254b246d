// The method of multipliers (Hestenes, 1969; Powell, 1969; Rockafellar, 1976). Each hard row
// becomes a spring of the stiffness k = ρ / ‖a‖², whose bounds are shifted by λ / k. So all rows
// are soft:
//
//     y = k (the nearest value within the shifted bounds − ⟨a, x⟩)
//     x += α (clip(x − H (c − Aᵀ y)) − x)     H is the quasi-Newton model, and α the best step
//     λ = y                                   whenever the springs' energy is nearly least
//
// Between two surveys of the whole matrix, only the rows near their bounds are computed, and only
// the columns whose unknowns are free or nearly so.

#include "solvers/programs/multiplier_method.hpp"

#include "core/interruption.hpp"

namespace suptomo {
namespace {

/// Surveys grow rarer as the point settles, up to so many iterations apart.
constexpr int longest_survey_interval = 80;
/// The working columns are chosen anew after so many iterations, or if they lack much.
constexpr int iterations_per_column_choice = 150;
/// The multipliers are updated once the gradient is this fraction of what that would make it, and
/// at the latest after so many iterations.
constexpr double solved_share = 0.2;
constexpr int iterations_per_update = 200;
/// At first, the cost can press the point into the springs by so many times its length. Soft
/// springs give good multipliers soon, and stiff ones a good point.
constexpr double first_give = 5;
/// Every so many iterations, ρ is moved toward this multiple of the way that y has gone over the
/// way that x has. That balances the two, as in PDLP (Applegate and others, 2021).
constexpr int iterations_per_balance = 100;
constexpr double balance_factor = 30;
constexpr double stiffening = 4;
/// The springs begin inside the bounds by this fraction of Σ |a_j x_j|, which is what rounding
/// takes.
constexpr double rounding_margin = 2e-7;
/// A row counts as near if it would reach a bound within so many surveys. In a program of fewer
/// rows than the second, all do.
constexpr double surveys_ahead = 3;
constexpr Index fewest_rows_to_choose = 2000;
/// No step makes the point more than so many times as long.
constexpr double most_growth = 10;

}  // namespace

MultiplierMethod::MultiplierMethod(const ConvexProgram& program, const Vector& start,
                                   const Eigen::ArrayXd& guess)
    : program_(program),
      start_(start.cast<double>()),
      x_(start_),
      surveyed_(x_),
      products_(Eigen::ArrayXd::Zero(program.rows())),
      magnitudes_(products_),
      balance_(balancing_scales(program, program.rows() < fewest_rows_to_choose ? 8 : 0)),
      settled_(Eigen::ArrayXd::Zero(program.rows())) {
  settled_.head(guess.size()) = guess;
  settled_ = (program.softness > 0).select(0, settled_);
  settled_gradient_ = program.reduced_costs(settled_);
  measure_rows();
  const Eigen::ArrayXd distances =
      (row_lengths_ > 0).select(program.misses(products_) / row_lengths_, 0);
  least_length_ = std::max(length_of(x_), distances.maxCoeff());
  least_length_ = least_length_ > 0 ? least_length_ : 1;
  // The soft rows alone show how hard the objective pulls.
  set_stiffness(1);
  const std::span bounded = std::as_const(bounded_);
  const Eigen::ArrayXd soft_pulls =
      (program.softness > 0)
          .select(stiffness_ * (products_.max(program.at_least).min(program.at_most) - products_),
                  0);
  const double pull = (program.cost - program.combination(bounded, soft_pulls(bounded)))
                          .cwiseProduct(balance_)
                          .norm() +
                      program.price.isFinite().select(program.price * row_lengths_, 0).sum();
  set_stiffness((pull > 0 ? pull : 1) / (first_give * least_length_));
  balanced_x_ = x_;
  balanced_y_ = settled_;
  choose_rows(Eigen::ArrayXd::Constant(program.rows(), INFINITY));
  smooth_ = guess.size() == program.rows() ? guess : multipliers();
  smooth_gradient_ = program.cost - program.combination(bounded, smooth_(bounded));
}

void MultiplierMethod::take_product(Index row, const std::vector<Weight>& weights) {
  double product = 0;
  double magnitude = 0;
  for (const auto& [column, value] : weights) {
    product += value * x_[column];
    magnitude += std::abs(value * x_[column]);
  }
  products_[row] = product;
  magnitudes_[row] = magnitude;
}

void MultiplierMethod::measure_rows() {
  row_lengths_.setZero(program_.rows());
  soft_curvature_ = hard_curvature_ = Eigen::ArrayXd::Zero(x_.size());
  std::vector<Weight> weights;
  for (const Index row : bounded_) {
    check_interruption();
    program_.row(row, weights);
    take_product(row, weights);
    double squares = 0;
    for (const auto& [column, value] : weights) {
      squares += value * value * balance_[column] * balance_[column];
    }
    row_lengths_[row] = std::sqrt(squares);
    const bool is_soft = program_.softness[row] > 0;
    Eigen::ArrayXd& curvature = is_soft ? soft_curvature_ : hard_curvature_;
    const double stiffness = 1 / (is_soft ? program_.softness[row] : std::max(squares, 1e-300));
    for (const auto& [column, value] : weights) {
      curvature[column] += stiffness * value * value;
    }
  }
}

void MultiplierMethod::set_stiffness(double rho) {
  rho_ = rho;
  stiffness_ =
      (program_.softness > 0)
          .select(1 / program_.softness, (row_lengths_ > 0).select(rho / row_lengths_.square(), 0));
  const Eigen::ArrayXd curvature = soft_curvature_ + rho * hard_curvature_;
  units_ = (curvature > 0).select(curvature.rsqrt(), balance_.array() / std::sqrt(rho));
  model_.forget();
}

Vector MultiplierMethod::unheld_unknowns() const {
  const auto x = x_.array();
  const auto is_held = (x <= program_.lower && gradient_.array() >= 0) ||
                       (x >= program_.upper && gradient_.array() <= 0);
  return 1 - is_held.cast<float>();
}

/// Gives y − λ for the near rows. Only this part of the gradient has single precision.
Eigen::ArrayXd MultiplierMethod::unsettled() const {
  return pulls_ - settled_(std::span(near_.numbers));
}

void MultiplierMethod::take_gradient() {
  pulls_ = near_.pulls(near_.products);
  working_.subtract_combination(settled_gradient_, near_.numbers, unsettled(), gradient_);
  free_ = unheld_unknowns().cwiseProduct(working_.mask());
  slope_ = gradient_.cwiseProduct(units_).cwiseProduct(free_.cast<double>()).norm();
}

bool MultiplierMethod::descend() {
  if (slope_ == 0) {
    return false;
  }
  // The model works on a gradient of the length 1, for which single precision has room.
  const Vector unit_gradient = (gradient_.cwiseProduct(units_) / slope_).cast<float>();
  const Eigen::VectorXd wanted =
      x_ - slope_ * model_.times(unit_gradient, free_).cast<double>().cwiseProduct(units_);
  const Eigen::VectorXd way = wanted.cwiseMax(program_.lower).cwiseMin(program_.upper) - x_;
  if (!(way.dot(gradient_) < 0)) {
    return false;
  }
  const Eigen::ArrayXd room =
      (way.array() < 0).select(x_.array() - program_.lower, program_.upper - x_.array());
  const double longest =
      std::min((way.array() != 0).select(room / way.array().abs(), INFINITY).minCoeff(),
               most_growth * std::max(length_of(x_), least_length_) / length_of(way));
  const Eigen::ArrayXd change = working_.products(near_.numbers, way);
  const double step = near_.best_step(program_.cost.dot(way), change, longest);
  // An unknown that has nearly reached its bound is put on it.
  x_ = (room <= (1 + 1e-9) * step * way.array().abs())
           .select((way.array() < 0)
                       .select(Eigen::ArrayXd::Constant(x_.size(), program_.lower), program_.upper),
                   (x_ + step * way).array());
  near_.products += step * change;
  const Eigen::VectorXd before = gradient_;
  const double unit = slope_;
  take_gradient();
  model_.learn((step / unit * way.cwiseQuotient(units_)).cast<float>(),
               ((gradient_ - before).cwiseProduct(units_) / unit).cast<float>());
  return step > 0;
}

/// Gives the length of y − λ over the hard rows, each brought to the length 1.
double MultiplierMethod::unsettled_pull() const {
  const std::span rows = std::as_const(near_.numbers);
  const auto is_hard = (program_.softness(rows) == 0).cast<double>();
  return (is_hard * unsettled() * row_lengths_(rows)).matrix().norm();
}

void MultiplierMethod::update_multipliers() {
  settled_ = (program_.softness > 0).select(0, multipliers());
  settled_gradient_ = program_.reduced_costs(settled_);
  since_update_ = 0;
  if (wants_feasibility_) {
    set_stiffness(infeasibility() > rounding_margin ? stiffening * rho_ : rho_);
    return;
  }
  if (iterations_ < last_balance_ + iterations_per_balance) {
    return;
  }
  const double ratio = balance_factor * ((settled_ - balanced_y_) * row_lengths_).matrix().norm() /
                       length_of(x_ - balanced_x_) / rho_;
  if (const double factor = std::clamp(std::sqrt(ratio), 1 / stiffening, stiffening);
      ratio > 0 && (factor < 0.7 || factor > 1.4)) {
    set_stiffness(factor * rho_);
  }
  last_balance_ = iterations_;
  balanced_x_ = x_;
  balanced_y_ = settled_;
}

/// `moved` is what each product has changed since the last survey.
void MultiplierMethod::choose_rows(const Eigen::ArrayXd& moved) {
  const Eigen::ArrayXd half_widths = (program_.at_most - program_.at_least).max(0) / 2;
  const Eigen::ArrayXd margins =
      (program_.softness > 0).select(0, (rounding_margin * magnitudes_).min(half_widths));
  const Eigen::ArrayXd shifts = (stiffness_ > 0).select(settled_ / stiffness_, 0);
  const Eigen::ArrayXd low = program_.at_least + margins + shifts;
  const Eigen::ArrayXd high = program_.at_most - margins + shifts;
  // A row that happens to have stood still is taken to move like the others.
  const double usual = (row_lengths_ > 0).select(moved.abs() / row_lengths_, 0).mean();
  near_.numbers.clear();
  for (Index row = 0; row < program_.rows(); ++row) {
    const double room = std::min(products_[row] - low[row], high[row] - products_[row]);
    if (settled_[row] != 0 ||
        (row_lengths_[row] > 0 &&
         (program_.rows() < fewest_rows_to_choose ||
          room <= surveys_ahead * (std::abs(moved[row]) + usual * row_lengths_[row])))) {
      near_.numbers.push_back(row);
    }
  }
  const std::span rows = std::as_const(near_.numbers);
  near_.products = products_(rows);
  near_.low = low(rows);
  near_.high = high(rows);
  near_.stiffness = stiffness_(rows);
  near_.strongest = program_.price(rows);
  take_gradient();
}

void MultiplierMethod::choose_columns() {
  if (!working_.are_all()) {
    gradient_ = settled_gradient_ - program_.combination(near_.numbers, unsettled());
    smooth_gradient_ =
        program_.cost - program_.combination(bounded_, smooth_(std::span(std::as_const(bounded_))));
  }
  if (iterations_ >= last_column_choice_ + iterations_per_column_choice || slope() > 2 * slope_) {
    last_column_choice_ = iterations_;
    working_.choose(gradient_.cwiseProduct(units_).array().abs() *
                    (1 - unheld_unknowns().array()).cast<double>());
    take_gradient();
  }
}

void MultiplierMethod::survey(bool updates) {
  // Only the change is projected, so the error of single precision falls with the steps. After
  // a long way, what has added up is cleared.
  Eigen::ArrayXd moved = Eigen::ArrayXd::Zero(program_.rows());
  moved(std::span(std::as_const(bounded_))) = working_.products(bounded_, x_ - surveyed_);
  products_ += moved;
  travelled_ += length_of(x_ - surveyed_);
  surveyed_ = x_;
  if (travelled_ > length_of(x_)) {
    travelled_ = 0;
    std::vector<Weight> weights;
    for (const Index row : bounded_) {
      program_.row(row, weights);
      take_product(row, weights);
    }
  }
  if (updates) {
    update_multipliers();
  }
  survey_interval_ = std::clamp(static_cast<int>(2 * std::sqrt(iterations_)), survey_interval_,
                                longest_survey_interval);
  choose_rows(moved * (static_cast<double>(survey_interval_) / since_survey_));
  since_survey_ = 0;
  choose_columns();
}

/// The gradient swings from step to step, and any mean of multipliers is multipliers too. So this
/// keeps the mean whose gradient is shortest, as minimal residual smoothing does for linear
/// systems.
void MultiplierMethod::smooth() {
  const Eigen::ArrayXd units = units_.array() * free_.array().cast<double>();
  const Eigen::ArrayXd change = (gradient_ - smooth_gradient_).array() * units;
  const double best =
      -(smooth_gradient_.array() * units * change).sum() / (change.square().sum() + 1e-300);
  // The old ones must fade, however short their gradient is.
  const double share = std::clamp(best, 2 / (static_cast<double>(++iterations_) + 100), 1.0);
  smooth_gradient_ += share * (gradient_ - smooth_gradient_);
  smooth_ *= 1 - share;
  smooth_(std::span(std::as_const(near_.numbers))) += share * pulls_;
}

void MultiplierMethod::apply(Vector& x) {
  check_interruption();
  bool has_moved = descend();
  if (!has_moved && !model_.is_blank()) {
    model_.forget();
    has_moved = descend();
  }
  ++since_survey_;
  smooth();
  const double curvature =
      std::max(rho_ * (hard_curvature_ * balance_.array().square()).mean(), 1e-300);
  const bool is_solved =
      !has_moved || slope_ * std::sqrt(curvature) < solved_share * unsettled_pull();
  const bool updates =
      ++since_update_ >= iterations_per_update || (is_solved && since_update_ >= 5);
  const bool has_leapt = length_of(x_ - surveyed_) > std::max(length_of(surveyed_), least_length_);
  if (updates || has_leapt || since_survey_ >= survey_interval_) {
    survey(updates);
  }
  x = x_.cast<float>();
}

Eigen::ArrayXd MultiplierMethod::multipliers() const {
  Eigen::ArrayXd all = Eigen::ArrayXd::Zero(program_.rows());
  all(std::span(near_.numbers)) = pulls_;
  return all;
}

double MultiplierMethod::slope() const {
  return working_.are_all() || has_surveyed()
             ? gradient_.cwiseProduct(units_).cwiseProduct(unheld_unknowns().cast<double>()).norm()
             : INFINITY;
}

double MultiplierMethod::infeasibility() const {
  const auto counts = program_.softness == 0 && program_.price.isInf() && row_lengths_ > 0;
  const Eigen::ArrayXd sizes = magnitudes_ + 1e-6 * least_length_ * row_lengths_;
  return counts.select(program_.misses(products_) / sizes, 0).maxCoeff();
}

bool MultiplierMethod::has_found_ray() const {
  // Single precision cannot tell a smaller angle between a way and a row from none.
  constexpr double least_sine = 1e-6;
  const Eigen::VectorXd way = x_ - start_;
  const double slack = least_sine * length_of(way);
  if (length_of(way) < 1000 * least_length_ ||
      program_.cost.dot(way) >= -10 * slack * program_.cost.cwiseProduct(balance_).norm()) {
    return false;
  }
  const Eigen::ArrayXd change = program_.products(way);
  const Eigen::ArrayXd own = way.cwiseQuotient(balance_);
  return !(program_.at_least.isFinite() && change < -slack * row_lengths_).any() &&
         !(program_.at_most.isFinite() && change > slack * row_lengths_).any() &&
         (std::isinf(program_.lower) || own.minCoeff() >= -slack) &&
         (std::isinf(program_.upper) || own.maxCoeff() <= slack);
}

}  // namespace suptomo
