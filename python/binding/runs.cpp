#include "python/binding/runs.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "io/formats/matrix_market.hpp"
#include "python/binding/built_parts.hpp"
#include "python/binding/operators.hpp"
#include "python/binding/parts.hpp"
#include "runs/center_trials.hpp"
#include "runs/evaluation.hpp"
#include "runs/input/geometry_json.hpp"
#include "runs/input/scan_setting_list.hpp"
#include "runs/plans/plan_report.hpp"
#include "runs/plans/plan_run.hpp"
#include "runs/plans/plan_tables.hpp"
#include "runs/reconstruction.hpp"
#include "runs/simulation.hpp"
#include "runs/system_run.hpp"

namespace suptomo {
namespace {

/// A scan's `geometry` has the rays too, so that it also describes a projector.
Settings with_rays(Settings settings, GeometryRequest& request) {
  append(settings, {field_setting("rays", request.given.rays, "Rays in a view, as a check")},
         "Geometry");
  return settings;
}

/// Lists the settings of a function as JSON.
std::string describe_settings(const std::string& function) {
  ReconstructionRequest reconstruction;
  SimulationRequest simulation;
  SystemRequest system;
  PlanRequest plan;
  CenterRequest center;
  OutputRequest output;
  GivenParameters given;
  ScanRequest& scan = reconstruction.scan;
  const Settings settings = function == "reconstruct"
                                ? with_rays(settings_of(reconstruction), scan.geometry)
                            : function == "read_scan" ? settings_of(scan)
                            : function == "evaluate"  ? with_rays(settings_of(scan), scan.geometry)
                            : function == "center"   ? with_rays(settings_of(center), scan.geometry)
                            : function == "save"     ? settings_of(output)
                            : function == "simulate" ? settings_of(simulation)
                            : function == "solve"    ? settings_of(system)
                            : function == "plan"     ? plan_settings(plan, given)
                            : function == "Projector" ? projector_settings(scan.geometry)
                                                      : part_settings(function, given);
  Json described = Json::array();
  for (const Setting& each : settings) {
    described.push_back({each.name, each.type, each.help, each.fallback});
  }
  return to_text(described);
}

DatasetPointer dataset_of(nb::handle array) {
  return array.is_none() ? nullptr : memory_dataset(view_of(array));
}

/// The source is an array, or the name of a file.
void take_scan(const Call& call, nb::handle source, ScanRequest& request) {
  const bool is_file = nb::isinstance<nb::str>(source);
  request.file = is_file ? text_of(source) : "the sinogram";
  request.array = is_file ? nullptr : dataset_of(source);
  request.flat_array = dataset_of(call.array("flat"));
  request.flat_after_array = dataset_of(call.array("flat_after"));
  request.dark_array = dataset_of(call.array("dark"));
  take_angles(call, request.geometry);
}

nb::tuple reconstruct_request(nb::handle host, nb::handle source) {
  Call call(host);
  ReconstructionRequest request;
  call.apply(with_rays(settings_of(request), request.scan.geometry));
  take_scan(call, source, request.scan);
  KeptResult kept{call.on_iterate()};
  request.method.weights = copy_of(call.array("weights"));
  request.method.start = copy_of(call.array("start"));
  request.prior.mask = copy_of(call.array("support"));
  request.method.factors.array = dataset_of(call.array("factors"));
  request.method.background.array = dataset_of(call.array("background"));
  request.method.own = own_steering_of(host, kept.iterate_lengths);
  const RunRecord record = call.run([&] { return reconstruct_in_memory(request, kept, call); });
  return nb::make_tuple(to_numpy(std::move(kept.image), kept.lengths),
                        result_text(record, kept.history));
}

nb::tuple read_scan(nb::handle host, nb::handle source) {
  Call call(host);
  ScanRequest request;
  call.apply(settings_of(request));
  take_scan(call, source, request);
  ScanInMemory scan = call.run([&] { return read_scan_into_memory(request, call); });
  return nb::make_tuple(to_numpy(std::move(scan.values), scan.lengths), to_text(scan.geometry));
}

nb::tuple center_trials(nb::handle host, nb::handle source) {
  Call call(host);
  CenterRequest request;
  call.apply(with_rays(settings_of(request), request.scan.geometry));
  take_scan(call, source, request.scan);
  CenterTrials trials;
  Vector images = call.run([&] {
    trials = try_centers(request, call);
    return trials.slices.whole();
  });
  return nb::make_tuple(trials.centers, to_numpy(std::move(images), trials.slices.lengths()));
}

/// `record` is the text of the result's own record, which says where the voxels lie.
void save_image(nb::handle host, nb::handle image, const std::string& record, nb::handle folder) {
  Call call(host);
  OutputRequest request;
  call.apply(settings_of(request));
  const DatasetPointer values = dataset_of(image);
  const Path path = text_of(folder);
  call.run([&] {
    const Lengths& lengths = values->shape();
    RunRecord written = record_from(Json::parse(record)).value_or(RunRecord{});
    const SlicedImage sliced{
        {lengths.size() > 1 ? static_cast<int>(lengths.end()[-2]) : 1,
         static_cast<int>(lengths.back())},
        values->is_stack() ? std::optional(static_cast<int>(lengths[0])) : std::nullopt,
        [&](int slice) { return to_array(values->read(0, slice)).values; },
        written.voxels.value_or(Calibration{})};
    FileSet files;
    add_image_files(files, path, formats_of(request), sliced, written);
    files.commit();
    return true;
  });
}

nb::tuple simulate_scan(nb::handle host) {
  Call call(host);
  SimulationRequest request;
  call.apply(settings_of(request));
  take_angles(call, request.geometry);
  request.phantom_array = dataset_of(call.array("phantom"));
  request.factors.array = dataset_of(call.array("factors"));
  request.background.array = dataset_of(call.array("background"));
  Simulation made = call.run([&] { return run_simulation(request, call); });
  const ScanGeometry& plane = made.geometry.plane;
  Lengths data = {plane.views(), plane.rays};
  Lengths image = {made.grid.plane.size, made.grid.plane.size};
  if (made.geometry.rows > 0) {
    data.insert(data.begin() + 1, made.geometry.rows);
    image.insert(image.begin(), made.grid.slices);
  }
  const bool is_volume = made.geometry.rows > 0 && request.geometry.settings().is_volume();
  return nb::make_tuple(
      to_numpy(std::move(made.sinogram), data),
      to_text(is_volume ? stack_json(made.geometry, made.grid)
                        : slice_json(made.geometry, made.grid.plane)),
      to_numpy(std::move(made.phantom), image),
      made.counts.size() > 0 ? to_numpy(std::move(made.counts), data) : nb::none(), made.flat);
}

/// The source and the truth may be None.
std::string evaluate_image(nb::handle host, nb::handle source, nb::handle image, nb::handle truth,
                           std::optional<std::uint64_t> tumors) {
  Call call(host);
  const Lengths lengths = view_of(image).shape;
  Evaluation evaluation{
      .lengths = {lengths.size() > 2 ? static_cast<int>(lengths.front()) : 1,
                  static_cast<int>(lengths.end()[-2]), static_cast<int>(lengths.back())},
      .image = copy_of(image),
      .truth = truth.is_none() ? Vector() : copy_of(truth, lengths, "the truth"),
      .tumors = tumors};
  if (source.is_none()) {
    return to_text(call.run([&] { return evaluate(evaluation, nullptr); }));
  }
  ScanRequest request;
  call.apply(with_rays(settings_of(request), request.geometry));
  take_scan(call, source, request);
  return to_text(call.run([&] {
    const ScanInput input(open_scan(request, call), call);
    return evaluate(evaluation, &input);
  }));
}

/// Brings what the method was given into the order of a volume's projector.
void pack_method(const Operator& system, MethodRequest& method) {
  method.own.asked = system.packed->grid();
  method.start = system.pack_image(method.first_iterate(system.image_lengths));
  method.start_file.clear();
  for (RayValues* given : {&method.factors, &method.background}) {
    if (const Vector values = given->values(system.system->rows()); values.size() > 0) {
      given->array =
          table_dataset(system.pack_data(values)
                            .cast<double>()
                            .reshaped<Eigen::RowMajor>(system.data_lengths.front(), Eigen::AutoSize)
                            .array());
    }
  }
}

/// `lengths` are those of the unknowns, which may be an image although the operator is a matrix.
nb::tuple solve_system(nb::handle host, Operator system, const Lengths& lengths) {
  Call call(host);
  SystemRequest request;
  call.apply(settings_of(request));
  system.image_lengths = lengths;
  const auto on_rows = [&](const char* name) {
    const nb::object array = call.array(name);
    return array.is_none() ? Vector() : system.pack_data(copy_of(array, system.data_lengths, name));
  };
  const auto on_unknowns = [&](const char* name) {
    const nb::object array = call.array(name);
    return array.is_none() ? Vector() : system.pack_image(copy_of(array, lengths, name));
  };
  request.data = on_rows("data");
  request.at_least = with_endless_bounds(on_rows("at_least"));
  request.at_most = with_endless_bounds(on_rows("at_most"));
  request.cost = on_unknowns("cost");
  request.method.weights = on_unknowns("weights");
  request.method.own = own_steering_of(host, lengths);
  request.shape.assign(lengths.begin(), lengths.size() > 1 ? lengths.end() : lengths.begin());
  request.method.start = copy_of(call.array("start"));
  request.method.factors.array = dataset_of(call.array("factors"));
  request.method.background.array = dataset_of(call.array("background"));
  if (system.packed != nullptr) {
    pack_method(system, request.method);
  }

  KeptResult kept;
  if (const KeptResult::OnIterate show = call.on_iterate()) {
    kept.on_iterate = [&, show](int number, Vector image, const Lengths& /*packed*/,
                                std::optional<double> proximity) {
      return show(number, system.unpack_image(std::move(image)), lengths, proximity);
    };
  }
  const RunRecord record =
      call.run([&] { return record_system(*system.system, "", request, {.kept = &kept}, call); });
  return nb::make_tuple(to_numpy(system.unpack_image(std::move(kept.image)), lengths),
                        result_text(record, kept.history),
                        record.multipliers.size() > 0
                            ? to_numpy(system.unpack_data(record.multipliers), system.data_lengths)
                            : nb::none());
}

/// The matrix is an Operator or the name of a file. The structures are pairs of a name and an array
/// of rows, or the name of a file. The prescription is the name of a file, or else `table` is its
/// text.
PlanRequest plan_request(nb::handle matrix, nb::handle structures, nb::handle prescription,
                         const std::string& table) {
  PlanRequest request{.prescription = text_of(prescription), .prescription_text = table};
  if (nb::isinstance<Operator>(matrix)) {
    const auto* stored =
        dynamic_cast<const MatrixOperator*>(nb::cast<const Operator&>(matrix).system.get());
    require(stored != nullptr, "a projector is no dose matrix: give a matrix");
    request.influence = *stored;
  } else {
    request.matrix = text_of(matrix);
  }
  if (nb::isinstance<nb::str>(structures)) {
    request.structures = text_of(structures);
    return request;
  }
  for (const auto& [name, rows] :
       nb::cast<std::vector<std::pair<std::string, nb::object>>>(structures)) {
    std::vector<int> voxels(nb::len(rows));
    view_of(rows).copy_to(voxels.data());
    request.structure_list.push_back({name, {voxels.begin(), voxels.end()}});
  }
  return request;
}

nb::tuple plan_case(nb::handle host, nb::handle matrix, nb::handle structures,
                    nb::handle prescription, const std::string& table, bool is_example,
                    bool takes_stored_weights) {
  Call call(host);
  PlanRequest request = plan_request(matrix, structures, prescription, table);
  GivenParameters given;
  call.apply(plan_settings(request, given));
  Vector weights = copy_of(call.array("weights"));
  const BoundsOptions options = plan_options(given, takes_stored_weights || weights.size() > 0);
  const KeptResult::OnIterate on_iterate = call.on_iterate();
  const auto show = [&](const Iteration& iteration) {
    return !on_iterate || on_iterate(iteration.number, iteration.image, {iteration.image.size()},
                                     iteration.proximity);
  };
  Json tables;
  PlanSolution result = call.run([&] {
    const PlanCase planned = is_example ? example_plan_case() : load_plan_case(request, call);
    PlanSolution made = takes_stored_weights
                            ? judge_weights(planned, options, stored_weights_of(planned))
                        : weights.size() > 0 ? judge_weights(planned, options, std::move(weights))
                                             : run_plan(planned, options, call, {show});
    tables = plan_contents(planned, options, made);
    return made;
  });
  const Lengths beamlets = {result.plan.weights.size()};
  const Lengths voxels = {result.plan.dose.size()};
  return nb::make_tuple(to_numpy(std::move(result.plan.weights), beamlets),
                        to_numpy(std::move(result.plan.dose), voxels), to_text(tables),
                        result.arrival.multipliers.size() > 0
                            ? to_numpy(std::move(result.arrival.multipliers), voxels)
                            : nb::none());
}

}  // namespace

void bind_runs(nb::module_& module) {
  module.def("describe_settings", describe_settings);
  module.def("reconstruct", reconstruct_request);
  module.def("read_scan", read_scan);
  module.def("center", center_trials);
  module.def("save", save_image);
  module.def("simulate", simulate_scan);
  module.def("evaluate", evaluate_image, nb::arg(), nb::arg().none(), nb::arg(), nb::arg().none(),
             nb::arg().none());
  module.def("solve", solve_system);
  module.def("plan", plan_case);
}

}  // namespace suptomo
