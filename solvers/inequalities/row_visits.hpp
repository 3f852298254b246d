#pragma once

#include <suptomo/inequalities.hpp>

#include "projector/row_actions.hpp"

namespace suptomo {

/// Puts rows in steps of the golden section, so that each is far from the last few. Neighboring
/// rows are nearly parallel, and a projection onto the second gains little.
std::vector<Index> in_golden_order(const std::vector<Index>& rows);

/// Chooses the rows of each pass, and measures them. A row that is inside its bounds rests for a
/// fraction of the time that it would need to reach one, at the speed that it was last seen to
/// have. Every rest is limited, so the order is almost cyclic, and the convergence proofs hold.
///
/// A *place* is a position in the order of a pass. Rows of zeros, and rows without bounds, have
/// none.
class RowVisits final : public Stateful {
 public:
  /// What a visit found.
  struct Finding {
    /// What must be added to ⟨a, x⟩ to meet the nearer bound. It is 0 if both are met.
    float shortfall;
    /// The distance u − l between the bounds.
    float width;
    /// 1 / ‖a‖².
    float gain;
  };

  RowVisits(const Inequalities& inequalities, const InequalityOptions& options);

  [[nodiscard]] Index places() const { return std::ssize(places_); }
  /// Forgets all rests.
  void reset();
  /// Begins a pass.
  void choose_due(const Vector& x);
  /// Gives the places of this pass that lie in one of so many equal parts of the order.
  [[nodiscard]] std::span<const int> due(int part, int parts) const;

  /// Measures a row, and sets its rest.
  Finding visit(int place, const Vector& x);
  /// Measures a row again within the same pass.
  [[nodiscard]] Finding revisit(int place, const Vector& x) const;
  /// Adds factor × the row to x.
  void add(int place, float factor, Vector& x) const {
    actions_->add(places_[place].row, factor, x.data());
    if (pushes != nullptr) {
      (*pushes)[places_[place].row] += factor;
    }
  }
  [[nodiscard]] Index row_at(int place) const { return places_[place].row; }

  /// Calls act(place, Finding) for each of the places whose row is violated when its turn comes.
  template <class Act>
  void for_violated(std::span<const int> chosen, const Vector& x, const Act& act) {
    // A large matrix comes from memory, which takes as long as this many visits.
    constexpr std::size_t lookahead = 6;
    for (std::size_t at = 0; at < chosen.size(); ++at) {
      const auto ahead = [&](std::size_t steps) -> const Place& {
        return places_[chosen[std::min(at + steps * lookahead, chosen.size() - 1)]];
      };
      __builtin_prefetch(&ahead(3));
      actions_->prefetch(ahead(1).row, ahead(2).row);
      if (const Finding finding = visit(chosen[at], x); finding.shortfall != 0) {
        act(chosen[at], finding);
      }
    }
  }

  void keep_state(const Archive& archive) override;

  /// If this is set, add() sums up its factors here, row by row.
  Vector* pushes = nullptr;

 private:
  struct Place {
    int row;
    float at_least;
    float at_most;
    float gain;
    /// ‖a‖.
    float length;
    /// The passes from the last visit to the next.
    float rest = 0;
    /// ⟨a, x⟩ at the last visit, and its change per pass.
    float product = 0;
    float speed = 0;

    /// Also sets `room` to the distance from the nearer bound, which is negative outside.
    [[nodiscard]] Finding judge(float now, float& room) const;
  };

  std::shared_ptr<const RowActions> actions_;
  float longest_rest_;
  std::vector<Place> places_;
  /// For each place, the number of the pass with its next visit, modulo 256.
  std::vector<std::uint8_t> next_visits_;
  /// The iterate at the start of the last pass, and the root mean square of its change per pass.
  /// That is −1 before the first pass.
  Vector last_x_;
  double drift_ = -1;
  std::uint8_t pass_ = 0;
  std::vector<int> due_;
  Index due_count_ = 0;
};

}  // namespace suptomo
