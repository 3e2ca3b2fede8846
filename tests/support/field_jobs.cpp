#include "tests/support/field_jobs.hpp"

#include <fmt/core.h>

namespace anisofwi {

const Keys FieldJobs::truth = {"truth.vp={top=2450,bottom=2750}", "truth.vs=1400", "truth.epsilon=0.1"};
const Keys FieldJobs::ricker = {"wavelet.ricker=6"};

std::string FieldJobs::transmission(const std::string& physics) {
  return fmt::format(
      R"(physics = "{}"
[grid]
nx = 31
nz = 19
dx = 26.0
[model]
vp = {{ top = 2400.0, bottom = 2600.0 }}
epsilon = 0.1
{}
[survey]
sources = {{ x = 105.0, z = 30.0, step = 290.0, count = 3 }}
receivers = {{ x = 0.0, z = 450.0, step = 52.0, count = 16 }}
duration = 1.0
dt = 0.008
[[stage]]
update = ["vp"]
iterations = 4
{}
)",
      physics,
      physics == "elastic" ? "vs = 1400.0" : (physics == "helmholtz" ? "" : "[numerics]\nabsorbing_nodes = 16"),
      physics == "helmholtz" ? "frequencies = [4.0, 7.0]" : "max_frequency = 12.0");
}

std::string FieldJobs::warnings_of(Result (*task)(const Job&, const Options&), const std::string& text,
                                   const Keys& keys) const {
  std::string lines;
  const nlohmann::json summary = nlohmann::json::parse(task(job(text, keys), into("warned")).summary);
  for (const nlohmann::json& warning : summary["warnings"]) lines += warning.get<std::string>() + "\n";
  return lines;
}

Keys FieldJobs::record(const std::string& physics, const Keys& keys) const {
  model(job(transmission(physics == "helmholtz" ? "pseudo-analytic" : physics),
            Keys{"model.vp={top=2450,bottom=2750}"} + keys),
        into("data"));
  return {"data.file=data/data.h5"};
}

}  // namespace anisofwi
