#include "tests/pseudo_analytic/pure_p_experiment.hpp"

#include <cmath>
#include <utility>

namespace anisofwi {
namespace {

struct Ricker {
  double frequency;

  [[nodiscard]] double phase(double t) const { return pi * (frequency * t - 1.5); }
  [[nodiscard]] double value(double t) const { return (1.0 - 2.0 * square(phase(t))) * std::exp(-square(phase(t))); }
  [[nodiscard]] double rate(double t) const {
    const double s = phase(t);
    return std::abs(s) > 5.0 ? 0.0 : 2.0 * pi * frequency * s * (2.0 * s * s - 3.0) * std::exp(-s * s);
  }
};

double phase_speed(const Rock& rock, const Point& direction) {
  const double tilt = rock.tilt * pi / 180.0;
  const double azimuth = rock.azimuth * pi / 180.0;
  const double along = square(std::sin(tilt) * (std::cos(azimuth) * direction.x + std::sin(azimuth) * direction.y) +
                              std::cos(tilt) * direction.z);
  return rock.vp * std::sqrt(along + (1.0 + 2.0 * rock.epsilon) * (1.0 - along) +
                             2.0 * (rock.delta - rock.epsilon) * along * (1.0 - along));
}

/// A sum of plane waves of speed c and delay a = n·x / c:
///   p = vp²/(4π²) ∫ w′(t − τ) (G(τ) − G(0)) dτ,   G(τ) = ∮ ln|τ − a| / c² dθ.
std::vector<double> from_line(const Rock& rock, const Point& offset, const Ricker& wavelet, const TimeAxis& time) {
  constexpr int angles = 800;
  const double cell = 0.0125 / wavelet.frequency;
  std::vector<double> g(static_cast<std::size_t>(time.end() / cell) + 2);
  for (int angle = 0; angle < angles; ++angle) {
    const Point n{std::cos(pi * (angle + 0.5) / angles), 0.0, std::sin(pi * (angle + 0.5) / angles)};
    const double c = phase_speed(rock, n);
    const double a = (n.x * offset.x + n.z * offset.z) / c;
    const auto integral = [&](double tau) {
      return (tau - a) * std::log(std::abs(tau - a)) + (tau + a) * std::log(std::abs(tau + a));
    };
    double below = integral(-0.5 * cell);
    for (int i = 0; i < count_of(g); ++i) {
      const double above = integral((i + 0.5) * cell);
      g[i] += (above - std::exchange(below, above)) * pi / (angles * c * c);
    }
  }
  std::vector<double> trace(time.samples);
  for (int n = 0; n < time.samples; ++n) {
    for (int i = 0; i < count_of(g); ++i)
      trace[n] += square(rock.vp / (2.0 * pi)) * wavelet.rate(time.at(n) - i * cell) * (g[i] - g[0]);
  }
  return trace;
}

///   p = vp²/(8π² r) ∮ w(t) / c² dφ − vp²/(16π²) ∮ w′(t − |a|) / c³ dΩ, the first around the circle where a = 0.
std::vector<double> from_point(const Rock& rock, const Point& offset, const Ricker& wavelet, const TimeAxis& time) {
  constexpr int rings = 120;
  constexpr int angles = 20;
  const double r = std::hypot(offset.x, offset.y, offset.z);
  const double dip = std::acos(offset.z / r);
  const double bearing = std::atan2(offset.y, offset.x);
  const auto speed = [&](double cosine, int angle) {
    const double u = std::sqrt(1.0 - cosine * cosine) * std::cos(2.0 * pi * angle / angles);
    const double v = std::sqrt(1.0 - cosine * cosine) * std::sin(2.0 * pi * angle / angles);
    const double level = u * std::cos(dip) + cosine * std::sin(dip);
    return phase_speed(
        rock, {level * std::cos(bearing) - v * std::sin(bearing), level * std::sin(bearing) + v * std::cos(bearing),
               cosine * std::cos(dip) - u * std::sin(dip)});
  };
  std::vector<double> trace(time.samples);
  const double scale = square(rock.vp) / (4.0 * pi * angles);
  for (int angle = 0; angle < angles; ++angle) {
    const double level = scale / (r * square(speed(0.0, angle)));
    for (int n = 0; n < time.samples; ++n) trace[n] += level * wavelet.value(time.at(n));
    for (int ring = 0; ring < rings; ++ring) {
      const double cosine = (ring + 0.5) / rings;
      const double c = speed(cosine, angle);
      for (int n = 0; n < time.samples; ++n)
        trace[n] -= scale * wavelet.rate(time.at(n) - r * cosine / c) / (rings * c * c * c);
    }
  }
  return trace;
}

template <class Work>
auto with_pure_p_runner(const PurePExperiment& experiment, const Work& work) {
  Communicator alone;
  Progress progress(Verbosity::silent);
  Workforce workforce = make_cpu_workforce(alone, 1, experiment.memory);
  ShotRunner runner([&](const Model& model) { return experiment.physics(model); }, experiment.survey, workforce,
                    progress);
  return work(runner, workforce.own_share(count_of(experiment.survey.shots)));
}

}  // namespace

Model acoustic_model(const Grid& grid, const std::function<Rock(const Point&)>& formula) {
  using enum Property;
  Model model{grid, {}};
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const Rock rock = formula(grid.position(i));
    for (const auto& [property, value] : {std::pair(vp, rock.vp),
                                          {epsilon, rock.epsilon},
                                          {delta, rock.delta},
                                          {tilt, rock.tilt},
                                          {azimuth, rock.azimuth}})
      model.stored[property].push_back(value);
  }
  return model;
}

std::vector<double> exact_pure_p(const Rock& rock, bool in_3d, const Point& offset, double frequency,
                                 const TimeAxis& time) {
  return in_3d ? from_point(rock, offset, {frequency}, time) : from_line(rock, offset, {frequency}, time);
}

double total_variation(const Grid& grid, const Field& field) {
  double sum = 0.0;
  for (int ix = 0; ix < grid.x.count; ++ix) {
    for (int iy = 0; iy < grid.y.count; ++iy) {
      for (int iz = 0; iz < grid.z.count; ++iz) {
        const double here = field[grid.index(ix, iy, iz)];
        sum += std::sqrt(square(field[grid.index(std::min(ix + 1, grid.x.count - 1), iy, iz)] - here) +
                         square(field[grid.index(ix, std::min(iy + 1, grid.y.count - 1), iz)] - here) +
                         square(field[grid.index(ix, iy, std::min(iz + 1, grid.z.count - 1))] - here));
      }
    }
  }
  return sum;
}

PurePExperiment::PurePExperiment(std::vector<Shot> shots, double frequency, const PseudoAnalyticOptions& numerics)
    : survey{std::move(shots), {Component::p}, {.explosion = true}},
      wavelet(ricker_wavelet(frequency, 1.5 / frequency)),
      options(numerics) {}

std::unique_ptr<TimePhysics> PurePExperiment::physics(const Model& model) const {
  return pseudo_analytic_physics(model, survey, wavelet, options)(model);
}

RecordsInMemory PurePExperiment::simulate(const Model& model) const {
  return with_pure_p_runner(*this, [&](ShotRunner& runner, const std::vector<int>& shots) {
    RecordsInMemory records(shots.size());
    runner.simulate(model, shots, [&](int shot, Record record) { records.store(shot, std::move(record)); });
    return records;
  });
}

Evaluation PurePExperiment::evaluate(const Model& model, const RecordSource& observed, const Imaging& imaging) const {
  return with_pure_p_runner(
      *this, [&](ShotRunner& runner, const auto& /*shots*/) { return runner.evaluate(model, observed, {}, imaging); });
}

}  // namespace anisofwi
