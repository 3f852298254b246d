#include "python/binding/experiments.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "runs/slurm.hpp"
#include "runs/suite/report.hpp"
#include "runs/suite/suite.hpp"
#include "runs/suite/tables.hpp"

namespace suptomo {
namespace {

Status status_named(std::string_view name) {
  for (const Status status : {Status::compatible, Status::iteration_limit, Status::stalled}) {
    if (to_string(status) == name) {
      return status;
    }
  }
  return Status::converged;
}

/// Wraps a suptomo._functions.Functions. What a user's function raises ends the experiment.
class PythonFunctions final : public OwnFunctions {
 public:
  explicit PythonFunctions(nb::handle functions) : functions_(functions) {}

  Description describe(const std::string& function, const Json& options) override {
    const nb::gil_scoped_acquire gil;
    const auto [problem, fingerprint, takes_epsilon] =
        nb::cast<std::tuple<std::string, std::string, bool>>(
            functions_.attr("describe")(function, to_text(options)));
    require(problem.empty(), "{}", problem);
    return {fingerprint, takes_epsilon};
  }

  Result run(const std::string& function, Arguments arguments) override {
    const nb::gil_scoped_acquire gil;
    ScanInMemory& scan = arguments.scan;
    const nb::tuple result(functions_.attr("run")(
        function, to_numpy(std::move(scan.values), scan.lengths), to_text(scan.geometry),
        to_text(arguments.options), arguments.epsilon, arguments.seed, arguments.lengths));
    Vector image = copy_of(result[0]);
    require(image.allFinite(), "the image holds NaN or Inf: take smaller steps");
    return {std::move(image),
            {.status = status_named(nb::cast<std::string>(result[1])),
             .iterations = nb::cast<int>(result[2])}};
  }

 private:
  nb::handle functions_;
};

/// An experiment between the calls that Python makes on it.
class BoundExperiment {
 public:
  BoundExperiment(nb::handle host, const nb::bytes& text, nb::handle folder, nb::handle out,
                  nb::handle functions)
      : functions_(functions), out_(text_of(out)) {
    Call call(host);
    const Path home = text_of(folder);
    ExperimentFile file = parse_experiment({text.c_str(), text.size()});
    suite_ = call.run(
        [&] { return std::make_unique<Suite>(std::move(file), home, out_, call, &functions_); });
  }

  void perform(nb::handle host, const std::string& shard) const {
    Call call(host);
    call.run([&] {
      prepare_folder(out_);
      perform_jobs(suite_->jobs(), parse_shard(shard), call);
    });
  }

  /// Writes the report, and gives the summary and the troubles as JSON.
  [[nodiscard]] std::string gather(nb::handle host) const {
    return to_text(Call(host).run([&]() -> Json {
      if (const std::vector<std::string> missing = unfinished(suite_->jobs()); !missing.empty()) {
        return {{"missing", missing}};
      }
      const ExperimentResults results = suite_->results();
      write_experiment_report(results);
      return {{"summary", Json(summary_table(results))},
              {"warnings", results.warnings},
              {"failures", results.failures}};
    }));
  }

  [[nodiscard]] nb::str submit(nb::handle host, nb::handle command, std::optional<int> tasks,
                               std::vector<std::string> options, bool only_prints) const {
    Call call(host);
    std::string printed;
    submit_jobs({tasks, std::move(options), only_prints}, text_of(command), suite_->jobs().size(),
                out_, call, [&](std::string_view text) { printed += text; });
    return python_text(printed);
  }

 private:
  PythonFunctions functions_;
  Path out_;
  std::unique_ptr<Suite> suite_;
};

}  // namespace

void bind_experiments(nb::module_& module) {
  nb::class_<BoundExperiment>(module, "Suite")
      .def(nb::init<nb::handle, const nb::bytes&, nb::handle, nb::handle, nb::handle>(),
           nb::keep_alive<1, 6>())
      .def("perform", &BoundExperiment::perform)
      .def("gather", &BoundExperiment::gather)
      .def("submit", &BoundExperiment::submit, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(),
           nb::arg());
}

}  // namespace suptomo
