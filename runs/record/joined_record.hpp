#pragma once

#include "core/parallel.hpp"
#include "runs/record/run_record.hpp"

namespace suptomo {

/// Makes the record of a whole from those of its slices or slabs, one after another. Its Res is
/// that of all parts together, TV and the time are their sums, and the status is that of the first
/// part to fall short. Overlaps count twice.
class JoinedRecord {
 public:
  void add_slice(int slice, const RunRecord& part);
  void add_slab(Range rows, const RunRecord& part);
  [[nodiscard]] const RunRecord& whole() const { return whole_; }

 private:
  PartRecord add(const RunRecord& part);

  RunRecord whole_;
};

}  // namespace suptomo
