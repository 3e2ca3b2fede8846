#include "inversion/total_variation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "device/buffer.hpp"
#include "kernels/total_variation.hpp"

namespace anisofwi {

Field denoise_total_variation(Device& device, const Grid& grid, Field field, double lambda) {
  namespace k = kernels::total_variation;
  constexpr int iterations_per_test = 10;
  constexpr int most_tests = 100;
  constexpr double tolerance = 1e-3;  // Of what the iterations have changed so far.

  const double mean = std::accumulate(field.begin(), field.end(), 0.0) / static_cast<double>(field.size());
  const double unit = std::max(std::ranges::max(field) - mean, mean - std::ranges::min(field));
  if (!(lambda > 1e-7 * unit) || unit == 0.0) return field;

  std::vector<float> scaled(field.size());
  std::ranges::transform(field, scaled.begin(),
                         [&](double value) { return static_cast<float>((value - mean) / unit); });
  const k::Lattice lattice{grid.x.count, grid.y.count, grid.z.count};
  const Buffer<float> y(device, scaled);
  const Buffer<float> x(device, scaled);
  const Buffer<float> b(device, lattice.axes() * field.size());
  const Buffer<float> target(device, b.size());
  const Buffer<float> earlier(device, field.size());
  const kernels::Extent nodes{lattice.nz, lattice.nx * lattice.ny};
  const auto keep = [&](const Buffer<float>& from) {
    device.copy(earlier.data(), from.data(), sizeof(float) * y.size());
  };
  const auto squared_change = [&] {
    device.run(kernels::BlendRows{nodes, 1.0F, earlier.data(), lattice.nz, -1.0F, x.data(), lattice.nz});
    return device.sum_of_squares(earlier.data(), earlier.size());
  };

  // Any μ gives the same minimum. This one converges fastest: a larger one slows the sweeps, and a smaller one d.
  const double mu = std::clamp(12.0 * std::sqrt(lambda / unit), 0.5, 50.0);
  for (int test = 0; test < most_tests; ++test) {
    keep(x);
    for (int iteration = 0; iteration < iterations_per_test; ++iteration) {
      device.run(k::Shrink{nodes, lattice, static_cast<float>(lambda / unit / mu), x.data(), b.data(), target.data()});
      for (const int colour : {0, 1}) {
        device.run(k::Relax{{divide_up(nodes.lanes, 2), nodes.rows},
                            lattice,
                            colour,
                            static_cast<float>(mu),
                            y.data(),
                            target.data(),
                            x.data()});
      }
    }
    const double latest = squared_change();
    keep(y);
    if (latest <= square(tolerance) * squared_change()) break;
  }

  x.download(scaled);
  const double drift = std::accumulate(scaled.begin(), scaled.end(), 0.0) / static_cast<double>(scaled.size());
  std::ranges::transform(scaled, field.begin(), [&](float value) { return mean + unit * (value - drift); });
  return field;
}

}  // namespace anisofwi
