#include "python/binding/call.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include <suptomo/machine.hpp>

#include "core/cores.hpp"
#include "runs/page/run_wording.hpp"

namespace suptomo {
namespace {

/// Signals and progress need the GIL, for which a busy Python thread makes us wait some
/// milliseconds. So they are seen to only this often.
constexpr std::chrono::milliseconds python_interval{100};

}  // namespace

std::string result_text(const RunRecord& record, const History& history) {
  Json result = Json::parse(text_with_shortfall(record));
  for (const auto& [name, field] : {std::pair("iteration", &Sample::iteration),
                                    {"seconds", &Sample::seconds},
                                    {"proximity", &Sample::proximity},
                                    {"tv", &Sample::tv}}) {
    Json& column = result["history"][name] = Json::array();
    for (const Sample& sample : history) {
      column.push_back(sample.*field);
    }
  }
  return result.dump();
}

nb::str python_text(std::string_view text) {
  return nb::steal<nb::str>(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

std::string text_of(nb::handle text) {
  const nb::bytes bytes(nb::module_::import_("os").attr("fsencode")(text));
  return {bytes.c_str(), bytes.size()};
}

Call::Call(nb::handle host)
    : host_(host),
      threads_(nb::cast<std::optional<int>>(host.attr("threads"))),
      shows_progress_(nb::cast<bool>(host.attr("shows_progress"))) {
  require_within("threads", threads_.value_or(1), 1, 4096);
  if (nb::cast<bool>(host.attr("is_on_main_thread"))) {
    signalled_thread_ = std::this_thread::get_id();
  }
}

void Call::apply(const Settings& settings) const {
  const nb::dict texts = host_.attr("texts");
  for (const Setting& setting : settings) {
    if (texts.contains(setting.name.c_str())) {
      setting.set(text_of(texts[setting.name.c_str()]));
    }
  }
}

nb::object Call::array(const char* name) const { return host_.attr("arrays").attr("get")(name); }

KeptResult::OnIterate Call::on_iterate() const {
  if (host_.attr("callback").is_none()) {
    return nullptr;
  }
  return [this](int number, Vector image, const Lengths& lengths, std::optional<double> proximity) {
    const nb::gil_scoped_acquire gil;
    return nb::cast<bool>(
        host_.attr("show_iterate")(number, to_numpy(std::move(image), lengths), proximity));
  };
}

void Call::note(std::string_view message) {
  const nb::gil_scoped_acquire gil;
  host_.attr("note")(python_text(message));
}

void Call::warn(std::string_view message) {
  const nb::gil_scoped_acquire gil;
  host_.attr("warn")(python_text(message));
}

void Call::show(const Preparation& preparation) {
  if (!shows_progress_ || Clock::now() < next_progress_.load()) {
    return;
  }
  next_progress_ = Clock::now() + python_interval;
  const nb::gil_scoped_acquire gil;
  host_.attr("show_progress")(
      fmt::format("{}{}{}: {} {}", preparation.name, preparation.name.empty() ? "" : ", ",
                  preparation.task, preparation.counted, preparation.pass),
      preparation.pass, preparation.most_passes);
}

void Call::show(const Progress& progress) {
  show(Preparation{progress.name, "fitting", progress.iteration, 0, "iteration"});
}

bool Call::stop_requested() const {
  if (!is_stopped_ && std::this_thread::get_id() == signalled_thread_ &&
      Clock::now() >= next_signal_check_) {
    next_signal_check_ = Clock::now() + python_interval;
    const nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) {
      pending_ = std::make_exception_ptr(nb::python_error());
      is_stopped_ = true;
    }
  }
  return is_stopped_;
}

void Call::raise_pending() const { std::rethrow_exception(pending_); }

Call::Running::Running(const Call& call) : stop_([&call] { return call.stop_requested(); }) {
  if (call.threads_) {
    earlier_threads_ = threads();
    set_threads(std::min(*call.threads_, available_cores()));
  }
}

Call::Running::~Running() {
  if (earlier_threads_) {
    set_threads(*earlier_threads_);
  }
}

}  // namespace suptomo
