#include "physics/elastic/scheme.hpp"

#include <cmath>

#include "physics/elastic/coefficients.hpp"

namespace anisofwi::elastic {
namespace {

namespace k = kernels::elastic;

Top top_of(const Model& model, const ElasticOptions& options) {
  if (!options.free_surface) return Top::absorbing;
  for (int ix = 0; ix < model.grid.x.count; ++ix) {
    if (model.node(model.grid.index(ix, 0)).vs != 0.0) return Top::solid_surface;
  }
  return Top::fluid_surface;
}

/// The grid of the coefficients, which is smaller than the scheme's if the model is a sample.
PaddedGrid padded_for(const Model& model, const ElasticOptions& options) {
  return {miniature(model.grid, options.whole_grid.value_or(model.grid)), top_of(model, options), options.order / 2};
}

/// The P-wave phase speed is highest along an axis or, where delta exceeds epsilon, near 45 degrees.
Field fastest_speeds(const Model& model) {
  Field speeds;
  speeds.reserve(model.grid.size());
  for (const Thomsen<double> node : model.nodes()) {
    const Stiffness<double> c = stiffness_of(node);
    speeds.push_back(std::sqrt(std::max({c.c11, c.c33, DiagonalModuli(c).p}) / c.rho));
  }
  return speeds;
}

/// What the kernels' differences must be multiplied by to give derivatives, per metre.
double derivative_scale(const PaddedGrid& padded) {
  return kernels::staggered_weight(padded.radius, 1) / padded.grid.x.step;
}

}  // namespace

Scheme::Scheme(const Model& model, const Survey& shots, const Wavelet& wavelet, const ElasticOptions& options)
    : survey(shots),
      padded(options.whole_grid.value_or(model.grid), top_of(model, options), options.order / 2),
      coefficients(model, padded_for(model, options)),
      time(make_time_grid(wavelet, survey.end_time(), stable_time_step(padded_for(model, options), coefficients))),
      stiffness_scale(square(derivative_scale(padded) * time.step) / unit_density) {
  coefficients.scale_stiffness(stiffness_scale);
  if (options.skip_quiet_nodes && !options.whole_grid) arrivals.emplace(model.grid, fastest_speeds(model));

  // An explosion is the stress −w·δ. A force enters the once-integrated equation as its running sum.
  const SourceSeries series = source_series(wavelet, time);
  double peak = 0.0;
  for (const double value : series.values) peak = std::max(peak, std::abs(value));
  const bool explosion = survey.mechanism.explosion;
  for (const double value : explosion ? series.values : series.running_sum) {
    source.push_back(peak > 0.0 ? static_cast<float>((explosion ? -value : value) / peak) : 0.0F);
  }
  unit_displacement = peak * square(time.step) / (unit_density * model.grid.x.step * model.grid.z.step) *
                      (explosion ? derivative_scale(padded) : 1.0);
}

std::vector<kernels::RowRange> Scheme::active_rows(int shot) const {
  const int strips = padded.layout.strips;
  if (!arrivals) return std::vector<kernels::RowRange>(product(time.segments, strips), {0, padded.rows()});

  const std::vector<float> from_source = arrivals->from({&survey.shots[shot].source, 1});
  const std::vector<float> to_receivers = arrivals->from(survey.shots[shot].receivers);
  const double segment_time = time.stride * time.step;
  std::vector<kernels::RowRange> ranges(product(time.segments, strips));
  static_assert(EarliestArrivals::cell_nodes == kernels::halo && absorbing_nodes % kernels::halo == 0);
  for (int strip = 0; strip < strips; ++strip) {
    for (int row = 0; row < padded.rows(); row += kernels::halo) {
      float inward = HUGE_VALF;
      float outward = HUGE_VALF;
      for (int lane = 0; lane < kernels::strip_width; lane += EarliestArrivals::cell_nodes) {
        const std::size_t cell = arrivals->cell_of(row - padded.left, strip * kernels::strip_width + lane - padded.top);
        inward = std::min(inward, from_source[cell]);
        outward = std::min(outward, to_receivers[cell]);
      }
      const auto segments_in = [&](double seconds) {
        return static_cast<int>(std::min<double>(seconds / segment_time, time.segments));
      };
      for (int segment = segments_in(inward); segment < time.segments - segments_in(outward); ++segment) {
        kernels::RowRange& range = ranges[product(segment, strips) + strip];
        range = {range.end == 0 ? row : range.first, row + kernels::halo};
      }
    }
  }
  return ranges;
}

std::vector<PointTerm> Scheme::source_terms(int shot, int slot) const {
  const Point& position = survey.shots[shot].source;
  const Mechanism& mechanism = survey.mechanism;
  if (mechanism.explosion) return {{slot, position, k::sxx, 0, 1.0}};
  return {{slot, position, k::ux, 0, mechanism.x}, {slot, position, k::uz, 0, mechanism.z}};
}

std::vector<Recorder::Output> Scheme::outputs() const {
  // Step n leaves displacement at level n + 1, and the running sum of stress at n + ½. Pressure is −(σxx + σzz) / 2.
  const double unit_summed_stress = unit_displacement * derivative_scale(padded) / stiffness_scale * time.step;
  std::vector<Recorder::Output> result;
  for (const Component component : survey.components) {
    const bool velocity = component == Component::vx || component == Component::vz;
    result.push_back(component == Component::p ? Recorder::Output{{0.5, true}, -0.5 * unit_summed_stress}
                                               : Recorder::Output{{1.0, velocity}, unit_displacement});
  }
  return result;
}

int field_of(Component component) {
  if (component == Component::p) return k::sxx;
  return component == Component::ux || component == Component::vx ? k::ux : k::uz;
}

ImageLayout::ImageLayout(const PaddedGrid& padded, const Imaging& imaging)
    : density(padded.floats_per_shot(k::stiffness_fields)),
      illumination(density + (imaging.density ? padded.floats_per_shot(k::displacement_fields) : 0)),
      size(illumination + (imaging.illumination ? padded.floats_per_shot(1) : 0)) {}

}  // namespace anisofwi::elastic
