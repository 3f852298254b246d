#pragma once

#include <Eigen/SparseCore>
#include <memory>
#include <span>
#include <suptomo/geometry.hpp>
#include <vector>

namespace suptomo {

/// One nonzero of a row.
struct Weight {
  int column;
  double value;
};

/// View after view, x += relaxation Σ gain_i (data_i − ⟨a_i, x⟩) a_i over the view's rows a_i.
struct Sweep {
  std::span<const int> views;
  const Vector& data;
  const Vector& gains;
  double relaxation = 1;
  /// Each row sees what the rows before it did. The operator chooses their order within a view.
  bool row_by_row = false;
};

/// The system matrix A. Its rows come in consecutive groups, the views. A new operator needs only
/// the four pure functions; the rest is there to be overridden for speed.
class LinearOperator {
 public:
  virtual ~LinearOperator() = default;

  [[nodiscard]] virtual Index rows() const = 0;
  [[nodiscard]] virtual Index columns() const = 0;
  [[nodiscard]] virtual int views() const = 0;
  /// Replaces `weights` by the nonzeros of a row. Several threads call this at once.
  virtual void row(Index index, std::vector<Weight>& weights) const = 0;

  /// The geometry, if the rows are the rays of a scan.
  [[nodiscard]] virtual const ScanGeometry* scan() const { return nullptr; }
  /// Sets the rows of `data` that belong to `chosen` views to those of A x.
  virtual void forward_views(std::span<const int> chosen, const Vector& image, Vector& data) const;
  /// image = Aᵀ data, over the rows of `chosen` views.
  virtual void back_views(std::span<const int> chosen, const Vector& data, Vector& image) const;
  virtual void sweep(const Sweep& update, Vector& image) const;
  [[nodiscard]] virtual Vector squared_row_norms() const;

  /// Says that no weight is negative, which spares EM and SART a look at every row. By default that
  /// is known of a scan, and of nothing else.
  [[nodiscard]] virtual bool has_only_nonnegative_weights() const;
  /// Estimates the size of the values of an x with A x ≈ data. The result is positive, and scales
  /// with the data and with the unit of length. Solvers measure their steps by it.
  [[nodiscard]] virtual double typical_solution_value(const Vector& data) const;
  /// A filter F on the data for which Aᵀ F A is close to a multiple of the identity. Its form is
  /// internal, so an operator can only pass on another's.
  class DataFilter;
  /// Gives that filter, which speeds up the exact method. By default it is a ramp filter for a
  /// scan, and the identity for anything else.
  [[nodiscard]] virtual std::shared_ptr<const DataFilter> data_preconditioner() const;

  /// For view = views(), this is rows().
  [[nodiscard]] Index first_row(int view) const { return rows() * view / views(); }
  [[nodiscard]] std::vector<int> all_views() const;
  [[nodiscard]] Vector forward(const Vector& image) const;
  [[nodiscard]] Vector back(const Vector& data) const;
};

/// A LinearOperator with one row per ray and one column per point of a grid.
class Projector : public LinearOperator {
 public:
  Projector(ScanGeometry geometry, Grid grid);

  [[nodiscard]] Index rows() const final { return geometry_.shape().size(); }
  [[nodiscard]] Index columns() const final { return grid_.pixels(); }
  [[nodiscard]] int views() const final { return geometry_.views(); }
  [[nodiscard]] const ScanGeometry* scan() const final { return &geometry_; }
  [[nodiscard]] const ScanGeometry& geometry() const { return geometry_; }
  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] Line line(Index index) const;

 private:
  ScanGeometry geometry_;
  Grid grid_;
};

/// A weight is the length of a ray inside a pixel; a ray along an edge gives half to each side.
/// This one follows each ray in double precision, and gives the same numbers on every machine.
class PlainProjector : public Projector {
 public:
  using Projector::Projector;

  void row(Index index, std::vector<Weight>& weights) const final;
  [[nodiscard]] Vector squared_row_norms() const final;
};

/// The same weights, computed on the fly by vector kernels.
class PixelProjector final : public PlainProjector {
 public:
  PixelProjector(ScanGeometry geometry, Grid grid);

  void forward_views(std::span<const int> chosen, const Vector& image, Vector& data) const override;
  void back_views(std::span<const int> chosen, const Vector& data, Vector& image) const override;
  void sweep(const Sweep& update, Vector& image) const override;

 private:
  class Plans;
  std::shared_ptr<Plans> plans_;
};

/// A Kaiser–Bessel blob of order 2.
struct Blob {
  double radius = 2;    ///< in grid steps
  double taper = 10.4;  ///< α

  /// At `distance` grid steps from its middle; scaled so that its integral over the plane is 1.
  [[nodiscard]] double value(double distance) const;
  /// Along a line that passes at `distance`, in grid steps.
  [[nodiscard]] double line_integral(double distance) const;
  void validate() const;
};

/// One blob on each point of the grid. A weight is a blob's exact line integral, but a ray that
/// misses the grid's square has none.
class BlobProjector final : public Projector {
 public:
  BlobProjector(ScanGeometry geometry, Grid grid, Blob blob = {});

  void row(Index index, std::vector<Weight>& weights) const override;
  void sweep(const Sweep& update, Vector& image) const override;
  /// The sum of the blobs, at the centers of `pixels`.
  [[nodiscard]] Vector render(const Vector& coefficients, const Grid& pixels) const;

 private:
  Blob blob_;
  std::vector<double> integrals_;
};

template <class Scalar>
using SparseRows = Eigen::SparseMatrix<Scalar, Eigen::RowMajor>;

/// A stored matrix, whose rows are cut into `views` nearly equal groups.
class MatrixOperator final : public LinearOperator {
 public:
  explicit MatrixOperator(SparseRows<double> matrix, int views = 1);

  [[nodiscard]] Index rows() const override { return matrix_.rows(); }
  [[nodiscard]] Index columns() const override { return matrix_.cols(); }
  [[nodiscard]] int views() const override { return views_; }
  void row(Index index, std::vector<Weight>& weights) const override;

 private:
  SparseRows<double> matrix_;
  int views_;
};

SparseRows<double> to_sparse(const LinearOperator& system);

}  // namespace suptomo
