// suptomo._core: what the Python package calls. It is no part of the public interface.

#include <dlfcn.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>
#include <omp.h>
#include <pthread.h>

#include "io/formats/hdf5/hdf5_file.hpp"
#include "python/binding/built_parts.hpp"
#include "python/binding/experiments.hpp"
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

/// Says whether the OpenMP runtime in use is LLVM's, which may also stand in for GCC's.
bool uses_llvm_openmp() {
  Dl_info library{};
  void* handle = dladdr(reinterpret_cast<void*>(&omp_pause_resource_all), &library) != 0
                     ? dlopen(library.dli_fname, RTLD_LAZY | RTLD_NOLOAD)
                     : nullptr;
  return handle != nullptr && dlsym(handle, "kmp_get_blocktime") != nullptr;
}

/// A child process would wait for ever on GCC's idle threads, which a fork does not copy. So they
/// are ended first, and come back when they are needed. LLVM's runtime sees to forks itself, and
/// would deadlock if it were paused within one.
void prepare_for_forks() {
  if (!uses_llvm_openmp()) {
    pthread_atfork([] { omp_pause_resource_all(omp_pause_hard); }, nullptr, nullptr);
  }
}

}  // namespace
}  // namespace suptomo

NB_MODULE(_core, module) {
  using namespace suptomo;
  prepare_for_forks();

  PyObject* input_error = PyErr_NewExceptionWithDoc(
      "suptomo.InputError", "Bad input or options. The message names the cause and the cure.",
      PyExc_ValueError, nullptr);
  module.attr("InputError") = nb::handle(input_error);
  nb::register_exception_translator(translate_input_error, input_error);

  module.attr("version") = std::string(version);
  module.def("nearest_name", nearest_keyword);
  module.def("add_hdf5_plugins", [](nb::handle folder) { add_hdf5_plugins(text_of(folder)); });
  bind_operators(module);
  bind_built_parts(module);
  bind_parts(module);
  bind_runs(module);
  bind_experiments(module);
}
