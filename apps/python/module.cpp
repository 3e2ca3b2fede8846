// anisofwi._core: the public C++ API, as it is. The package's Python files make it pleasant.

#include <nanobind/nanobind.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <utility>

#include "anisofwi/anisofwi.hpp"
#include "anisofwi/labels.hpp"
#include "arrays.hpp"
#include "released.hpp"

namespace {

namespace nb = nanobind;
namespace fs = std::filesystem;
using anisofwi::Job;
using anisofwi::NdArray;
using anisofwi::NdArrays;
using anisofwi::Options;
using python::released;

/// Copies of the result may be made and dropped without the GIL.
std::shared_ptr<nb::object> shared(nb::object object) {
  return {new nb::object(std::move(object)), [](nb::object* last) {
            const nb::gil_scoped_acquire gil;
            delete last;
          }};
}

void set_callback(Options& options, nb::object function) {
  options.on_iteration = [call = shared(std::move(function))](const anisofwi::Iteration& now) {
    const nb::gil_scoped_acquire gil;
    (*call)(now.stage, now.iteration, now.misfit, now.frequency, nb::cast(now.model, nb::rv_policy::copy));
  };
}

/// Messages quote the user's files, which need not be UTF-8.
std::function<void(const std::string&)> listener(nb::object function) {
  return [call = shared(std::move(function))](const std::string& text) {
    const nb::gil_scoped_acquire gil;
    (*call)(nb::bytes(text.data(), text.size()).attr("decode")("utf-8", "replace"));
  };
}

void set_listeners(Options& options, nb::object on_warning, nb::object on_text, int columns) {
  options.on_warning = listener(std::move(on_warning));
  options.on_text = listener(std::move(on_text));
  options.terminal_columns = columns;
}

void set_misfit(Options& options, nb::object function) {
  options.misfit = [call = shared(std::move(function))](const anisofwi::ShotPair& pair) {
    const nb::gil_scoped_acquire gil;
    const auto copy = [&](std::span<const double> values) {
      return NdArray{pair.shape, {values.begin(), values.end()}};
    };
    const auto [value, derivative] = nb::cast<std::pair<double, NdArray>>(
        (*call)(copy(pair.predicted), copy(pair.observed), pair.shot, pair.dt, pair.frequency));
    if (derivative.shape != pair.shape)
      throw anisofwi::InputError("the misfit's derivative must have the shape of the records");
    std::ranges::copy(derivative.values, pair.predicted.begin());
    return value;
  };
}

void bind_data(nb::module_& module) {
  using anisofwi::GridData;
  using anisofwi::ShotData;
  using anisofwi::SurveyData;
  nb::class_<GridData>(module, "GridData")
      .def(nb::init<NdArrays, std::vector<double>, std::vector<double>>())
      .def_ro("fields", &GridData::fields)
      .def_ro("spacing", &GridData::spacing)
      .def_ro("origin", &GridData::origin);
  nb::class_<ShotData>(module, "ShotData")
      .def(nb::init<std::vector<double>, NdArray, NdArrays, double>())
      .def_ro("source", &ShotData::source)
      .def_ro("receivers", &ShotData::receivers)
      .def_ro("components", &ShotData::components)
      .def_ro("t0", &ShotData::t0);
  nb::class_<SurveyData>(module, "SurveyData")
      .def(nb::init<std::vector<ShotData>, double, std::vector<double>, bool, std::vector<double>>())
      .def_ro("shots", &SurveyData::shots)
      .def_ro("dt", &SurveyData::dt)
      .def_ro("frequencies", &SurveyData::frequencies)
      .def_ro("explosion", &SurveyData::explosion)
      .def_ro("force", &SurveyData::force);

  using Keys = std::vector<std::string>;
  module.def("read_fields",
             [](const fs::path& file, const Keys& keys, const std::string& field, const Options& options) {
               return released([&] { return anisofwi::read_fields(file, {keys, field, {}}, options); });
             });
  module.def("read_records", [](const fs::path& file, const Options& options) {
    return released([&] { return anisofwi::read_records(file, options); });
  });
  module.def("write_fields", [](const fs::path& file, const GridData& data, const Options& options) {
    released([&] { anisofwi::write_fields(file, data, options); });
  });
  module.def("write_records", [](const fs::path& file, const SurveyData& data, const Options& options) {
    released([&] { anisofwi::write_records(file, data, options); });
  });
  module.def("convert", [](const fs::path& from, const fs::path& to, const Keys& keys, const std::string& field,
                           const Options& options) {
    released([&] { anisofwi::convert(from, to, {keys, field, {}}, options); });
  });
}

void bind_jobs(nb::module_& module) {
  nb::class_<Job>(module, "Job")
      .def_static("from_file", &Job::from_file)
      .def_static("from_text", &Job::from_text)
      .def_static("demo", &Job::demo)
      .def_static("starter", &Job::starter)
      .def("text", &Job::text);
  nb::class_<Options>(module, "Options")
      .def(nb::init<>())
      .def_rw("out", &Options::out)
      .def_rw("device", &Options::device)
      .def_rw("threads", &Options::threads)
      .def_rw("memory", &Options::memory)
      .def_rw("quiet", &Options::quiet)
      .def_rw("overwrite", &Options::overwrite)
      .def_rw("resume", &Options::resume)
      .def_rw("alone", &Options::alone)
      .def("set_callback", set_callback)
      .def("set_listeners", set_listeners)
      .def("set_misfit", set_misfit);

  for (const auto& [name, task] : {std::pair("model", &anisofwi::model),
                                   {"gradient", &anisofwi::gradient},
                                   {"invert", &anisofwi::invert},
                                   {"migrate", &anisofwi::migrate},
                                   {"uncertainty", &anisofwi::uncertainty}}) {
    module.def(name, [run = task](const Job& job, const Options& options) {
      return released([&] { return run(job, options).summary; });
    });
  }
  module.def("check", [](const Job& job, const Options& options) {
    return released([&] { return anisofwi::check(job, options); });
  });

  using anisofwi::Problem;
  nb::class_<Problem>(module, "Problem")
      .def("__init__", [](Problem* self, const Job& job, const Options& options,
                          int stage) { new (self) Problem(released([&] { return Problem(job, options, stage); })); })
      .def("model", &Problem::model)
      .def("truth", &Problem::truth)
      .def("unknowns", &Problem::unknowns)
      .def("misfit",
           [](const Problem& self, const NdArrays& fields) { return released([&] { return self.misfit(fields); }); })
      .def("born", [](const Problem& self, const NdArrays& change,
                      const NdArrays& fields) { return released([&] { return self.born(change, fields); }); })
      .def("born_adjoint",
           [](const Problem& self, const anisofwi::SurveyData& records, const NdArrays& fields) {
             return released([&] { return self.born_adjoint(records, fields); });
           })
      .def("gauss_newton",
           [](const Problem& self, const NdArrays& change, const NdArrays& fields) {
             return released([&] { return self.gauss_newton(change, fields); });
           })
      .def("gradient", [](const Problem& self, const NdArrays& fields) {
        anisofwi::MisfitAndGradient found = released([&] { return self.gradient(fields); });
        return std::pair(found.misfit, std::move(found.gradient));
      });
}

}  // namespace

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  const nb::exception<anisofwi::InputError> input_error(module, "InputError", PyExc_ValueError);
  const nb::exception<anisofwi::RunError> run_error(module, "RunError", PyExc_RuntimeError);
  module.def("version", anisofwi::version);
  module.def("radiation_patterns", [](const std::string& parameterization, double vp_over_vs, bool acoustic,
                                      const std::string& mode, const std::vector<double>& angles) {
    return anisofwi::radiation_patterns({parameterization, vp_over_vs, acoustic}, mode, angles);
  });
  module.def("meaning_of_unit", [](const std::string& label) {
    const std::optional<anisofwi::UnitMeaning> meaning = anisofwi::meaning_of_unit(label);
    return meaning ? std::optional(std::pair(meaning->factor, meaning->unit)) : std::nullopt;
  });
  module.def("meaning_of_axis", anisofwi::meaning_of_axis);
  bind_jobs(module);
  bind_data(module);
}
