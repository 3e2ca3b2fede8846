#include "selftest/selftest.hpp"

#include <complex>

#include "core/vectors.hpp"
#include "device/buffer.hpp"
#include "device/linear_algebra.hpp"
#include "inversion/total_variation.hpp"

namespace anisofwi {
namespace {

using Floats = std::vector<float>;
using Doubles = std::vector<double>;

constexpr int lanes = 37;
constexpr int rows = 19;
constexpr int pitch = 48;

/// A kernel from one array of rows into another, and the formula that it should follow inside its extent.
template <class Make, class Formula>
Check rows_check(const char* name, Make make, Formula formula) {
  return {name, float_tolerance, [=](std::unique_ptr<Device>& device) {
            const Floats from = random_floats(product(pitch, pitch), 1);
            const Floats before = random_floats(product(pitch, pitch), 2);
            const Buffer<float> source(*device, from);
            const Buffer<float> target(*device, before);
            make(*device, source.data(), target.data());
            Doubles expected(before.begin(), before.end());
            const auto reader = [](const Floats& array) {
              return [&array](int lane, int row) -> double { return array[product(row, pitch) + lane]; };
            };
            for (int row = 0; row < rows; ++row) {
              for (int lane = 0; lane < lanes; ++lane) {
                expected[product(row, pitch) + lane] = formula(reader(from), reader(before), lane, row);
              }
            }
            return relative_difference(target.to_host(), expected);
          }};
}

void run_mix_columns(Device& device, const float* from, float* to) {
  std::vector<int> first = {0};
  std::vector<int> columns;
  for (int lane = 0; lane < lanes; ++lane) {
    columns.insert(columns.end(), {lane, lane * 7 % lanes});
    first.push_back(count_of(columns));
  }
  const Buffer<int> starts(device, first);
  const Buffer<int> sources(device, columns);
  const Buffer<float> weights(device, Floats(columns.size(), 0.25F));
  device.run(kernels::MixColumns{{lanes, divide_up(rows, kernels::MixColumns::block)},
                                 rows,
                                 starts.data(),
                                 sources.data(),
                                 weights.data(),
                                 from + product(rows - 1, pitch),
                                 -pitch,
                                 to,
                                 pitch});
  device.synchronize();
}

double resample_difference(std::unique_ptr<Device>& device) {
  constexpr int block = kernels::ResampleRows::block;
  const std::vector<int> first_input = {2, 5, 11};
  const std::vector<kernels::Index> first_tap = {0, 9, 9, 16};
  const Floats weights = random_floats(product(16, block), 3);
  const Floats from = random_floats(product(rows, pitch), 4);
  Doubles expected(product(3, block, pitch));
  for (int row = 0; row < 3 * block; ++row) {
    for (kernels::Index tap = first_tap[row / block]; tap < first_tap[row / block + 1]; ++tap) {
      const float* input = &from[(first_input[row / block] + tap - first_tap[row / block]) * pitch];
      for (int lane = 0; lane < lanes; ++lane) {
        expected[product(row, pitch) + lane] += 2.0 * weights[tap * block + row % block] * input[lane];
      }
    }
  }
  const Buffer<int> inputs(*device, first_input);
  const Buffer<kernels::Index> taps(*device, first_tap);
  const Buffer<float> matrix(*device, weights);
  const Buffer<float> source(*device, from);
  const Buffer<float> target(*device, expected.size());
  device->run(kernels::ResampleRows{
      {lanes, 3}, inputs.data(), taps.data(), matrix.data(), 2.0F, source.data(), target.data(), pitch});
  return relative_difference(target.to_host(), expected);
}

double fft_difference(std::unique_ptr<Device>& device) {
  constexpr FftShape shape{40, 3, pitch, 24};
  const Floats series = random_floats(product(shape.count, shape.real_pitch), 5);
  const Buffer<float> source(*device, series);
  Buffer<float> spectra(*device, product(2, shape.count, shape.complex_pitch));
  const Buffer<float> back(*device, series.size());
  const std::unique_ptr<RealFft> fft = device->plan_fft(shape);
  fft->forward(source.data(), spectra.data());
  const Floats transformed = spectra.to_host();
  fft->inverse(spectra.data(), back.data());
  const Floats returned = back.to_host();

  Doubles found;
  Doubles expected;
  for (int item = 0; item < shape.count; ++item) {
    const float* input = &series[product(item, shape.real_pitch)];
    for (int bin = 0; bin <= shape.length / 2; ++bin) {
      std::complex<double> sum;
      for (int n = 0; n < shape.length; ++n)
        sum += std::polar(1.0, -2.0 * pi * bin * n / shape.length) * double{input[n]};
      const float* pair = &transformed[product(2, item * shape.complex_pitch + bin)];
      found.insert(found.end(), {pair[0], pair[1]});
      expected.insert(expected.end(), {sum.real(), sum.imag()});
    }
    for (int n = 0; n < shape.length; ++n) {
      found.push_back(returned[product(item, shape.real_pitch) + n] / shape.length);
      expected.push_back(input[n]);
    }
  }
  return relative_difference(found, expected);
}

double reduction_difference(std::unique_ptr<Device>& device) {
  const Floats values = random_floats(10007, 6);
  double expected = 0.0;
  for (const float value : values) expected += square<double>(value);
  const Buffer<float> source(*device, values);
  return relative_difference(Doubles{device->sum_of_squares(source.data(), values.size())}, Doubles{expected});
}

/// Across a flat step, each side moves toward the other by λ over its thickness in nodes.
double step_error(Device& device, const Grid& grid) {
  constexpr double lambda = 0.3;
  constexpr int edge = 3;
  double largest = 0.0;
  for (int axis = 0; axis < 3; ++axis) {
    const int count = std::array{grid.x, grid.y, grid.z}[axis].count;
    if (count == 1) continue;
    Field field;
    Field change;
    for (std::size_t i = 0; i < grid.size(); ++i) {
      const Point at = grid.position(i);
      const bool is_high = std::array{at.x, at.y, at.z}[axis] < edge;
      field.push_back(is_high ? 1.0 : 0.0);
      change.push_back(is_high ? -lambda / edge : lambda / (count - edge));
    }
    const Field found = plus_scaled(denoise_total_variation(device, grid, field, lambda), -1.0, field);
    largest = std::max(relative_difference(found, change), largest);
  }
  return largest;
}

/// Two matrices c·I + u·uᴴ, each with the right-hand side that makes the solution u.
double cholesky_difference(std::unique_ptr<Device>& device) {
  constexpr int size = 5;
  std::vector<Complex> matrices;
  std::vector<Complex> vectors;
  std::vector<Complex> expected;
  for (const double c : {1.0, 3.0}) {
    const auto u = [c](int i) { return std::polar(1.0, c * i); };
    for (int i = 0; i < size * size; ++i)
      matrices.push_back(u(i % size) * std::conj(u(i / size)) + (i % (size + 1) == 0 ? c : 0.0));
    for (int i = 0; i < size; ++i) vectors.push_back((c + size) * expected.emplace_back(u(i)));
  }
  const std::unique_ptr<CholeskyBatch> factors = device->make_cholesky();
  factors->factor(size, matrices);
  factors->solve(vectors);
  return relative_difference(as_reals(vectors), as_reals(expected));
}

void add_trace_checks(std::vector<Check>& checks) {
  using namespace kernels;  // NOLINT(google-build-using-namespace): every line below names one.
  constexpr Extent extent{lanes, rows};
  checks.push_back(rows_check(MixColumns::name, run_mix_columns, [](auto from, auto /*to*/, int lane, int row) {
    return 0.25 * (from(lane, rows - 1 - row) + from(lane * 7 % lanes, rows - 1 - row));
  }));
  checks.push_back({ResampleRows::name, float_tolerance, resample_difference});
  checks.push_back(rows_check(
      SumFromEnd::name,
      [](Device& device, const float*, float* to) { device.run(SumFromEnd{{lanes}, to, rows, pitch}); },
      [](auto /*from*/, auto to, int lane, int row) {
        double sum = 0.0;
        for (int later = row; later < rows; ++later) sum += to(lane, later);
        return sum;
      }));
  checks.push_back(rows_check(
      StridedCopy::name,
      [=](Device& device, const float* from, float* to) {
        device.run(StridedCopy{extent, from, {pitch, 1, 0}, to, {1, pitch, 0}});
      },
      [](auto from, auto /*to*/, int across, int down) { return from(down, across); }));
  checks.push_back(rows_check(
      BlendRows::name,
      [=](Device& device, const float* from, float* to) {
        device.run(BlendRows{extent, 2.0F, to, pitch, -3.0F, from, pitch});
      },
      [](auto from, auto to, int lane, int row) { return 2.0 * to(lane, row) - 3.0 * from(lane, row); }));
  checks.push_back(rows_check(
      WeightRows::name,
      [=](Device& device, const float* from, float* to) { device.run(WeightRows{extent, to, pitch, from}); },
      [](auto from, auto to, int lane, int row) { return to(lane, row) * from(lane, 0); }));
  checks.push_back(rows_check(
      ClearRows::name, [=](Device& device, const float*, float* to) { device.run(ClearRows{extent, to, pitch}); },
      [](auto /*from*/, auto /*to*/, int /*lane*/, int /*row*/) { return 0.0; }));
}

}  // namespace

std::vector<Check> shared_checks(bool has_solvers) {
  std::vector<Check> checks;
  add_trace_checks(checks);
  checks.push_back({"Fourier transform", float_tolerance, fft_difference});
  checks.push_back({"sum of squares", 1e-12, reduction_difference});
  checks.push_back({"total variation, 2D", 5e-3, [](auto& device) { return step_error(*device, {{7}, {}, {9}}); }});
  checks.push_back({"total variation, 3D", 5e-3, [](auto& device) { return step_error(*device, {{5}, {4}, {7}}); }});
  if (has_solvers) checks.push_back({"dense Cholesky", 1e-13, cholesky_difference});
  return checks;
}

}  // namespace anisofwi
