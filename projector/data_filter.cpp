#include "projector/data_filter.hpp"

#include "projector/view_spectra.hpp"

namespace suptomo {
namespace {

/// A view's coefficients are its spectrum, with real and imaginary parts in turn.
class RampFilter final : public LinearOperator::DataFilter {
 public:
  explicit RampFilter(Shape views) : views_(views), length_(fast_length(views.columns)) {
    // These factors make the transform orthonormal. Each frequency stands for its negative too,
    // except the first and the last.
    normalizers_.setConstant(length_ + 2, std::sqrt(2.0F / static_cast<float>(length_)));
    normalizers_.head(2) /= std::numbers::sqrt2_v<float>;
    normalizers_.tail(2) /= std::numbers::sqrt2_v<float>;
  }

  void analyze(const Vector& data, Vector& coefficients) const override {
    coefficients.resize(normalizers_.size() * views_.rows);
    for_views(views_.rows, length_, [&](Index view, ViewTransform& transform) {
      auto own = coefficients.segment(view * normalizers_.size(), normalizers_.size());
      own = transform.forward(data.segment(view * views_.columns, views_.columns)).array() *
            normalizers_;
    });
  }

  void synthesize(const Vector& coefficients, Vector& data) const override {
    data.resize(views_.size());
    for_views(views_.rows, length_, [&](Index view, ViewTransform& transform) {
      const auto own = coefficients.segment(view * normalizers_.size(), normalizers_.size());
      transform.spectrum() = own.array() / normalizers_;
      data.segment(view * views_.columns, views_.columns) =
          transform.inverse().head(views_.columns);
    });
  }

  [[nodiscard]] Eigen::ArrayXf gains() const override {
    // The ramp would give the mean of a view no weight at all.
    constexpr float least_gain = 0.35F;
    const Eigen::ArrayXf frequency = Eigen::ArrayXf::NullaryExpr(
        length_ + 2, [](Index at) { return std::floor(static_cast<float>(at) / 2); });
    // Above the knee, neighboring views no longer overlap in the image's spectrum.
    const auto knee = static_cast<float>(views_.rows / std::numbers::pi);
    return frequency.max(least_gain).min(std::max(knee, least_gain));
  }

 private:
  Shape views_;
  int length_;  ///< The length of a view with its padding.
  Eigen::ArrayXf normalizers_;
};

}  // namespace

std::shared_ptr<const LinearOperator::DataFilter> ramp_filter(Shape views) {
  return std::make_shared<RampFilter>(views);
}

}  // namespace suptomo
