#pragma once

#include <nanobind/nanobind.h>

#include <atomic>
#include <chrono>
#include <mutex>
#include <thread>

#include "python/binding/arrays.hpp"
#include "runs/record/recording.hpp"
#include "runs/record/run_record.hpp"
#include "runs/settings.hpp"
#include "runs/watcher.hpp"

namespace suptomo {

/// One call from Python into the library. Its `host` is a suptomo._call.Call, which has the user's
/// keywords, and takes the notes, the warnings and the progress.
class Call final : public Watcher {
 public:
  explicit Call(nb::handle host);

  /// Sets each of the settings for which the user gave a keyword.
  void apply(const Settings& settings) const;
  /// Gives an array that was given for a keyword, or None.
  [[nodiscard]] nb::object array(const char* name) const;
  /// Gives the function that shows an iterate to the user's callback, or null if there is none.
  [[nodiscard]] KeptResult::OnIterate on_iterate() const;

  /// Runs work() without the GIL, on the threads that were asked for. A Ctrl-C ends it, and is
  /// raised from here.
  template <class Work>
  auto run(const Work& work) {
    try {
      const Running running(*this);
      return work();
    } catch (const Interrupted&) {
      raise_pending();
    }
  }

  void note(std::string_view message) override;
  void warn(std::string_view message) override;
  void show(const Preparation& preparation) override;
  void show(const Progress& progress) override;
  [[nodiscard]] bool stop_requested() const override;

 private:
  using Clock = std::chrono::steady_clock;

  class Running {
   public:
    explicit Running(const Call& call);
    Running(const Running&) = delete;
    Running& operator=(const Running&) = delete;
    ~Running();

   private:
    std::optional<int> earlier_threads_;
    StopRequest stop_;
    InterruptionScope scope_{&stop_};
    nb::gil_scoped_release release_;
  };

  [[noreturn]] void raise_pending() const;

  nb::handle host_;
  std::optional<int> threads_;
  bool shows_progress_;
  /// Python runs signal handlers on its main thread alone. For any other, this names no thread.
  std::thread::id signalled_thread_;
  mutable Clock::time_point next_signal_check_ = Clock::now();
  mutable std::exception_ptr pending_;
  mutable std::atomic<bool> is_stopped_ = false;
  std::atomic<Clock::time_point> next_progress_ = Clock::now();
};

/// Gives a run's record as JSON, with its history under the key "history".
std::string result_text(const RunRecord& record, const History& history);

/// Gives a text to Python. Bytes that are not UTF-8, as a file name may have, are replaced.
nb::str python_text(std::string_view text);
/// Takes text, or the bytes of a file name.
std::string text_of(nb::handle text);

}  // namespace suptomo
