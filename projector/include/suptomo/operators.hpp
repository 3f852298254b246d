#pragma once

#include <Eigen/SparseCore>
#include <memory>
#include <span>
#include <suptomo/geometry.hpp>
#include <vector>

namespace suptomo {

/// One nonzero entry in a row of a matrix.
struct Weight {
  int column;
  double value;
};

/// A run through some views that moves an image toward the data. For one view after another,
///
///     x += relaxation Σ gain_i (data_i − ⟨a_i, x⟩) a_i,
///
/// where the sum is over the rows a_i of the view. `data` and `gains` have one value for each row.
struct Sweep {
  std::span<const int> views;
  const Vector& data;
  const Vector& gains;
  double relaxation = 1;
  /// If set, each row sees what the rows before it did, as in ART. The operator chooses their order
  /// within a view.
  bool row_by_row = false;
};

/// The system matrix A. Its rows come in consecutive groups, the views. A new operator needs only
/// the four pure functions; the rest is there to be overridden for speed. A function that is given
/// a vector of the wrong size, or a view that does not exist, throws InputError.
class LinearOperator {
 public:
  virtual ~LinearOperator() = default;

  /// These three give the numbers of rows, of columns, and of groups of rows.
  [[nodiscard]] virtual Index rows() const = 0;
  [[nodiscard]] virtual Index columns() const = 0;
  [[nodiscard]] virtual int views() const = 0;
  /// Replaces `weights` by the nonzeros of a row. Several threads call this at once.
  virtual void row(Index index, std::vector<Weight>& weights) const = 0;

  /// Gives the geometry if the rows are the rays of a scan, and else null.
  [[nodiscard]] virtual const ScanGeometry* scan() const { return nullptr; }
  /// Gives the lengths of the unknowns as an array, with the fastest axis last. Three lengths get
  /// criteria in three dimensions. By default the unknowns are one list.
  [[nodiscard]] virtual std::vector<int> unknown_lengths() const;
  /// Lays the rows out in lines of neighboring detector pixels, along which noise can be told from
  /// the signal. By default those are a scan's views, and anything else has none.
  [[nodiscard]] virtual Shape detector_lines() const;
  /// Sets the rows of `data` that belong to the chosen views to those of A x. It leaves the others.
  virtual void forward_views(std::span<const int> chosen, const Vector& image, Vector& data) const;
  /// Sets image = Aᵀ data, using only the rows of the chosen views.
  virtual void back_views(std::span<const int> chosen, const Vector& data, Vector& image) const;
  /// Applies a Sweep to the image.
  virtual void sweep(const Sweep& update, Vector& image) const;
  /// Computes ‖a_i‖² for each row.
  [[nodiscard]] virtual Vector squared_row_norms() const;

  /// Says that row() costs far less than a product with all of A, as it does by default. If it does
  /// not, methods that can do without single rows are preferred.
  [[nodiscard]] virtual bool has_cheap_rows() const { return true; }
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
  /// Products with single rows. Their form is internal too.
  class RowActions;
  /// Gives those products, which must not outlive the operator. By default they call row().
  [[nodiscard]] virtual std::shared_ptr<const RowActions> row_actions() const;

  /// Lists the views so that neighbors look from nearly the same direction. By default those of a
  /// scan are sorted by their angles, unless they come in small steps one way, and all others are
  /// left as they are.
  [[nodiscard]] virtual std::vector<int> views_by_direction() const;

  /// Gives the index of a view's first row. For view = views(), that is rows().
  [[nodiscard]] Index first_row(int view) const { return rows() * view / views(); }
  /// Gives the numbers 0 to views() − 1.
  [[nodiscard]] std::vector<int> all_views() const;
  /// Computes the projection A x.
  [[nodiscard]] Vector forward(const Vector& image) const;
  /// Computes the back-projection Aᵀ data.
  [[nodiscard]] Vector back(const Vector& data) const;
};

/// A LinearOperator with one row per ray and one column per point of a grid.
class Projector : public LinearOperator {
 public:
  /// Throws InputError unless the geometry and the grid fit together.
  Projector(ScanGeometry geometry, Grid grid);

  [[nodiscard]] Index rows() const final { return geometry_.shape().size(); }
  [[nodiscard]] Index columns() const final { return grid_.pixels(); }
  [[nodiscard]] int views() const final { return geometry_.views(); }
  [[nodiscard]] const ScanGeometry* scan() const final { return &geometry_; }
  [[nodiscard]] std::vector<int> unknown_lengths() const final { return {grid_.size, grid_.size}; }
  [[nodiscard]] const ScanGeometry& geometry() const { return geometry_; }
  [[nodiscard]] const Grid& grid() const { return grid_; }
  /// Gives the line of the ray that belongs to a row.
  [[nodiscard]] Line line(Index index) const;

 private:
  ScanGeometry geometry_;
  Grid grid_;
};

/// A projector for square pixels. A weight is the length of a ray inside a pixel, and a ray along
/// an edge gives half to each side. This one follows each ray in double precision. It is slow, and
/// gives the same numbers on every machine.
class PlainProjector : public Projector {
 public:
  using Projector::Projector;

  void row(Index index, std::vector<Weight>& weights) const final;
  [[nodiscard]] Vector squared_row_norms() const override;
};

/// The projector to use for pixels. It has the weights of PlainProjector, up to rounding, and
/// computes them on the fly with vector kernels. No matrix is stored, and copies are cheap.
class PixelProjector final : public PlainProjector {
 public:
  PixelProjector(ScanGeometry geometry, Grid grid);

  void forward_views(std::span<const int> chosen, const Vector& image, Vector& data) const override;
  void back_views(std::span<const int> chosen, const Vector& data, Vector& image) const override;
  void sweep(const Sweep& update, Vector& image) const override;
  /// These are computed once for a projector and all of its copies.
  [[nodiscard]] Vector squared_row_norms() const override;

 private:
  class Plans;
  std::shared_ptr<Plans> plans_;
};

/// A Kaiser–Bessel blob of order 2: a smooth, round basis function that takes the place of a pixel.
struct Blob {
  /// The distance, in grid steps, from which on the blob is zero.
  double radius = 2;
  /// The parameter α. A larger one makes the blob narrower.
  double taper = 10.4;

  /// Computes the value at `distance` grid steps from the middle. It is scaled so that its integral
  /// over the plane is 1.
  [[nodiscard]] double value(double distance) const;
  /// Computes the integral along a line that passes at `distance`, in grid steps.
  [[nodiscard]] double line_integral(double distance) const;
  /// Throws InputError unless the radius is from 1 to 8 and the taper from 1 to 100.
  void validate() const;
};

/// One blob on each point of the grid. A weight is a blob's exact line integral, but a ray that
/// misses the grid's square has none.
class BlobProjector final : public Projector {
 public:
  BlobProjector(ScanGeometry geometry, Grid grid, Blob blob = {});

  void row(Index index, std::vector<Weight>& weights) const override;
  void forward_views(std::span<const int> chosen, const Vector& image, Vector& data) const override;
  void sweep(const Sweep& update, Vector& image) const override;
  [[nodiscard]] Vector squared_row_norms() const override;
  /// Computes the sum of the blobs at the centers of `pixels`.
  [[nodiscard]] Vector render(const Vector& coefficients, const Grid& pixels) const;

 private:
  Blob blob_;
  std::vector<double> integrals_;
};

/// Eigen's sparse matrix, stored row by row.
template <class Scalar>
using SparseRows = Eigen::SparseMatrix<Scalar, Eigen::RowMajor>;

/// A stored matrix, whose rows are cut into `views` nearly equal groups. Products are taken in
/// single precision with vector kernels, and row() gives the entries as they were. Copies are
/// cheap.
class MatrixOperator final : public LinearOperator {
 public:
  /// Throws InputError if the matrix is empty or not finite.
  explicit MatrixOperator(SparseRows<double> matrix, int views = 1);

  [[nodiscard]] Index rows() const override { return rows_; }
  [[nodiscard]] Index columns() const override { return columns_; }
  [[nodiscard]] int views() const override { return views_; }
  void row(Index index, std::vector<Weight>& weights) const override;

  void forward_views(std::span<const int> chosen, const Vector& image, Vector& data) const override;
  void back_views(std::span<const int> chosen, const Vector& data, Vector& image) const override;
  void sweep(const Sweep& update, Vector& image) const override;
  [[nodiscard]] std::shared_ptr<const RowActions> row_actions() const override;

 private:
  class Storage;
  Index rows_;
  Index columns_;
  int views_;
  std::shared_ptr<Storage> storage_;
};

/// Stores the operator as a matrix. Throws InputError if it has 2³¹ nonzeros or more.
SparseRows<double> to_sparse(const LinearOperator& system);

}  // namespace suptomo
