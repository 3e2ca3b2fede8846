#pragma once

#include <random>

#include "inversion/posterior/posterior.hpp"
#include "run/execution.hpp"
#include "tests/support/experiment.hpp"
#include "tests/support/field_jobs.hpp"

namespace anisofwi {

/// A job with its data, ready for the parts of an inversion to be called one by one.
struct Planned {
  Planned(const std::string& text, const Keys& keys, const std::filesystem::path& directory = {},
          Task task = Task::invert)
      : plan(make_plan(parse_job("job", text, directory, keys), task, workforce.host_memory, progress)),
        execution(plan, workforce, progress),
        problem{plan.model,
                plan.stages,
                plan.bounds.value(),
                execution.modelling(),
                *workforce.devices.front(),
                journal,
                progress,
                0.0,
                {},
                plan.logs},
        stage(plan.stages.back()),
        rules(stage, problem.bounds, plan.model, problem.device) {}

  Communicator alone;
  Progress progress{Verbosity::silent};
  Workforce workforce = make_cpu_workforce(alone, 1, {});
  Journal journal;
  Plan plan;
  Execution execution;
  InversionProblem problem;
  const Stage& stage;
  UpdateRules rules;
};

/// A survey at the surface of the folds, which takes a few milliseconds for each frequency.
inline std::string small_folds() {
  return R"(physics = "helmholtz"
[grid]
nx = 61
nz = 21
dx = 50.0
[model]
vnmo = { top = 1900.0, bottom = 3650.0 }
[truth]
builtin = "folds"
[survey]
sources = { x = 100.0, z = 50.0, step = 400.0, count = 8 }
receivers = { x = 0.0, z = 50.0, step = 50.0, count = 61 }
[wavelet]
ricker = 6.0
)";
}

inline Vector random_vector(std::size_t size, double deviation, unsigned seed) {
  std::mt19937 generator(seed);
  Vector values(size);
  for (double& value : values) value = std::normal_distribution(0.0, deviation)(generator);
  return values;
}

/// What is left of f(x + h·v) − f(x) − h·slope when h is halved: a quarter, if `slope` is the derivative along v.
inline double taylor_ratio(const std::function<Vector(double)>& along, const Vector& slope, double step) {
  const Vector origin = along(0.0);
  const auto remainder = [&](double h) {
    const Vector left = plus_scaled(plus_scaled(along(h), -1.0, origin), -h, slope);
    return std::sqrt(dot_product(left, left));
  };
  return remainder(step) / remainder(0.5 * step);
}

}  // namespace anisofwi
