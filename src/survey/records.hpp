#pragma once

#include <cmath>
#include <cstdint>
#include <map>
#include <random>
#include <span>
#include <utility>
#include <vector>

#include "core/vectors.hpp"
#include "survey/survey.hpp"

namespace anisofwi {

/// One shot's samples in SI units, as [component][receiver][sample]. A spectrum's samples are real and imaginary parts
/// in turn.
using Record = std::vector<float>;

/// Observed data, read a shot at a time. Any thread may call it.
class RecordSource {
 public:
  virtual ~RecordSource() = default;
  [[nodiscard]] virtual Record read(int shot) const = 0;
};

class RecordsInMemory final : public RecordSource {
 public:
  explicit RecordsInMemory(std::size_t shots) : records_(shots) {}

  /// Threads may store different shots at once.
  void store(int shot, Record record) { records_[shot] = std::move(record); }
  [[nodiscard]] Record read(int shot) const override { return records_[shot]; }

 private:
  std::vector<Record> records_;
};

/// Another source's records. That must outlive it.
class BorrowedRecords final : public RecordSource {
 public:
  explicit BorrowedRecords(const RecordSource& owner) : owner_(owner) {}
  [[nodiscard]] Record read(int shot) const override { return owner_.read(shot); }

 private:
  const RecordSource& owner_;
};

/// Adds white Gaussian noise whose RMS is `share` of that of the values with the same unit. They come in equal parts,
/// one for each component. The same seed gives the same noise.
template <class T>
void add_noise(std::span<T> values, double share, std::uint64_t seed,
               const std::vector<Component>& components = {Component::p}) {
  if (share == 0.0) return;
  std::map<std::string_view, std::pair<double, double>> energies_and_counts;
  for (std::size_t i = 0; i < components.size(); ++i) {
    auto& [energy, count] = energies_and_counts[unit_of(components[i])];
    for (const double value : part_of(values, i, components.size())) energy += value * value;
    count += static_cast<double>(part_of(values, i, components.size()).size());
  }
  std::mt19937_64 generator(seed);
  std::normal_distribution<double> normal;
  for (std::size_t i = 0; i < components.size(); ++i) {
    const auto [energy, count] = energies_and_counts[unit_of(components[i])];
    const double size = share * std::sqrt(energy / count);
    for (T& value : part_of(values, i, components.size())) value += static_cast<T>(size * normal(generator));
  }
}

}  // namespace anisofwi
