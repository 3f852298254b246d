#include "tomography/sinogram/row_source.hpp"

#include <memory>

namespace suptomo {
namespace {

Measurements every_nth_view(const Measurements& all, Index rays, int every) {
  const auto kept = [&](const Vector& values) -> Vector {
    const Index views = values.size() / rays;
    return values
        .reshaped(rays, views)(Eigen::indexing::all,
                               Eigen::seqN(0, (views + every - 1) / every, every))
        .reshaped();
  };
  Measurements result{kept(all.sinogram), kept(all.counts)};
  for (const Index at : all.dead) {
    if (at / rays % every == 0) {
      result.dead.push_back(at / rays / every * rays + at % rays);
    }
  }
  return result;
}

}  // namespace

RowSource RowSource::cropped(Range rows) const {
  const auto first = static_cast<int>(rows.begin);
  RowSource part = *this;
  part.geometry.center_row = joined ? geometry.source_row() - first : 0;
  part.geometry.rows = static_cast<int>(rows.size());
  part.read = [first, whole = read](int row) { return whole(first + row); };
  part.read_view = [first, whole = read_view](int view, Range some) {
    return whole(view, {first + some.begin, first + some.end});
  };
  return part;
}

RowSource RowSource::thinned(int every) const {
  RowSource fewer = *this;
  fewer.geometry = geometry.thinned(every);
  if (every == 1) {
    return fewer;
  }
  fewer.terms.view_numbers.clear();
  for (Index view = 0; view < geometry.plane.views(); view += every) {
    fewer.terms.view_numbers.push_back(terms.real_view(view));
  }
  fewer.read = [every, rays = geometry.plane.rays, whole = read](int row) {
    return every_nth_view(whole(row), rays, every);
  };
  fewer.read_view = [every, whole = read_view](int view, Range rows) {
    return whole(view * every, rows);
  };
  return fewer;
}

RowSource RowSource::changed(const std::function<void(Measurements&)>& change) const {
  const auto and_change = [&](auto reader) {
    return [change, reader](auto... place) {
      Measurements measured = reader(place...);
      change(measured);
      return measured;
    };
  };
  RowSource other = *this;
  other.read = and_change(read);
  other.read_view = and_change(read_view);
  return other;
}

RowSource single_row(const ScanGeometry& geometry, Measurements measurements) {
  const auto kept = std::make_shared<const Measurements>(std::move(measurements));
  return {StackGeometry{.plane = geometry, .rows = 1, .cone = false},
          [kept](int /*row*/) { return *kept; }, false};
}

}  // namespace suptomo
