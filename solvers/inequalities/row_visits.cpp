#include "solvers/inequalities/row_visits.hpp"

#include <numbers>

#include "core/parallel.hpp"

namespace suptomo {
namespace {

/// A row rests for this fraction of the time that it would need to reach a bound. A row that is
/// found violated after a rest gives the iterate a kick, and from a fraction of 1 on, momentum can
/// build such kicks up.
constexpr float caution = 0.3F;
/// A row's speed is taken as at least this fraction of the one before, in case it has only turned.
constexpr float speed_memory = 0.5F;
/// The algorithms aim inside a bound by this fraction of it, so that rounding leaves them inside.
constexpr float inner_margin = 1e-6F;

}  // namespace

std::vector<Index> in_golden_order(const std::vector<Index>& rows) {
  const Index count = std::ssize(rows);
  Index stride = std::llround(static_cast<double>(count) / std::numbers::phi);
  while (count > 0 && std::gcd(stride, count) != 1) {
    ++stride;
  }
  std::vector<Index> order(count);
  for (Index place = 0; place < count; ++place) {
    order[place] = rows[place * stride % count];
  }
  return order;
}

RowVisits::RowVisits(const Inequalities& inequalities, const InequalityOptions& options)
    : inequalities_(inequalities),
      actions_(inequalities.system().row_actions()),
      longest_rest_(static_cast<float>(options.longest_rest)) {
  const Vector norms = inequalities.system().squared_row_norms();
  for (Index row = 0; row < norms.size(); ++row) {
    if (norms[row] > 1e-36F) {
      rows_.push_back(row);
    }
  }
  if (options.basic.order == ViewOrder::efficient) {
    rows_ = in_golden_order(rows_);
  }
  gains_ = norms(rows_).cwiseInverse();
  due_.resize(rows_.size());
  reset();
}

void RowVisits::reset() {
  // A row's first rest is as short as can be, because its speed is not known yet.
  next_visits_.assign(rows_.size(), static_cast<std::uint8_t>(pass_ + 1));
  products_ = speeds_ = Vector::Zero(places());
  rests_ = Vector::Constant(places(), 0.5F);
}

void RowVisits::choose_due() {
  check_interruption();
  const std::uint8_t pass = ++pass_;
  const std::span<const std::uint8_t> next_visits = next_visits_;
  int* end = due_.data();
  // Every place is written, and only a due one is kept, because a branch here cannot be predicted.
#pragma GCC unroll 8
  for (int place = 0; place < std::ssize(next_visits); ++place) {
    *end = place;
    end += next_visits[place] == pass ? 1 : 0;
  }
  due_count_ = end - due_.data();
}

std::span<const int> RowVisits::due(int part, int parts) const {
  const std::span<const int> all(due_.data(), due_count_);
  return {std::ranges::lower_bound(all, places() * part / parts),
          std::ranges::lower_bound(all, places() * (part + 1) / parts)};
}

inline RowVisits::Finding RowVisits::judge(int place, float product, float& room) const {
  const float low = inequalities_.at_least()[rows_[place]];
  const float high = inequalities_.at_most()[rows_[place]];
  // Bounds that are close together, or that cross, meet in their middle.
  const float margin = std::min(inner_margin * std::abs(product), (high - low) / 2);
  const float above_low = product - low - margin;
  const float below_high = high - margin - product;
  room = std::min(above_low, below_high);
  return {room >= 0 ? 0 : above_low < 0 ? -above_low : below_high, high - low, gains_[place]};
}

RowVisits::Finding RowVisits::visit(int place, const Vector& x) {
  const float product = actions_->dot(rows_[place], x.data());
  float room = 0;
  const Finding finding = judge(place, product, room);
  const float speed =
      std::max(std::abs(product - products_[place]) / rests_[place], speed_memory * speeds_[place]);
  // A rest at most doubles from one visit to the next.
  const float longest = std::min(longest_rest_, 2 * rests_[place]);
  const float wanted = 1 + caution * std::max(room, 0.0F) / (speed + 1e-30F);
  const int rest = static_cast<int>(std::min(longest, wanted));
  next_visits_[place] = static_cast<std::uint8_t>(pass_ + rest);
  rests_[place] = static_cast<float>(rest);
  products_[place] = product;
  speeds_[place] = speed;
  return finding;
}

RowVisits::Finding RowVisits::revisit(int place, const Vector& x) const {
  float room = 0;
  return judge(place, actions_->dot(rows_[place], x.data()), room);
}

void RowVisits::keep_state(const Archive& archive) {
  Vector waits = Vector::NullaryExpr(places(), [&](Index place) {
    return static_cast<float>(static_cast<std::uint8_t>(next_visits_[place] - pass_));
  });
  archive.keep("visits.waits", waits);
  std::ranges::transform(waits, next_visits_.begin(), [&](float wait) {
    return static_cast<std::uint8_t>(pass_ + std::lround(wait));
  });
  archive.keep("visits.rests", rests_);
  archive.keep("visits.products", products_);
  archive.keep("visits.speeds", speeds_);
}

}  // namespace suptomo
