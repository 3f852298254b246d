#include "io/formats/images/images.hpp"

#include "core/require.hpp"

namespace suptomo {
namespace {

class DecodedDataset final : public Dataset {
 public:
  DecodedDataset(std::string type, std::vector<Index> shape, std::function<Table()> decode)
      : Dataset({}, std::move(type), std::move(shape)), decode_(std::move(decode)) {}

  [[nodiscard]] std::vector<Index> piece() const override { return shape(); }

  void read_slab(const Slab& slab, double* values) override {
    const Index rows = shape().end()[-2];
    if (values_.size() == 0) {
      Table decoded = decode_();
      require(decoded.cols() == shape().back() && decoded.size() == Slab{{}, shape()}.size(),
              "is damaged, or has changed since it was opened: copy it again");
      values_ = std::move(decoded);
    }
    const Index first_page = is_stack() ? slab.first[0] : 0;
    const Index height = slab.count.end()[-2];
    const Index width = slab.count.back();
    for (Index page = 0; page < (is_stack() ? slab.count[0] : 1); ++page) {
      Table::Map(values + page * height * width, height, width) = values_.block(
          (first_page + page) * rows + slab.first.end()[-2], slab.first.back(), height, width);
    }
  }

 private:
  std::function<Table()> decode_;
  Table values_;
};

}  // namespace

ImageOpener image_opener(std::string_view head) {
  using namespace std::string_view_literals;
  constexpr std::size_t dicom_preamble = 128;
  // A DICOM file's preamble may be the start of a TIFF.
  if (head.size() > dicom_preamble && head.substr(dicom_preamble).starts_with("DICM")) {
    return open_dicom;
  }
  for (const std::string_view magic : {"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv}) {
    if (head.starts_with(magic)) {
      return open_tiff;
    }
  }
  return head.starts_with("\x89PNG")        ? open_png
         : head.starts_with("\xff\xd8\xff") ? open_jpeg
                                            : nullptr;
}

DatasetPointer decoded_dataset(std::string type, std::vector<Index> shape,
                               std::function<Table()> decode) {
  return std::make_shared<DecodedDataset>(std::move(type), std::move(shape), std::move(decode));
}

Table gray_channel(const Table& samples, int channels) {
  const auto channel = [&](int index) {
    return samples(Eigen::indexing::all, Eigen::seqN(index, samples.cols() / channels, channels));
  };
  for (int other = 1; other < channels; ++other) {
    require((channel(other) == channel(0)).all(),
            "is a color picture: save it with one gray channel");
  }
  return channel(0);
}

}  // namespace suptomo
