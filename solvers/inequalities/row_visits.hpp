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
/// A *place* is a position in the order of a pass. Rows of zeros have none.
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

  [[nodiscard]] Index places() const { return std::ssize(rows_); }
  /// Forgets all rests.
  void reset();
  /// Begins a pass.
  void choose_due();
  /// Gives the places of this pass that lie in one of so many equal parts of the order.
  [[nodiscard]] std::span<const int> due(int part, int parts) const;

  /// Measures a row, and sets its rest.
  Finding visit(int place, const Vector& x);
  /// Measures a row again within the same pass.
  [[nodiscard]] Finding revisit(int place, const Vector& x) const;
  /// Adds factor × the row to x.
  void add(int place, float factor, Vector& x) const {
    actions_->add(rows_[place], factor, x.data());
  }

  /// Calls act(place, Finding) for each of the places whose row is violated when its turn comes.
  template <class Act>
  void for_violated(std::span<const int> chosen, const Vector& x, const Act& act) {
    constexpr std::size_t lookahead = 3;
    for (std::size_t at = 0; at < chosen.size(); ++at) {
      if (at + lookahead < chosen.size()) {
        actions_->prefetch(rows_[chosen[at + lookahead]]);
      }
      if (const Finding finding = visit(chosen[at], x); finding.shortfall != 0) {
        act(chosen[at], finding);
      }
    }
  }

  void keep_state(const Archive& archive) override;

 private:
  /// Also sets `room` to the distance from the nearer bound, which is negative outside.
  [[nodiscard]] Finding judge(int place, float product, float& room) const;

  const Inequalities& inequalities_;
  std::shared_ptr<const RowActions> actions_;
  float longest_rest_;
  // These have one value for each place.
  std::vector<Index> rows_;
  Vector gains_;
  /// The number of the pass with the next visit, modulo 256, and the passes from the last to that.
  std::vector<std::uint8_t> next_visits_;
  Vector rests_;
  /// ⟨a, x⟩ at the last visit, and its change per pass.
  Vector products_;
  Vector speeds_;

  std::uint8_t pass_ = 0;
  std::vector<int> due_;
  Index due_count_ = 0;
};

}  // namespace suptomo
