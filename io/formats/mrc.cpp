// MRC2014, and the older forms of it that electron microscopes write. A header of 1,024 bytes and
// an extended one come before the sections, which are the projections of a tilt series.

#include "core/require.hpp"
#include "io/formats/formats.hpp"

namespace suptomo {
namespace {

constexpr std::size_t mrc_header_bytes = 1024;

/// The header's numbers of four bytes, which are counted from 1 as in the specification.
class MrcHeader {
 public:
  enum Word {
    columns = 1,
    rows,
    sections,
    mode,
    column_axis = 17,
    row_axis,
    section_axis,
    extension_bytes = 24,
    version = 28,
    imod_stamp = 39,
    imod_flags
  };

  explicit MrcHeader(std::string_view head) : head_(head) {
    // The stamp for the byte order is often missing or wrong. In the wrong order, a size is absurd.
    const auto is_sensible = [&] {
      return (*this)[mode] >= 0 && (*this)[mode] <= 101 &&
             std::min({(*this)[columns], (*this)[rows], (*this)[sections]}) > 0;
    };
    const auto largest = [&] {
      return std::max({(*this)[columns], (*this)[rows], (*this)[sections]});
    };
    const Index unswapped = is_sensible() ? largest() : std::numeric_limits<Index>::max();
    swapped_ = true;
    swapped_ = is_sensible() && largest() < unswapped;
    sensible_ = is_sensible();
  }

  Index operator[](Word word) const {
    const Element integer{Element::Kind::signed_integer, 4, swapped_};
    return static_cast<Index>(integer.decode(&head_[4 * (static_cast<std::size_t>(word) - 1)]));
  }
  [[nodiscard]] bool is_sensible() const { return sensible_; }

  [[nodiscard]] Element element() const {
    using enum Element::Kind;
    switch ((*this)[mode]) {
      case 0:
        return {has_signed_bytes() ? signed_integer : unsigned_integer, 1};
      case 1:
        return {signed_integer, 2, swapped_};
      case 2:
        return {floating, 4, swapped_};
      case 6:
        return {unsigned_integer, 2, swapped_};
      case 12:
        return {floating, 2, swapped_};
      default:
        refuse(
            "is an MRC file of mode {}, with complex, color or packed values: save it in mode 1, 2 "
            "or 6",
            (*this)[mode]);
    }
  }

 private:
  /// Bytes are signed since MRC2014. Before that they were unsigned, and IMOD has a flag of its
  /// own.
  [[nodiscard]] bool has_signed_bytes() const {
    constexpr Index imod = 1'146'047'817;
    return (*this)[imod_stamp] == imod ? ((*this)[imod_flags] & 1) != 0
                                       : (*this)[version] / 10 == 2014;
  }

  std::string_view head_;
  bool swapped_ = false;
  bool sensible_ = false;
};

}  // namespace

bool looks_like_mrc(std::string_view head, const Path& file) {
  const Path ending = file.extension();
  const bool is_named_so = ending == ".mrc" || ending == ".mrcs" || ending == ".st" ||
                           ending == ".ali" || ending == ".preali";
  return head.find('\0') != std::string_view::npos &&
         (is_named_so || (head.size() > 212 && head.substr(208, 3) == "MAP"));
}

DataFile open_mrc(const Path& file) {
  const std::string head = read_start(file, mrc_header_bytes);
  require(head.size() == mrc_header_bytes && MrcHeader(head).is_sensible(),
          "its MRC header is truncated or damaged: write or copy it again");
  const MrcHeader header(head);
  using enum MrcHeader::Word;
  const std::array<Index, 3> axes = {header[column_axis], header[row_axis], header[section_axis]};
  require(axes == std::array<Index, 3>{1, 2, 3} || axes == std::array<Index, 3>{},
          "stores its axes in the order {}: save it with x along the rows, and one tilt in each "
          "section",
          fmt::join(axes, ", "));
  require(header[extension_bytes] >= 0, "its MRC header is damaged: write or copy it again");
  RawLayout layout{.element = header.element(),
                   .shape = {header[sections], header[rows], header[columns]},
                   .start = Index{mrc_header_bytes} + header[extension_bytes]};
  if (layout.shape.front() == 1) {
    layout.shape.erase(layout.shape.begin());
  }
  return {.format = "MRC", .datasets = {raw_dataset(file, layout)}, .slice_axis = 1};
}

}  // namespace suptomo
