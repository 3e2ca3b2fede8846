#include "inversion/misfit.hpp"

#include <cmath>

namespace anisofwi {
namespace {

int traces_per_shot(const Survey& survey) {
  return count_of(survey.components) * padded_receivers(survey);
}

}  // namespace

LeastSquaresMisfit::LeastSquaresMisfit(Device& device, const Survey& survey, const Band& band)
    : device_(device),
      filter_(device, band, survey.longest_axis(), traces_per_shot(survey)),
      observed_(device, product(traces_per_shot(survey), survey.most_samples())) {}

int LeastSquaresMisfit::pitch(const Survey& survey, const Band& band) {
  return TraceFilter::pitch(band, survey.longest_axis());
}

double LeastSquaresMisfit::bytes(const Survey& survey, const Band& band, bool whole_records) {
  // Spectra, and as much again for the transform's workspace.
  const int spectra = whole_records && !band.passes_all() ? 2 * pitch(survey, band) : 0;
  return static_cast<double>(product(sizeof(float), traces_per_shot(survey), survey.most_samples() + spectra));
}

LeastSquaresMisfit::Result LeastSquaresMisfit::evaluate(const DeviceRecords& records, int slot, const Shot& shot,
                                                        const Record& observed, bool differentiate) {
  const int samples = shot.time.samples;
  const int receivers = count_of(shot.receivers);
  const int traces = records.components * records.receivers;
  observed_.upload(observed);
  for (int component = 0; component < records.components; ++component) {
    device_.run(kernels::BlendRows{{samples, receivers},
                                   1.0F,
                                   records.traces(slot, component),
                                   records.pitch,
                                   -1.0F,
                                   observed_.data() + product(component, receivers, samples),
                                   samples});
  }
  float* residual = records.traces(slot);
  filter_.apply(residual, samples);
  const double energy = device_.sum_of_squares(residual, product(traces, records.pitch));
  Result result{0.5 * shot.time.step * energy};

  const double typical = std::sqrt(energy / static_cast<double>(observed.size()));
  if (differentiate && typical > 1e-35) {
    const auto factor = static_cast<float>(1.0 / typical);
    device_.run(kernels::BlendRows{{samples, traces}, factor, residual, records.pitch, 0.0F, residual, records.pitch});
    filter_.apply(residual, samples);
    result.derivative_scale = shot.time.step / factor;
  }
  return result;
}

}  // namespace anisofwi
