#include "io/formats/array_shape.hpp"

#include <algorithm>
#include <cmath>

namespace anisofwi {
namespace {

/// The mean difference between values `stride` apart.
double roughness(std::span<const double> values, std::size_t stride) {
  if (stride >= values.size()) return 0.0;
  double sum = 0.0;
  for (std::size_t i = stride; i < values.size(); ++i) sum += std::abs(values[i] - values[i - stride]);
  return sum / static_cast<double>(values.size() - stride);
}

struct Seams {
  double sum = 0.0;
  double count = 0.0;

  [[nodiscard]] double mean() const { return count > 0.0 ? sum / count : 0.0; }
};

/// The jumps from the end of one row to the start of the next, except where a row of `unless` ends too.
Seams seams(std::span<const double> values, std::size_t width, std::size_t unless) {
  Seams found;
  for (std::size_t i = width; i < values.size(); i += width) {
    if (i % unless == 0) continue;
    found.sum += std::abs(values[i] - values[i - 1]);
    found.count += 1.0;
  }
  return found;
}

}  // namespace

bool is_wild(double value) {
  return value != 0.0 && !(std::abs(value) > 1e-12 && std::abs(value) < 1e7);
}

bool has_other_row_length(std::span<const double> values, std::size_t width, std::size_t other) {
  if (width == other || std::min(width, other) < 4) return false;
  const Seams own = seams(values, width, other);
  const Seams others = seams(values, other, width);
  const double along = roughness(values, 1);
  if (own.mean() > 2.0 * std::max(others.mean(), along)) return false;
  if (roughness(values, width) > 2.5 * roughness(values, other)) return true;
  // Flat layers, stored row by row, change at nothing but the ends of the rows.
  const double at_row_ends = seams(values, other, values.size()).sum;
  return others.sum > 0.0 && at_row_ends > 0.9 * along * static_cast<double>(values.size() - 1) &&
         roughness(values, width) > 0.0;
}

std::optional<std::size_t> likely_row_length(std::span<const double> values) {
  constexpr std::size_t shortest = 8;
  constexpr std::size_t most_sampled = 2'000'000;
  const std::span<const double> sample = values.first(std::min(values.size(), most_sampled));
  std::optional<std::size_t> best;
  double least = 0.95;
  for (std::size_t width = shortest; width <= sample.size() / shortest; ++width) {
    if (values.size() % width != 0) continue;
    const double beside = 0.5 * (roughness(sample, width - 2) + roughness(sample, width + 2));
    const double ratio = roughness(sample, width) / beside;
    if (!(ratio < 0.99 * least)) continue;
    least = ratio;
    best = width;
  }
  return best;
}

bool varies_mostly_across_rows(std::span<const double> values, std::size_t width) {
  const auto count = static_cast<double>(values.size());
  const double along = roughness(values, 1) - seams(values, width, values.size()).sum / (count - 1.0);
  return roughness(values, width) > 2.0 * std::abs(along);
}

}  // namespace anisofwi
