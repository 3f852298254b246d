// suptomo._core: what the Python package calls. It is no part of the public interface.

#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>
#include <omp.h>
#include <pthread.h>

#include "io/formats/hdf5_file.hpp"
#include "python/binding/operators.hpp"
#include "python/binding/parts.hpp"
#include "python/binding/runs.hpp"
#include "runs/version.hpp"

namespace suptomo {
namespace {

/// A message may hold a file's name, which need not be UTF-8.
void translate_input_error(const std::exception_ptr& thrown, void* python_type) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    PyErr_SetObject(static_cast<PyObject*>(python_type), python_text(error.what()).ptr());
  }
}

std::string nearest_keyword(const std::string& keyword, const std::vector<std::string>& known) {
  return std::string(nearest_name(keyword, {known.begin(), known.end()}));
}

}  // namespace
}  // namespace suptomo

NB_MODULE(_core, module) {
  using namespace suptomo;
  // A child process would wait for ever on OpenMP's idle threads, which a fork does not copy. So
  // they are ended first, and come back when they are needed.
  pthread_atfork([] { omp_pause_resource_all(omp_pause_hard); }, nullptr, nullptr);

  PyObject* input_error = PyErr_NewExceptionWithDoc(
      "suptomo.InputError", "Bad input or options. The message names the cause and the cure.",
      PyExc_ValueError, nullptr);
  module.attr("InputError") = nb::handle(input_error);
  nb::register_exception_translator(translate_input_error, input_error);

  module.attr("version") = std::string(version);
  module.def("nearest_name", nearest_keyword);
  module.def("add_hdf5_plugins", [](nb::handle folder) { add_hdf5_plugins(text_of(folder)); });
  bind_operators(module);
  bind_parts(module);
  bind_runs(module);
}
