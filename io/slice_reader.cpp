#include "io/slice_reader.hpp"

#include "core/interruption.hpp"

namespace suptomo {
namespace {

/// A slab has about this many values, which take 16 MB. To hold whole pieces, it may have up to 32
/// times as many.
constexpr Index slab_values = Index{1} << 21;
constexpr Index most_slab_values = 32 * slab_values;

/// Gives how many lines of `line` values a slab gets along one axis. That is a multiple of the
/// piece's length wherever the memory allows.
Index slab_length(Index piece, Index line) {
  if (piece > most_slab_values / line) {
    return std::max<Index>(most_slab_values / line, 1);
  }
  return std::max<Index>(slab_values / line / piece, 1) * piece;
}

}  // namespace

SliceReader::SliceReader(DatasetPointer data, int axis, std::set<int> wanted)
    : data_(std::move(data)),
      axis_(axis),
      wanted_(std::move(wanted)),
      fits_float_(data_->type() == "float32" || data_->type().ends_with("16") ||
                  data_->type().ends_with("int8")) {}

Index SliceReader::slice_bytes() const {
  return data_->plane(axis_, 0).size() * (fits_float_ ? 4 : 8);
}

Table SliceReader::read(int slice) {
  if (slice == last_slice_) {
    return last_;
  }
  if (data_->is_stack() && wanted_.size() > 1 && wanted_.contains(slice) &&
      !places_.contains(slice) && !data_->piece().empty()) {
    unpack_around(slice);
  }
  if (places_.contains(slice)) {
    return from_scratch(slice, 0, data_->shape()[1 - axis_]);
  }
  Table table = data_->read(axis_, slice);
  if (wanted_.size() == 1 || !data_->is_stack()) {
    last_ = table;
    last_slice_ = slice;
  }
  return table;
}

Table SliceReader::read_view(Index view, int first_slice, int count) {
  if (!data_->is_stack()) {
    if (last_slice_ != 0) {
      read(0);
    }
    return last_.row(view);
  }
  Table table(count, data_->shape()[2]);
  if (std::distance(places_.lower_bound(first_slice), places_.lower_bound(first_slice + count)) ==
      count) {
    for (int row = 0; row < count; ++row) {
      table.row(row) = from_scratch(first_slice + row, view, 1);
    }
    return table;
  }
  Slab slab{{view, view, 0}, {1, 1, table.cols()}};
  slab.first[axis_] = first_slice;
  slab.count[axis_] = count;
  data_->check_present(slab);
  data_->read_slab(slab, table.data());
  return table;
}

Table SliceReader::from_scratch(int slice, Index first_view, Index views) const {
  const Index place = places_.at(slice);
  return fits_float_ ? unpacked<float>(place, first_view, views)
                     : unpacked<double>(place, first_view, views);
}

void SliceReader::unpack_around(int slice) {
  places_.clear();
  scratch_.reset();
  const Index bytes = slice_bytes();
  const auto capacity = static_cast<Index>(ScratchFile::room() / static_cast<double>(bytes));
  if (capacity < 2) {
    return;
  }
  // Jobs that run side by side ask for their slices a little out of order.
  const Index before = std::distance(wanted_.begin(), wanted_.find(slice));
  const Index skipped =
      std::max<Index>(std::min(before - capacity / 8, std::ssize(wanted_) - capacity), 0);
  std::map<int, Index> places;
  for (auto next = std::next(wanted_.begin(), skipped);
       next != wanted_.end() && std::ssize(places) < capacity; ++next) {
    places.emplace(*next, std::ssize(places) * bytes);
  }
  scratch_ = std::make_unique<ScratchFile>();
  fits_float_ ? unpack<float>(places) : unpack<double>(places);
  places_ = std::move(places);
}

template <class Stored>
void SliceReader::unpack(const std::map<int, Index>& places) {
  const int view_axis = 1 - axis_;
  const Index views = data_->shape()[view_axis];
  const Index rays = data_->shape()[2];
  const std::vector<Index> piece = data_->piece();
  const Index piece_views = std::min(piece[view_axis], views);
  const Index end = places.rbegin()->first + 1;
  // A slab takes all the slices of its pieces before it takes more views.
  const Index piece_slices = std::min(piece[axis_], data_->shape()[axis_]);
  const Index slab_slices =
      piece_slices <= most_slab_values / rays
          ? std::max<Index>(slab_values / rays / piece_views / piece_slices, 1) * piece_slices
          : most_slab_values / rays;
  std::vector<double> values;
  for (auto first = places.begin(); first != places.end();) {
    const Index stop = std::min((first->first / slab_slices + 1) * slab_slices, end);
    const auto last = places.lower_bound(static_cast<int>(stop));
    Slab slab{{0, 0, 0}, {0, 0, rays}};
    slab.first[axis_] = first->first;
    slab.count[axis_] = std::prev(last)->first + 1 - first->first;
    const Index slab_views = slab_length(piece_views, slab.count[axis_] * rays);
    for (Index view = 0; view < views; view += slab_views) {
      check_interruption();
      slab.first[view_axis] = view;
      slab.count[view_axis] = std::min(slab_views, views - view);
      data_->check_present(slab);
      values.resize(slab.size());
      data_->read_slab(slab, values.data());
      const std::array<Index, 2> strides = {slab.count[1] * rays, rays};
      for (auto place = first; place != last; ++place) {
        const Eigen::Array<Stored, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> rows =
            Table::Map(&values[(place->first - first->first) * strides.at(axis_)],
                       slab.count[view_axis], rays, Eigen::OuterStride<>(strides.at(view_axis)))
                .cast<Stored>();
        scratch_->write(place->second + view * rays * Index{sizeof(Stored)},
                        {reinterpret_cast<const char*>(rows.data()), rows.size() * sizeof(Stored)});
      }
    }
    first = last;
  }
}

template <class Stored>
Table SliceReader::unpacked(Index place, Index first_view, Index views) const {
  Eigen::Array<Stored, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> rows(views,
                                                                             data_->shape()[2]);
  scratch_->read(place + first_view * rows.cols() * Index{sizeof(Stored)},
                 {reinterpret_cast<char*>(rows.data()), rows.size() * sizeof(Stored)});
  return rows.template cast<double>();
}

}  // namespace suptomo
