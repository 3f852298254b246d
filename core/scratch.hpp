#pragma once

#include <suptomo/types.hpp>
#include <utility>

namespace suptomo {

/// Working memory of `size` values with any contents. The calling thread keeps it from call to
/// call, one array for each type `Purpose`, because fresh pages cost more than most loops over
/// them.
///
/// This serves const functions that several threads may call at once. A part that belongs to a
/// single run keeps such memory as a member instead.
template <class Purpose, class Values = Vector>
class ScratchArray {
 public:
  /// The memory is taken out of its place, so a nested call gets an array of its own.
  explicit ScratchArray(Index size) : values_(std::move(kept())) {
    if (values_.size() != size) {
      values_ = Values(size);
    }
  }
  ScratchArray(const ScratchArray&) = delete;
  ScratchArray& operator=(const ScratchArray&) = delete;
  ~ScratchArray() { kept().swap(values_); }

  Values& operator*() { return values_; }

 private:
  static Values& kept() {
    thread_local Values values;
    return values;
  }

  Values values_;
};

}  // namespace suptomo
