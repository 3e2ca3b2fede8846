#include "io/survey_files.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/error.hpp"
#include "io/text/matrix.hpp"

namespace anisofwi {

std::vector<Point> read_positions(const TextTable& table, bool in_3d) {
  std::optional<std::size_t> x = table.find({"x", "sx", "gx", "rx"}, "m");
  std::optional<std::size_t> y = in_3d ? table.find({"y", "sy", "gy", "ry"}, "m") : table.find({"y"}, "m");
  std::optional<std::size_t> z = table.find({"z", "depth", "sz", "gz", "rz"}, "m");
  if (table.find({"elevation"}, "") && !z) {
    refuse("{}: it gives elevation, but z is depth, positive downward; convert it, and head it 'z'", table.file());
  }
  if (!x && !z && !table.has_header() && table.columns() == (in_3d ? 3 : 2)) {
    x = 0;
    if (in_3d) y = 1;
    z = table.columns() - 1;
  }
  if (!x || !z || (in_3d && !y)) {
    refuse(
        "{}: it needs a header that names the columns {} and z, with numbers under each, or those {} columns and no "
        "header",
        table.file(), in_3d ? "x, y" : "x", in_3d ? "three" : "two");
  }

  const std::vector<double> across = table.numbers(*x, "m");
  const std::vector<double> aside = y ? table.numbers(*y, "m") : std::vector<double>{};
  const std::vector<double> down = table.numbers(*z, "m");
  if (!in_3d && std::ranges::adjacent_find(aside, std::not_equal_to<>()) != aside.end()) {
    refuse("{}: its y varies, but the grid is 2D; project the positions onto the line", table.file());
  }
  std::vector<Point> points;
  points.reserve(across.size());
  for (std::size_t i = 0; i < across.size(); ++i) points.push_back({across[i], in_3d ? aside[i] : 0.0, down[i]});
  return points;
}

Wavelet read_wavelet(const TextTable& table, std::optional<double> step, double record_step) {
  const std::optional<std::size_t> named = table.find({"t", "time", "twt"}, "s");
  const std::optional<std::size_t> amplitude = table.find({"amplitude"}, "");
  // What pandas writes first is the number of the row, unless it calls it time.
  const std::size_t first = table.has_header() && is_index_column(table, 0) ? 1 : 0;
  const bool has_times = named || table.columns() - first > 1;
  if ((table.columns() - first > 2 && !(named && amplitude)) || (has_times && table.has_header() && !named)) {
    refuse("{}: a wavelet is one column of amplitudes, or columns headed 'time' (in s) and 'amplitude'", table.file());
  }
  const std::size_t time_column = named.value_or(first);
  std::vector<double> amplitudes =
      table.numbers(amplitude.value_or(first + (has_times && time_column == first ? 1 : 0)));
  TimeAxis time{count_of(amplitudes), step.value_or(record_step), 0.0};
  if (time.samples < 2 || time.samples > 1000000) refuse("{}: a wavelet has 2 to 1,000,000 samples", table.file());

  if (!has_times && time.step == 0.0)
    refuse("{}: it has no times; give its sample interval as wavelet.dt", table.file());
  if (has_times) {
    const std::vector<double> times = table.numbers(time_column, "s");
    time.start = times.front();
    time.step = (times.back() - times.front()) / (time.samples - 1);
    for (int n = 0; n < time.samples; ++n) {
      if (time.step > 0.0 && std::abs(times[n] - time.at(n)) <= 0.05 * time.step) continue;
      refuse("{}: its times must rise evenly, but sample {} is at {:g} s; resample it", table.file(), n, times[n]);
    }
    if (step && std::abs(*step / time.step - 1.0) > 1e-3) {
      refuse("{}: its times are {:g} s apart, but wavelet.dt is {:g} s; mend one of them", table.file(), time.step,
             *step);
    }
  }
  return at_place(table.file(), [&] { return sampled_wavelet(std::move(amplitudes), time); });
}

}  // namespace anisofwi
