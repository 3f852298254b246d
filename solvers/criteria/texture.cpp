#include "solvers/criteria/texture.hpp"

#include "core/require.hpp"
#include "core/scratch.hpp"
#include "core/vector_math.hpp"
#include "solvers/criteria/texture_kernels.hpp"

namespace suptomo {
namespace {

using Planes = TextureTerms::Planes;

/// Where neighboring planes share their cache lines, this many are fetched together.
constexpr Index interleaved_planes = 8;

/// Gives the index within [0, length) that the mirrored image has at this one.
Index mirrored(Index index, Index length) {
  const Index within_period = (index % (2 * length) + 2 * length) % (2 * length);
  return std::min(within_period, 2 * length - 1 - within_period);
}

/// One tile in each of some neighboring planes. The tiles do not depend on the number of threads.
class TileBatch {
 public:
  static Index count(const Planes& planes) {
    return pieces(planes.count, batch_size(planes)) *
           pieces(planes.shape.rows, TextureTile::largest.rows) *
           pieces(planes.shape.columns, TextureTile::largest.columns);
  }

  /// Fetches the batch of this number, and multiplies its values by `scale`.
  void fetch(const Planes& planes, Index number, const Vector& x, float scale) {
    const auto next_range = [&](Index length, Index most) {
      const Index all = pieces(length, most);
      const Index piece = std::exchange(number, number / all) % all;
      return Range{length * piece / all, length * (piece + 1) / all};
    };
    planes_ = planes;
    columns_ = next_range(planes.shape.columns, TextureTile::largest.columns);
    rows_ = next_range(planes.shape.rows, TextureTile::largest.rows);
    own_ = next_range(planes.count, batch_size(planes));
    for (TextureTile& tile : tiles()) {
      tile.reshape({static_cast<int>(rows_.size()), static_cast<int>(columns_.size())});
    }
    constexpr Index halo = TextureTile::halo;
    for (Index row = -halo; row < rows_.size() + halo; ++row) {
      for (Index plane = 0; plane < own_.size(); ++plane) {
        const float* from = &x[start_of(plane, mirrored(rows_.begin + row, planes.shape.rows))];
        float* to = tiles_[plane].values() + tiles_[plane].at(row, 0);
        with_stride([&](auto stride) {
          for (Index column = 0; column < columns_.size(); ++column) {
            to[column] = scale * from[(columns_.begin + column) * stride];
          }
        });
        for (Index step = 0; step < halo; ++step) {
          for (const Index column : {-1 - step, columns_.size() + step}) {
            to[column] = scale * from[mirrored(columns_.begin + column, planes.shape.columns) *
                                      planes.column_stride];
          }
        }
      }
    }
  }

  void step(float weight) {
    const TextureKernels kernels = texture_kernels();
    for (TextureTile& tile : tiles()) {
      kernels.shrink_patches(tile, weight, scratch_);
      kernels.follow_edges(tile, weight, scratch_);
    }
  }

  /// Adds the step's change, times a factor, to the batch's places in `result`.
  void add_change(float factor, Vector& result) {
    for (Index row = 0; row < rows_.size(); ++row) {
      for (Index plane = 0; plane < own_.size(); ++plane) {
        const float* from = tiles_[plane].change() + tiles_[plane].at(row, 0);
        float* to = &result[start_of(plane, rows_.begin + row)];
        with_stride([&](auto stride) {
          for (Index column = 0; column < columns_.size(); ++column) {
            to[(columns_.begin + column) * stride] += factor * from[column];
          }
        });
      }
    }
  }

  /// Adds up the terms that the step has seen. A pixel has a quarter of each of its corners.
  double sum_terms() {
    const TextureOptions& options = texture_options;
    double sum = 0;
    for (TextureTile& tile : tiles()) {
      for (Index row = 0; row < rows_.size(); ++row) {
        const auto part = [&](const float* array, Index down, Index right) {
          return Eigen::ArrayXf::Map(array + tile.at(row + down, right), columns_.size());
        };
        const float* corners = tile.edge_terms();
        sum += options.patches * options.patch_knee / std::pow(TextureTile::patch_side, 2) *
               (part(tile.patch_sizes(), 0, 0) / options.patch_knee).log1p().sum();
        sum += options.edges / 4 *
               (part(corners, 0, 0) + part(corners, 0, -1) + part(corners, -1, 0) +
                part(corners, -1, -1))
                   .sum();
      }
    }
    return sum;
  }

 private:
  static Index pieces(Index length, Index most) { return (length + most - 1) / most; }
  static Index batch_size(const Planes& planes) {
    return planes.plane_stride == 1 ? interleaved_planes : 1;
  }

  std::span<TextureTile> tiles() { return std::span(tiles_).first(own_.size()); }

  [[nodiscard]] Index start_of(Index plane, Index row) const {
    return (own_.begin + plane) * planes_.plane_stride + row * planes_.row_stride;
  }

  /// A constant stride lets the compiler use vectors.
  template <class Work>
  void with_stride(const Work& work) const {
    planes_.column_stride == 1 ? work(std::integral_constant<Index, 1>{})
                               : work(planes_.column_stride);
  }

  Planes planes_;
  Range own_;
  Range rows_;
  Range columns_;
  std::array<TextureTile, interleaved_planes> tiles_;
  Vector scratch_;
};

/// Takes a step in each batch of tiles, and then calls use(number, batch).
template <class Use>
void step_tiles(const Planes& planes, const Vector& x, double typical_value, double weight,
                const Use& use) {
  parallel_for(TileBatch::count(planes), [&](Index number) {
    thread_local TileBatch batch;
    batch.fetch(planes, number, x, static_cast<float>(1 / typical_value));
    batch.step(static_cast<float>(weight / typical_value));
    use(number, batch);
  });
}

class TextureCriterion final : public Criterion {
 public:
  TextureCriterion(std::unique_ptr<Criterion> variation, TextureTerms terms, double tiny_weight)
      : variation_(std::move(variation)), terms_(std::move(terms)), tiny_weight_(tiny_weight) {}

  [[nodiscard]] double value(const Vector& x) const override {
    return variation_->value(x) + terms_.value(x);
  }

  void gradient(const Vector& x, Vector& result) const override {
    variation_->gradient(x, result);
    terms_.add_step(x, tiny_weight_, static_cast<float>(1 / tiny_weight_), result);
  }

  [[nodiscard]] std::unique_ptr<ProximalMap> proximal_map() const override {
    return std::make_unique<Map>(variation_->proximal_map(), terms_);
  }

 private:
  class Map final : public ProximalMap {
   public:
    Map(std::unique_ptr<ProximalMap> variation, TextureTerms terms)
        : variation_(std::move(variation)), terms_(std::move(terms)) {}

    void apply(Vector& x, double weight) override {
      variation_->apply(x, weight);
      terms_.descend(x, weight);
    }
    void keep_state(const Archive& archive) override { variation_->keep_state(archive); }

   private:
    std::unique_ptr<ProximalMap> variation_;
    TextureTerms terms_;
  };

  std::unique_ptr<Criterion> variation_;
  TextureTerms terms_;
  /// A step of this weight is too short to be cut off, so it gives the gradient.
  double tiny_weight_;
};

}  // namespace

TextureTerms::TextureTerms(const std::vector<int>& lengths, double typical_value)
    : typical_value_(typical_value) {
  require_positive("the typical value", typical_value);
  require(std::ranges::min(lengths) > 0, "the image is empty: give lengths above 0");
  // An image is a volume of one plane.
  const int planes = lengths.size() > 2 ? lengths.front() : 1;
  const int rows = lengths[lengths.size() - 2];
  const int columns = lengths.back();
  const Index plane_size = Index{rows} * columns;
  size_ = planes * plane_size;
  for (const Planes& family : {Planes{planes, {rows, columns}, plane_size, columns, 1},
                               Planes{rows, {planes, columns}, columns, plane_size, 1},
                               Planes{columns, {planes, rows}, 1, plane_size, columns}}) {
    if (std::min(family.shape.rows, family.shape.columns) > 1) {
      families_.push_back(family);
    }
  }
}

double TextureTerms::value(const Vector& x) const {
  require_size("the image", x, size_);
  double sum = 0;
  for (const Planes& planes : families_) {
    Eigen::ArrayXd sums(TileBatch::count(planes));
    step_tiles(planes, x, typical_value_, 0,
               [&](Index number, TileBatch& batch) { sums[number] = batch.sum_terms(); });
    sum += sums.sum() / static_cast<double>(families_.size());
  }
  return typical_value_ * sum;
}

void TextureTerms::add_step(const Vector& x, double weight, float factor, Vector& result) const {
  require_size("the image", x, size_);
  for (const Planes& planes : families_) {
    const auto share =
        static_cast<float>(factor * typical_value_ / static_cast<double>(families_.size()));
    step_tiles(planes, x, typical_value_, weight,
               [&](Index /*number*/, TileBatch& batch) { batch.add_change(share, result); });
  }
}

void TextureTerms::descend(Vector& x, double weight) const {
  ScratchArray<TextureTerms> before(x.size());
  copy(x, *before);
  add_step(*before, weight, -1, x);
}

void TextureTerms::descend_in_turn(Vector& x, double weight, Index turn) const {
  TextureTerms one = *this;
  if (!families_.empty()) {
    one.families_ = {families_[turn % std::ssize(families_)]};
  }
  one.descend(x, weight);
}

std::unique_ptr<Criterion> texture_criterion(std::unique_ptr<Criterion> variation,
                                             TextureTerms terms) {
  const double tiny_weight = 1e-7 * terms.typical_value();
  return std::make_unique<TextureCriterion>(std::move(variation), std::move(terms), tiny_weight);
}

}  // namespace suptomo
