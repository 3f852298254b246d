#include "solvers/inequalities/row_visits.hpp"

#include <numbers>

#include "core/cache.hpp"
#include "core/vector_math.hpp"

namespace suptomo {
namespace {

/// A row rests for this fraction of the time that it would need to reach a bound. A row that is
/// found violated after a rest gives the iterate a kick, and from a fraction of 1 on, momentum can
/// build such kicks up.
constexpr float caution = 0.3F;
/// A row's speed is taken as at least this fraction of the one before, in case it has only turned.
constexpr float speed_memory = 0.5F;
/// It is also at least this multiple of what the iterate's drift would give it in a random
/// direction. Without that, a row that happens to stand still rests too long, and such kicks do
/// build up. Any multiple from 1 to 10 prevents it.
constexpr float least_speed = 2;
/// The drift falls by at most this factor in a pass.
constexpr double drift_memory = 0.9;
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
    : actions_(inequalities.system().row_actions()),
      longest_rest_(static_cast<float>(options.longest_rest)),
      last_x_(inequalities.system().columns()) {
  const Vector norms = inequalities.system().squared_row_norms();
  const Vector& at_least = inequalities.at_least();
  const Vector& at_most = inequalities.at_most();
  std::vector<Index> rows;
  for (Index row = 0; row < norms.size(); ++row) {
    if (norms[row] > 1e-36F && (std::isfinite(at_least[row]) || std::isfinite(at_most[row]))) {
      rows.push_back(row);
    }
  }
  reserve_in_large_pages(places_, std::ssize(rows));
  for (const Index row :
       options.basic.order == ViewOrder::efficient ? in_golden_order(rows) : rows) {
    places_.push_back({static_cast<int>(row), at_least[row], at_most[row], 1 / norms[row],
                       std::sqrt(norms[row])});
  }
  due_.resize(places_.size());
  reset();
}

void RowVisits::reset() {
  last_x_.setZero();
  drift_ = -1;
  next_visits_.assign(places_.size(), static_cast<std::uint8_t>(pass_ + 1));
  for (Place& place : places_) {
    // A row's first rest is as short as can be, because its speed is not known yet.
    place.rest = 0.5F;
    place.product = place.speed = 0;
  }
}

void RowVisits::choose_due(const Vector& x) {
  check_interruption();
  const double moved = drift_ < 0 ? 0 : distance(x, last_x_) / std::sqrt(x.size());
  drift_ = std::max(moved, drift_memory * drift_);
  last_x_ = x;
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

inline RowVisits::Finding RowVisits::Place::judge(float now, float& room) const {
  // Bounds that are close together, or that cross, meet in their middle.
  const float width = at_most - at_least;
  const float margin = std::min(inner_margin * std::abs(now), width / 2);
  const float above_least = now - at_least - margin;
  const float below_most = at_most - margin - now;
  room = std::min(above_least, below_most);
  return {room >= 0 ? 0 : above_least < 0 ? -above_least : below_most, width, gain};
}

RowVisits::Finding RowVisits::visit(int place, const Vector& x) {
  Place& own = places_[place];
  const float product = actions_->dot(own.row, x.data());
  own.speed = std::max(std::abs(product - own.product) / own.rest, speed_memory * own.speed);
  own.product = product;
  float room = 0;
  const Finding finding = own.judge(product, room);
  // A rest at most doubles from one visit to the next.
  const float longest = std::min(longest_rest_, 2 * own.rest);
  const float wanted =
      1 + caution * std::max(room, 0.0F) /
              (std::max(own.speed, least_speed * own.length * static_cast<float>(drift_)) + 1e-30F);
  const int rest = static_cast<int>(std::min(longest, wanted));
  own.rest = static_cast<float>(rest);
  next_visits_[place] = static_cast<std::uint8_t>(pass_ + rest);
  return finding;
}

RowVisits::Finding RowVisits::revisit(int place, const Vector& x) const {
  float room = 0;
  return places_[place].judge(actions_->dot(places_[place].row, x.data()), room);
}

void RowVisits::keep_state(const Archive& archive) {
  archive.keep("visits.last", last_x_);
  archive.keep("visits.drift", drift_);
  Vector kept(places());
  for (const auto& [name, member] : {std::pair("visits.rests", &Place::rest),
                                     {"visits.products", &Place::product},
                                     {"visits.speeds", &Place::speed}}) {
    std::ranges::transform(places_, kept.begin(), member);
    archive.keep(name, kept);
    for (Index place = 0; place < places(); ++place) {
      places_[place].*member = kept[place];
    }
  }
  std::ranges::transform(next_visits_, kept.begin(), [&](int next) -> float {
    return static_cast<std::uint8_t>(next - pass_);
  });
  archive.keep("visits.waits", kept);
  std::ranges::transform(kept, next_visits_.begin(), [&](float wait) {
    return static_cast<std::uint8_t>(pass_ + std::lround(wait));
  });
}

}  // namespace suptomo
