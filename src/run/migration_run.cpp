#include "run/migration_run.hpp"

#include <utility>

#include "io/model_file.hpp"

namespace anisofwi {

// A Gaussian of a quarter wavelength leaves under 1% of a reflection at normal incidence.
MigrationRun::MigrationRun(const Plan& plan)
    : options_(plan.migration),
      wavelength_(mean_wavelength(plan.model, std::min(plan.peak_frequency, 0.7 * plan.stages.front().band.max))),
      model_(smoothed(plan.model, options_.smooth.value_or(0.25 * wavelength_))),
      classes_(plan.survey, plan.model.grid, options_) {}

Migration MigrationRun::finish(AdjointImages found, const std::filesystem::path& file) const {
  Migration result = make_gathers(model_.grid, classes_, std::move(found), wavelength_, options_);
  if (file.empty()) return result;
  write_arrays(file, model_.grid, {{"image", &result.image}, {"gathers", &result.gathers}},
               {{"offset0", result.offsets[0]}, {"doffset", result.offsets[1] - result.offsets[0]}});
  return result;
}

}  // namespace anisofwi
