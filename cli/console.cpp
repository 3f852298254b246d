#include "cli/console.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <iostream>

namespace suptomo {
namespace {

using namespace std::chrono_literals;

bool on_terminal() {
  static const bool terminal = isatty(STDERR_FILENO) != 0;
  return terminal;
}

std::atomic<bool> signalled = false;

extern "C" void request_stop(int /*signal*/) { signalled = true; }

/// Counts characters, not bytes.
std::size_t width_of(std::string_view text) {
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
}

}  // namespace

void Console::catch_signals() {
  std::signal(SIGINT, request_stop);
  std::signal(SIGTERM, request_stop);
}

bool Console::stop_requested() const { return signalled; }

void Console::clear_bar() {
  if (std::exchange(bar_shown_, false)) {
    std::cerr << "\r\033[K";
  }
}

void Console::say(std::string_view label, std::string_view message) {
  const std::scoped_lock lock(mutex_);
  clear_bar();
  std::string line(message);
  std::ranges::replace_if(
      line, [](unsigned char letter) { return letter < ' '; }, '?');
  std::cerr << fmt::format("suptomo: {}{}\n", label, line);
}

void Console::note(std::string_view message) {
  if (!quiet_) {
    say("", message);
  }
}

void Console::warn(std::string_view message) {
  {
    const std::scoped_lock lock(mutex_);
    if (!warned_.emplace(message).second) {
      return;
    }
  }
  say("warning: ", message);
}

void Console::error(std::string_view message) { say("error: ", message); }

double seconds_left(const Progress& progress) {
  const History& history = progress.history;
  const Sample& now = history.back();
  const Sample& before =
      *std::ranges::lower_bound(history, 0.8 * now.iteration - 1, {}, &Sample::iteration);
  double iterations = progress.max_iterations - now.iteration;
  if (before.proximity > now.proximity && progress.epsilon > 0) {
    const double rate =
        std::log(before.proximity / now.proximity) / (now.iteration - before.iteration);
    iterations = std::clamp(std::log(now.proximity / progress.epsilon) / rate, 0.0,
                            std::max(iterations, 0.0));
  } else if (now.proximity < 1.1 * progress.epsilon) {  // Only polishing is left.
    iterations = std::min(iterations, now.iteration);
  }
  return iterations * now.seconds / std::max(now.iteration, 1.0);
}

std::chrono::steady_clock::time_point Console::first_progress() {
  return std::chrono::steady_clock::now() + (on_terminal() ? 100ms : 2000ms);
}

bool Console::progress_is_due() {
  const auto now = std::chrono::steady_clock::now();
  if (quiet_ || now < next_progress_) {
    return false;
  }
  next_progress_ = now + (on_terminal() ? 100ms : 30'000ms);
  return true;
}

void Console::draw_progress(std::string_view name, std::string_view text, double fraction_done) {
  const std::string line = fmt::format("{}{}{}", name, name.empty() ? "" : "  ", text);
  if (!on_terminal()) {
    std::cerr << line << '\n';
    return;
  }
  constexpr int length = 16;
  const auto filled = static_cast<std::size_t>(length * fraction_done);
  winsize size{};
  ioctl(STDERR_FILENO, TIOCGWINSZ, &size);
  const std::string bar = fmt::format("[{:<{}}] {}", std::string(filled, '#'), length, line);
  std::cerr << '\r' << bar.substr(0, size.ws_col > 0 ? size.ws_col - 1 : 79) << "\033[K";
  bar_shown_ = true;
}

void Console::show(const Progress& progress) {
  const std::scoped_lock lock(mutex_);
  // The time that is left cannot be estimated before the first iteration.
  if (progress.iteration == 0 || progress.history.empty() || !progress_is_due()) {
    return;
  }
  const Sample& last = progress.history.back();
  const double left = seconds_left(progress);
  draw_progress(progress.name,
                fmt::format("iteration {}  Res {:.4g}  TV {:.5g}  {:.0f} s left",
                            progress.iteration, last.proximity, last.tv, left),
                last.seconds / (last.seconds + left + 1e-9));
}

void Console::show(const Preparation& preparation) {
  const std::scoped_lock lock(mutex_);
  if (progress_is_due()) {
    // Without a known end, the bar only creeps toward it.
    const int end = preparation.most_passes > 0 ? preparation.most_passes : preparation.pass + 100;
    draw_progress(preparation.name,
                  fmt::format("{}: {} {}", preparation.task, preparation.counted, preparation.pass),
                  static_cast<double>(preparation.pass) / end);
  }
}

void Console::result(std::string_view text) {
  const std::scoped_lock lock(mutex_);
  clear_bar();
  if (!(std::cout << text << std::flush)) {
    cannot_write("to standard output");
  }
}

void Console::result(const std::vector<Row>& table) {
  std::vector<std::size_t> widths;
  for (const Row& row : table) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], width_of(row[column]));
    }
  }
  std::string text;
  for (const Row& row : table) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      text += row[column];
      text += column + 1 < row.size() ? std::string(widths[column] + 2 - width_of(row[column]), ' ')
                                      : "\n";
    }
  }
  result(text);
}

ExitCode Console::conclude(const std::vector<std::string>& failures, std::string_view cure) {
  for (const std::string& failure : failures) {
    say("", failure);
  }
  if (!failures.empty()) {
    error(cure);
  }
  return failures.empty() ? ExitCode::done : ExitCode::failed;
}

}  // namespace suptomo
