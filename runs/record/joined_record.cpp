#include "runs/record/joined_record.hpp"

#include "runs/version.hpp"
#include "tomography/procedure.hpp"

namespace suptomo {
namespace {

void append_part(std::optional<std::vector<PartRecord>>& parts, PartRecord part) {
  (parts ? *parts : parts.emplace()).push_back(std::move(part));
}

}  // namespace

PartRecord JoinedRecord::add(const RunRecord& part) {
  whole_.identity = {{"geometry", part.geometry()}, {"parameters", part.parameters()}};
  whole_.input = part.input;
  whole_.input.erase("slice");
  whole_.voxels = whole_.voxels ? whole_.voxels : part.voxels;
  whole_.method = part.method;
  whole_.criterion = part.criterion;
  whole_.materials = part.materials;
  whole_.version = version;
  whole_.code = part.code;
  whole_.threads = part.threads;
  whole_.instruction_set = part.instruction_set;
  whole_.status = fell_short(whole_.status) ? whole_.status : part.status;
  whole_.iterations = std::max(whole_.iterations, part.iterations);
  whole_.trials = whole_.trials.value_or(0) + part.trials.value_or(0);
  whole_.seconds += part.seconds;
  whole_.tv = whole_.tv.value_or(0) + part.tv.value_or(0);
  if (part.residual) {
    whole_.residual = std::hypot(whole_.residual.value_or(0), *part.residual);
  }
  whole_.residual_views = part.residual_views;
  whole_.warnings = joined_warnings({whole_.warnings, part.warnings});

  PartRecord entry{.status = part.status,
                   .residual = part.residual,
                   .tv = part.tv,
                   .seconds = part.seconds,
                   .iterations = part.iterations,
                   .input_checksum = part.identity.value("input_checksum", ""),
                   .corrections = part.corrections};
  for (const Warning& warning : part.warnings) {
    (entry.warnings ? *entry.warnings : entry.warnings.emplace()).push_back(warning.code);
  }
  return entry;
}

void JoinedRecord::add_slice(int slice, const RunRecord& part) {
  PartRecord entry = add(part);
  entry.slice = slice;
  append_part(whole_.slices, std::move(entry));
}

void JoinedRecord::add_slab(Range rows, const RunRecord& part) {
  PartRecord entry = add(part);
  entry.rows = {rows.begin, rows.end};
  if (!whole_.slabs) {  // All slabs have one plan.
    whole_.plan = part.plan;
    whole_.corrections = part.corrections;
  }
  append_part(whole_.slabs, std::move(entry));
}

}  // namespace suptomo
