#include "migration/time_migration.hpp"

#include <algorithm>
#include <utility>

namespace anisofwi {

AdjointImages migrate_in_time(ShotRunner& runner, const Model& model, const Survey& survey,
                              const RecordSource& observed, const Stage& stage, const SourceFilters& source,
                              const OffsetClasses& classes) {
  AdjointImages result;
  result.images.reserve(product(classes.count(), model.grid.size()));
  for (int index = 0; index < classes.count(); ++index) {
    const HostMisfit residual_of_class = [&](int number, Samples& predicted, const Samples& data) {
      const Shot& shot = survey.shots[number];
      const int length = shot.time.samples;
      const ShotFit fit(shot, stage, data);
      const Samples direct = fit.weighted(source.taps.convolve(source.of(number), predicted, length));
      Samples residual = fit.weighted(data);
      const double energy = dot_product(direct, direct);
      const double scale = energy > 0.0 ? dot_product(direct, residual) / energy : 0.0;
      for (std::size_t trace = 0; trace < residual.size() / length; ++trace) {
        const bool belongs = classes.of(shot.source, shot.receivers[trace % shot.receivers.size()]) == index;
        for (std::size_t i = trace * length; i < (trace + 1) * length; ++i)
          residual[i] = belongs ? residual[i] - scale * direct[i] : 0.0;
      }
      predicted = source.taps.correlate(source.of(number), fit.weighted(std::move(residual)), length);
      return 0.0;
    };
    Imaging imaging = migration_imaging;
    imaging.illumination = index == 0;
    Sensitivity found = runner.evaluate(model, observed, stage.band, imaging, residual_of_class).sensitivity;
    if (index == 0) result.illumination = std::move(found.illumination);
    std::ranges::transform(found.gradient.at(Property::vp), model.stored.at(Property::vp),
                           std::back_inserter(result.images), std::multiplies<>());
  }
  return result;
}

}  // namespace anisofwi
