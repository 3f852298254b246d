#include "runs/slabs.hpp"

#include <fmt/format.h>

#include "io/open_file.hpp"
#include "runs/page/run_page.hpp"
#include "runs/record/volume_form.hpp"
#include "runs/volume.hpp"

namespace suptomo {
namespace {

Path slab_folder(const Recording& recording, const RowSlab& slab) {
  return recording.folder / "slabs" / fmt::format("{:05}", slab.rows.begin);
}

/// Makes the volume's record from that of its middle slab. Res, TV and the time are those of all
/// slabs together, in which the overlaps count twice.
Json joined_record(const std::vector<Json>& records) {
  Json whole = records[records.size() / 2];
  for (const char* key : {"slab", "input_checksum", "counts_checksum", "image_checksum",
                          "proximity", "epsilon", "epsilon_reason"}) {
    whole.erase(key);
  }
  whole.update({{"tv", 0.0}, {"seconds", 0.0}, {"residual", 0.0}, {"slabs", Json::array()}});
  for (const Json& record : records) {
    whole["slabs"].push_back(
        {{"rows", record.at("slab").at("rows")}, {"status", record.at("status")}});
    for (const char* key : {"tv", "seconds"}) {
      whole[key] = whole.value(key, 0.0) + record.value(key, 0.0);
    }
    whole["residual"] = std::hypot(whole.value("residual", 0.0), record.value("residual", 0.0));
    if (fell_short(record)) {
      whole["status"] = record.at("status");
    }
    for (const Json& warning : record.at("warnings")) {
      if (std::ranges::count(whole["warnings"], warning) == 0) {
        whole["warnings"].push_back(warning);
      }
    }
  }
  return whole;
}

}  // namespace

std::vector<RowSlab> cut_into_slabs(int rows, int thickness) {
  const int most_kept = thickness - 2 * slab_overlap;
  const Index count = (rows + most_kept - 1) / most_kept;
  std::vector<RowSlab> slabs;
  for (Index index = 0; index < count; ++index) {
    const Range kept{index * rows / count, (index + 1) * rows / count};
    slabs.push_back({{std::max<Index>(kept.begin - slab_overlap, 0),
                      std::min<Index>(kept.end + slab_overlap, rows)},
                     kept});
  }
  return slabs;
}

Json record_slabs(const std::vector<RowSlab>& slabs, const VolumeGrid& grid,
                  const Calibration& calibration, const Recording& recording,
                  const RecordSlab& record_slab) {
  std::vector<Json> records(slabs.size(), Json::object());
  const std::size_t middle = slabs.size() / 2;
  for (std::size_t done = 0; done < slabs.size(); ++done) {
    const std::size_t index = (middle + done) % slabs.size();
    Recording own = recording;
    own.folder = slab_folder(recording, slabs[index]);
    own.name = fmt::format("slab {} of {}", done + 1, slabs.size());
    own.resume = recording.resume == Resume::never ? Resume::if_matching : Resume::if_same_run;
    own.tiff = own.page = false;
    records[index] = record_slab(slabs[index].rows, records[middle], own);
    if (records[index].at("status") == to_string(Status::interrupted)) {
      throw Interrupted();
    }
  }

  const auto read = [&](int slice) -> Vector {
    check_interruption();
    const RowSlab& slab =
        *std::ranges::find_if(slabs, [&](const RowSlab& each) { return slice < each.kept.end; });
    return to_array(open_data_file(slab_folder(recording, slab) / "image.npy")
                        .chosen()
                        .read(0, slice - slab.rows.begin))
        .values;
  };
  Json record = joined_record(records);
  FileSet files;
  add_stacked_npy(files, recording.folder / "image.npy", grid.plane, grid.slices, read);
  if (recording.tiff) {
    add_volume_tiff(files, recording.folder / "image.tif", grid.plane, grid.slices, read,
                    calibration);
  }
  const auto [picture, window] = three_cuts(grid.plane, read, grid.slices, recording.window);
  files.add(recording.folder / "image.png", picture);
  std::vector<int> slices(grid.slices);
  std::iota(slices.begin(), slices.end(), 0);
  files.add(recording.folder / "report.html",
            run_page(record, {shown_volume(slices, grid.plane, read), window, std::nullopt, {}}));
  files.add(recording.folder / "run.json", to_text(record));
  files.commit();
  return record;
}

}  // namespace suptomo
