#include "python/binding/product_operator.hpp"

#include "core/random.hpp"
#include "core/require.hpp"
#include "io/system/memory.hpp"
#include "projector/rows.hpp"

namespace suptomo {
namespace {

/// A product by Fourier transforms leaves this fraction of its largest value where it should be 0.
constexpr float rounding_noise = 1e-7F;

Vector product(nb::handle function, const Vector& x, Index size, std::string_view name) {
  check_interruption();
  const nb::gil_scoped_acquire gil;
  Vector result = copy_of(function(to_numpy(x, {x.size()})), {size}, name);
  require(result.allFinite() || !x.allFinite(), "{} holds NaN or Inf: return finite values", name);
  return result;
}

}  // namespace

ProductOperator::ProductOperator(Index rows, Index columns, int views, nb::object forward,
                                 nb::object back)
    : rows_(rows),
      columns_(columns),
      views_(static_cast<int>(std::min<Index>(views, rows))),
      forward_(std::move(forward)),
      back_(std::move(back)) {
  require_within("the operator's rows", static_cast<double>(rows), 1, max_values);
  require_within("the operator's columns", static_cast<double>(columns), 1, max_values);
  require_within("views", views, 1, max_values);
}

void ProductOperator::forward_views(std::span<const int> chosen, const Vector& image,
                                    Vector& data) const {
  check_call(*this, chosen, image, data);
  const Vector all = product(forward_, image, rows_, "the operator's matvec");
  for (const int view : chosen) {
    rows_of(*this, view).of(data) = rows_of(*this, view).of(all);
  }
}

void ProductOperator::back_views(std::span<const int> chosen, const Vector& data,
                                 Vector& image) const {
  image.resize(columns_);
  check_call(*this, chosen, image, data);
  Vector used = Vector::Zero(rows_);
  for (const int view : chosen) {
    rows_of(*this, view).of(used) = rows_of(*this, view).of(data);
  }
  image = product(back_, used, columns_, "the operator's rmatvec");
}

bool ProductOperator::has_only_nonnegative_weights() const {
  constexpr int probes = 16;
  for (int probe = 0; probe < probes; ++probe) {
    Vector spike = Vector::Zero(columns_);
    spike[static_cast<Index>(Random(1, Random::Purpose::probe, probe).uniform() *
                             static_cast<double>(columns_))] = 1;
    const Vector column = forward(spike);
    if (column.minCoeff() < -10 * rounding_noise * column.maxCoeff()) {
      return false;
    }
  }
  return true;
}

const MatrixOperator& ProductOperator::stored() const {
  const std::scoped_lock lock(storing_);
  if (stored_ == nullptr) {
    SparseRows<double> matrix(rows_, columns_);
    for (Index row = 0; row < rows_; ++row) {
      const Vector weights =
          product(back_, Vector::Unit(rows_, row), columns_, "the operator's rmatvec");
      const float noise = rounding_noise * weights.cwiseAbs().maxCoeff();
      matrix.startVec(row);
      for (Index column = 0; column < columns_; ++column) {
        if (std::abs(weights[column]) > noise) {
          matrix.insertBack(row, column) = weights[column];
        }
      }
      // A stored weight takes the room of about five floats.
      const double expected = 5.0 * static_cast<double>(matrix.data().size()) *
                              static_cast<double>(rows_) / static_cast<double>(row + 1);
      require(row % 64 != 63 || (expected * sizeof(float) < usable_memory() && expected < 5e9),
              "this method needs the operator's rows, which are too many to store: choose the "
              "algorithm landweber or cg");
    }
    matrix.finalize();
    stored_ = std::make_unique<MatrixOperator>(matrix.markAsRValue(), views_);
  }
  return *stored_;
}

}  // namespace suptomo
