#pragma once

#include "runs/json.hpp"
#include "runs/record/history.hpp"
#include "runs/record/image_files.hpp"

namespace suptomo {

/// What is done with a checkpoint that lies in the folder.
enum class Resume {
  never,
  strictly,     ///< It is used, and one of another run is an error.
  if_matching,  ///< It is used if this same code wrote it for this same run.
  if_same_run,  ///< It is used if it belongs to this run, whichever release wrote it.
};

/// A result that stays in memory, and that has no folder and no checkpoints.
struct KeptResult {
  /// Sees the image of an iterate, with its number, lengths and proximity. Returning false ends the
  /// run.
  using OnIterate =
      std::function<bool(int, Vector, const std::vector<Index>&, std::optional<double>)>;

  OnIterate on_iterate{};
  /// The lengths of each iterate's whole image, as a criterion sees it. They are set before the
  /// first pass.
  std::vector<Index> iterate_lengths{};
  /// The result in the order of files, and its lengths.
  Vector image{};
  std::vector<Index> lengths{};
  /// That of a stack is its middle slice's.
  History history{};
};

/// Where a run is written, and with what.
struct Recording {
  Path folder{};
  /// Tells the runs of one command apart in messages.
  std::string name{};
  /// Where the data came from. It is recorded, but is no part of the run's identity.
  Json source = Json::object();
  /// The black and white of image.png. If not given, it is taken from the image.
  std::optional<Window> window{};
  ImageFormats formats{};
  /// Whether report.html is written. The slices of a volume have one page together.
  bool page = true;
  Resume resume = Resume::never;
  /// Every iterate whose number is a multiple of this is kept in iterates/. With 0, none is.
  int save_every = 0;
  double checkpoint_seconds = 60;
  /// If this is set, the result goes here, and no file is written.
  KeptResult* kept = nullptr;
};

}  // namespace suptomo
