#include "diagnostics/kernel_checks.hpp"

#include <complex>
#include <random>

#include "device/buffer.hpp"
#include "diagnostics/elastic_reference.hpp"
#include "diagnostics/probe.hpp"
#include "physics/elastic/device_medium.hpp"

namespace anisofwi {
namespace {

namespace k = kernels::elastic;
using elastic::Reference;
using Floats = std::vector<float>;
using Doubles = std::vector<double>;

constexpr double float_tolerance = 5e-6;
constexpr int lanes = 37;
constexpr int rows = 19;
constexpr int pitch = 48;

Floats noise(std::size_t size, unsigned seed) {
  std::mt19937 generator(seed);
  Floats values(size);
  for (float& value : values) value = std::uniform_real_distribution<float>(-1.0F, 1.0F)(generator);
  return values;
}

/// A kernel from one array of rows into another, and the formula that it should follow inside its extent.
template <class Make, class Formula>
Check rows_check(const char* name, Make make, Formula formula) {
  return {name, float_tolerance, [=](std::unique_ptr<Device>& device) {
            const Floats from = noise(product(pitch, pitch), 1);
            const Floats before = noise(product(pitch, pitch), 2);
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
  const Floats weights = noise(product(16, block), 3);
  const Floats from = noise(product(rows, pitch), 4);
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
  const Floats series = noise(product(shape.count, shape.real_pitch), 5);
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
  const Floats values = noise(10007, 6);
  double expected = 0.0;
  for (const float value : values) expected += square<double>(value);
  const Buffer<float> source(*device, values);
  return relative_difference(Doubles{device->sum_of_squares(source.data(), values.size())}, Doubles{expected});
}

/// Random wavefields in a small medium on a device, beside the reference's copies of them.
struct ElasticFixture {
  ElasticFixture(Device& on, const ElasticOptions& options)
      : probe(27, 21, 10, options),
        scheme(probe.model, probe.survey, probe.wavelet, options),
        reference(scheme),
        medium(on, scheme),
        device(on),
        all_rows(on, std::vector<kernels::RowRange>(padded().layout.strips, {0, padded().rows()})) {}

  [[nodiscard]] const elastic::PaddedGrid& padded() const { return scheme.padded; }
  [[nodiscard]] const kernels::RowRange* active() const { return all_rows.data(); }
  [[nodiscard]] Buffer<float> zeros(int fields) const { return {device, padded().floats(fields)}; }

  [[nodiscard]] Reference::State random_state(unsigned seed) const {
    Reference::State state = reference.at_rest();
    for (Doubles& field : state) std::ranges::copy(noise(field.size(), seed++), field.begin());
    return state;
  }

  /// An array of strips from `formula(field, row, column)`.
  template <class Formula>
  [[nodiscard]] Doubles strips(int fields, const Formula& formula) const {
    Doubles values(padded().floats(fields));
    for (int field = 0; field < fields; ++field) {
      for (int row = 0; row < padded().rows(); ++row) {
        for (int column = 0; column < padded().columns(); ++column) {
          values[padded().offset(row, column, field, fields)] = formula(field, row, column);
        }
      }
    }
    return values;
  }

  [[nodiscard]] Doubles strips_of(const Reference::State& state, int fields) const {
    return strips(fields, [&](int field, int row, int column) { return state[field][reference.index(row, column)]; });
  }

  [[nodiscard]] Buffer<float> upload(const Reference::State& state, int fields) const {
    const Doubles values = strips_of(state, fields);
    return {device, Floats(values.begin(), values.end())};
  }

  Probe probe;
  elastic::Scheme scheme;
  Reference reference;
  elastic::DeviceMedium medium;
  Device& device;
  Buffer<kernels::RowRange> all_rows;
};

template <int Radius>
double steps_difference(Device& device, bool free_surface) {
  constexpr int steps = 3;
  const ElasticFixture fixture(device, {2 * Radius, free_surface});
  Reference::State state = fixture.random_state(10);
  const Buffer<float> wave = fixture.upload(state, k::wave_fields);
  const Buffer<float> filtered = fixture.zeros(k::displacement_fields);
  device.run(k::Steps<Radius>{fixture.medium.view(), 1, steps, wave.data(), filtered.data(), fixture.active(), {}, {}});
  for (int step = 0; step < steps; ++step) {
    fixture.reference.step_stress(state);
    fixture.reference.step_displacement(state);
  }
  return relative_difference(wave.to_host(), fixture.strips_of(state, k::wave_fields));
}

template <int Radius>
double stiffness_image_difference(Device& device) {
  const ElasticFixture fixture(device, {2 * Radius, true});
  const Reference::State forward = fixture.random_state(20);
  const Reference::State adjoint = fixture.random_state(30);
  const Buffer<float> snapshot = fixture.upload(forward, k::displacement_fields);
  const Buffer<float> wave = fixture.upload(adjoint, k::wave_fields);
  const Buffer<float> image = fixture.zeros(k::stiffness_fields);
  const Buffer<float> illumination = fixture.zeros(1);
  device.run(k::ImageStiffness<Radius>{fixture.padded().layout.extent(1),
                                       fixture.medium.view(),
                                       fixture.active(),
                                       snapshot.data(),
                                       wave.data(),
                                       {},
                                       image.data(),
                                       illumination.data()});
  const Doubles sums = fixture.strips(k::stiffness_fields, [&](int field, int row, int column) {
    const std::array<double, 3> u = fixture.reference.strain(forward, row, column);
    const std::array<double, 3> a = fixture.reference.strain(adjoint, row, column);
    return std::array{a[0] * u[0], a[0] * u[1] + a[1] * u[0], a[1] * u[1], a[2] * u[2]}[field];
  });
  const Doubles energy = fixture.strips(1, [&](int /*field*/, int row, int column) {
    const std::array<double, 3> u = fixture.reference.strain(forward, row, column);
    return square(u[0]) + square(u[1]) + square(u[2]);
  });
  return std::max(relative_difference(image.to_host(), sums), relative_difference(illumination.to_host(), energy));
}

double density_image_difference(std::unique_ptr<Device>& device) {
  const ElasticFixture fixture(*device, {});
  std::vector<Reference::State> states;
  std::vector<Buffer<float>> arrays;
  for (const int fields : {2, 2, 2, k::wave_fields, 2}) {
    states.push_back(fixture.random_state(40 + 10 * count_of(states)));
    arrays.push_back(fixture.upload(states.back(), fields));
  }
  const Buffer<float> image = fixture.zeros(k::displacement_fields);
  const kernels::StripLayout& layout = fixture.padded().layout;
  device->run(k::ImageDensity{layout.extent(1), layout, fixture.active(), arrays[0].data(), arrays[1].data(),
                              arrays[2].data(), arrays[3].data(), arrays[4].data(), image.data()});
  return relative_difference(
      image.to_host(), fixture.strips(k::displacement_fields, [&](int field, int row, int column) {
        const auto at = [&](int which) { return states[which][field][fixture.reference.index(row, column)]; };
        return (at(0) - at(1)) * (at(3) - at(2) + at(4));
      }));
}

double snapshot_difference(std::unique_ptr<Device>& device) {
  const ElasticFixture fixture(*device, {});
  const Reference::State state = fixture.random_state(90);
  const Buffer<float> wave = fixture.upload(state, k::wave_fields);
  const Buffer<float> snapshot = fixture.zeros(k::displacement_fields);
  device->run(k::Snapshot{fixture.padded().layout.extent(1), fixture.padded().layout, wave.data(), snapshot.data()});
  return relative_difference(snapshot.to_host(), fixture.strips_of(state, k::displacement_fields));
}

template <int Radius>
void add_stencil_checks(std::vector<Check>& checks) {
  const auto add = [&](const char* name, std::string_view detail, auto difference) {
    checks.push_back({fmt::format("{}, order {}{}", name, 2 * Radius, detail), float_tolerance, difference});
  };
  add(k::Steps<Radius>::name, "", [](auto& device) { return steps_difference<Radius>(*device, false); });
  add(k::Steps<Radius>::name, ", free surface", [](auto& device) { return steps_difference<Radius>(*device, true); });
  add(k::ImageStiffness<Radius>::name, "", [](auto& device) { return stiffness_image_difference<Radius>(*device); });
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

std::vector<Check> kernel_checks() {
  std::vector<Check> checks;
  add_stencil_checks<4>(checks);
  add_stencil_checks<2>(checks);
  checks.push_back({k::ImageDensity::name, float_tolerance, density_image_difference});
  checks.push_back({k::Snapshot::name, float_tolerance, snapshot_difference});
  add_trace_checks(checks);
  checks.push_back({"Fourier transform", float_tolerance, fft_difference});
  checks.push_back({"sum of squares", 1e-12, reduction_difference});
  return checks;
}

}  // namespace anisofwi
