#include "modelling/noise_model.hpp"

#include <algorithm>
#include <array>
#include <random>

namespace anisofwi {
namespace {

/// Where each class of offset begins, as a share of the longest. Amplitudes fall fastest near the source.
constexpr std::array class_starts = {0.0, 0.045, 0.09, 0.18, 0.31, 0.5, 0.72};
constexpr std::size_t offset_classes = class_starts.size();

/// Sixth differences along the receivers. A wave with six receivers to its wavelength keeps a thousandth of its energy.
constexpr std::array roughness = {1.0, -6.0, 15.0, -20.0, 15.0, -6.0, 1.0};
constexpr double roughness_gain = 924.0;

/// Against the truth, a scheme of second order errs by 4/3 of its difference from the grid twice as fine.
constexpr double most_grid_error = 1.3;

TraceSpectra spectra_for(const Dataset& dataset, const Objective& objective) {
  if (!objective.frequencies.empty()) return TraceSpectra(objective.frequencies);
  return {dataset.survey.longest_axis(), overlap(objective.band, {0.0, dataset.wavelet.significant_frequency})};
}

double plain_misfit(const ShotPair& pair) {
  double sum = 0.0;
  for (std::size_t i = 0; i < pair.observed.size(); ++i) sum += square(pair.predicted[i] - pair.observed[i]);
  return 0.5 * sample_weight(pair) * sum;
}

}  // namespace

/// Over the data of one cell, with r the residual and d the defect.
struct NoiseModel::Sums {
  /// Σ |r + θ·d|² is a quadratic in θ.
  struct Energy {
    double count;
    double residual;
    double mixed;
    double defect;

    void add(std::complex<double> r, std::complex<double> d) {
      count += 1.0;
      residual += std::norm(r);
      mixed += r.real() * d.real() + r.imag() * d.imag();
      defect += std::norm(d);
    }
    [[nodiscard]] double at(double theta) const {
      return std::max(residual + theta * (2.0 * mixed + theta * defect), 0.0);
    }
  };

  Energy whole;
  Energy rough;
  double data;

  static constexpr std::size_t size = 9;
  static std::span<Sums> in(std::vector<double>& values) {
    return {reinterpret_cast<Sums*>(values.data()), values.size() / size};
  }
};

NoiseModel::NoiseModel(Modelling& modelling, Objective objective, double floor)
    : modelling_(modelling),
      objective_(std::move(objective)),
      floor_(floor),
      spectra_(spectra_for(modelling.dataset, objective_)) {
  const Survey& survey = modelling.dataset.survey;
  const Processing& weights = objective_.processing;
  for (const Shot& shot : survey.shots) {
    std::vector<std::int8_t>& own = classes_.emplace_back();
    for (const Point& at : shot.receivers) {
      const double offset = offset_between(shot.source, at);
      const auto found =
          std::ranges::upper_bound(class_starts, offset / weights.reference_offset) - class_starts.begin();
      if (spectra_.in_time() || weights.keeps(offset))
        own.push_back(static_cast<std::int8_t>(weights.trace_weight(offset) > 0.0 ? found - 1 : -1));
    }
  }
  white_.resize(survey.components.size() * spectra_.frequencies().size() * offset_classes);
  variance_.resize(white_.size());
  defects_.resize(survey.shots.size() * spectra_.frequencies().size() / spectra_.per_trace());
  defect_scales_.resize(defects_.size());
}

Objective NoiseModel::measuring(const MisfitFunction& misfit) const {
  Objective result = objective_;
  result.misfit = custom_misfit(misfit);
  return result;
}

std::size_t NoiseModel::slot_of(const ShotPair& pair) const {
  return spectra_.first_of(pair) * classes_.size() + pair.shot;
}

template <class Visit>
void NoiseModel::for_each_datum(const ShotPair& pair, const Visit& visit) const {
  const std::vector<std::int8_t>& classes = classes_[pair.shot];
  const std::size_t bins = spectra_.per_trace();
  const std::size_t first = spectra_.first_of(pair);
  for (std::size_t trace = 0; trace < pair.predicted.size() / pair.shape.back(); ++trace) {
    const std::int8_t own = classes[trace % classes.size()];
    const std::size_t row = trace / classes.size() * spectra_.frequencies().size() + first;
    for (std::size_t bin = 0; own >= 0 && bin < bins; ++bin)
      visit(trace * bins + bin, (row + bin) * offset_classes + static_cast<std::size_t>(own));
  }
}

NoiseModel::Values NoiseModel::residual_of(const ShotPair& pair) const {
  Samples residual(pair.predicted.begin(), pair.predicted.end());
  add_scaled(residual, -1.0, pair.observed);
  return spectra_.of(pair, residual);
}

std::vector<double> NoiseModel::sums_of(const ShotPair& pair, const Values& defect) const {
  std::vector<double> result(variance_.size() * Sums::size);
  const std::span<Sums> cells = Sums::in(result);
  const Values residual = residual_of(pair);
  const Values data = spectra_.of(pair, pair.observed);
  const std::vector<std::int8_t>& classes = classes_[pair.shot];
  const std::size_t bins = spectra_.per_trace();
  const auto defect_at = [&](std::size_t i) { return defect.empty() ? 0.0 : defect[i]; };
  for_each_datum(pair, [&](std::size_t i, std::size_t cell) {
    cells[cell].whole.add(residual[i], defect_at(i));
    cells[cell].data += std::norm(data[i]);
    const std::size_t receiver = i / bins % classes.size();
    if (receiver + roughness.size() > classes.size() ||
        std::ranges::min(std::span(classes).subspan(receiver, roughness.size())) < 0)
      return;
    std::array<std::complex<double>, 2> rough{};
    for (std::size_t k = 0; k < roughness.size(); ++k)
      rough = {rough[0] + roughness[k] * residual[i + k * bins], rough[1] + roughness[k] * defect_at(i + k * bins)};
    cells[cell].rough.add(rough[0], rough[1]);
  });
  result.push_back(plain_misfit(pair));
  return result;
}

// Processes that share the shots of a frequency all see every one of them.
std::vector<double> NoiseModel::total(const std::vector<std::vector<double>>& slots, std::size_t size) const {
  std::vector<double> sums(size + 1);
  for (const std::vector<double>& slot : slots) {
    if (slot.empty()) continue;
    add_scaled(std::span(sums).first(size), 1.0, slot);
    sums.back() += 1.0;
  }
  modelling_.workforce.communicator.sum(sums);
  const auto has_traces = [](const auto& classes) { return !classes.empty(); };
  const std::size_t in_use = slots.size() / classes_.size() * std::ranges::count_if(classes_, has_traces);
  const double copies = sums.back() / static_cast<double>(in_use);
  sums.pop_back();
  for (double& sum : sums) sum /= copies;
  return sums;
}

void NoiseModel::estimate(std::span<const Sums> cells) {
  std::array<double, 2> projection{};
  for (const Sums& cell : cells) {
    if (cell.whole.residual == 0.0) continue;
    const double weight = cell.whole.count / cell.whole.residual;
    projection = {projection[0] - weight * cell.whole.mixed, projection[1] + weight * cell.whole.defect};
  }
  grid_error_ = projection[1] > 0.0 ? std::clamp(projection[0] / projection[1], 0.0, most_grid_error) : 0.0;

  struct Row {
    double count = 0.0;
    double data = 0.0;
    double residual = 0.0;
    double white = HUGE_VAL;
  };
  constexpr double enough = 20.0;  // Data, to tell a variance to a quarter.
  std::vector<Row> rows(cells.size() / offset_classes);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const auto& [whole, rough, data] = cells[i];
    Row& row = rows[i / offset_classes];
    row = {row.count + whole.count, row.data + data, row.residual + whole.at(grid_error_), row.white};
    if (rough.count >= enough) row.white = std::min(row.white, rough.at(grid_error_) / rough.count / roughness_gain);
  }

  count_ = 0.0;
  std::array<double, 3> energies{};
  const std::vector<Component>& components = modelling_.dataset.survey.components;
  const std::size_t frequencies = spectra_.frequencies().size();
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const Row& row = rows[k];
    const double white = std::isfinite(row.white) ? std::min(row.white, row.residual / row.count) : 0.0;
    // Far below a record's strongest frequency, a spectrum holds little but what leaks from that.
    const double strongest =
        std::ranges::max(std::span(rows).subspan(k / frequencies * frequencies, frequencies), {}, &Row::data).data;
    // Likewise a component far weaker than another of its unit, which may hold nothing but rounding.
    double level = row.data;
    for (std::size_t other = 0; other < components.size(); ++other) {
      if (unit_of(components[other]) == unit_of(components[k / frequencies]))
        level = std::max(level, 1e-2 * rows[other * frequencies + k % frequencies].data);
    }
    const bool counts = row.data > (spectra_.in_time() ? 1e-3 * strongest : 0.0);
    for (std::size_t i = k * offset_classes; i < (k + 1) * offset_classes; ++i) {
      // A class with few data leans on the others.
      const double power = (cells[i].whole.at(grid_error_) + row.residual / row.count) / (cells[i].whole.count + 1.0);
      white_[i] = counts ? std::max(white, square(floor_) * level / row.count) : HUGE_VAL;
      variance_[i] = counts ? white_[i] + std::max(power - white, 0.0) : HUGE_VAL;
    }
    if (!counts) continue;
    count_ += row.count;
    energies = {energies[0] + white * row.count, energies[1] + row.residual, energies[2] + row.data};
  }
  if (count_ == 0.0) fail("the data are zero within the stage's band and offsets; check the data, or widen the stage");
  levels_ = {std::sqrt(energies[0] / energies[2]), std::sqrt(energies[1] / energies[2])};
}

NoiseModel::Fit NoiseModel::calibrate(const Model& model, const FinerRun& finer) {
  // Spectra may lie outside the range of float32, so each slot has a scale of its own.
  const auto store = [&](std::size_t slot, const Values& values) {
    const double scale = defect_scales_[slot] = std::max(largest_magnitude(as_reals(values)), 1e-300);
    defects_[slot].resize(values.size());
    std::ranges::transform(values, defects_[slot].begin(),
                           [&](auto value) { return std::complex<float>(value / scale); });
  };
  std::ranges::fill(defects_, std::vector<std::complex<float>>{});
  if (finer) {
    Objective on_finer = measuring([&](const ShotPair& pair) { return store(slot_of(pair), residual_of(pair)), 0.0; });
    on_finer.holds_all_frequencies = on_finer.extends_sources = on_finer.scatters = false;
    finer(on_finer);
  }

  std::vector<std::vector<double>> slots(defects_.size());
  const auto gather = [&](const ShotPair& pair) {
    const std::size_t slot = slot_of(pair);
    if (!slots[slot].empty()) return 0.0;  // An estimate of the wavelet measures twice.
    Values defect = defects_[slot].empty() ? Values{} : residual_of(pair);
    for (std::size_t i = 0; i < defect.size(); ++i)
      defect[i] = defect_scales_[slot] * Complex(defects_[slot][i]) - defect[i];
    if (!defect.empty()) store(slot, defect);
    slots[slot] = sums_of(pair, defect);
    return 0.0;
  };
  modelling_.evaluate(model, measuring(gather), {});
  std::vector<double> sums = total(slots, variance_.size() * Sums::size + 1);
  const std::span<const Sums> cells = Sums::in(sums);
  estimate(cells);
  Fit result{.plain = sums.back()};
  for (std::size_t i = 0; i < cells.size(); ++i) result.weighted += 0.5 * cells[i].whole.at(grid_error_) / variance_[i];
  return result;
}

void NoiseModel::count_excess_by_wavelength(double speed) {
  std::vector<double> gaps;
  const Survey& survey = modelling_.dataset.survey;
  for (const int shot : survey.sample_of_shots(8)) {
    const std::vector<Point>& at = survey.shots[shot].receivers;
    for (std::size_t i = 1; i < at.size(); ++i) gaps.push_back(distance_between(at[i - 1], at[i]));
  }
  const double spacing = median(gaps);
  const std::vector<double>& frequencies = spectra_.frequencies();
  for (std::size_t i = 0; spacing > 0.0 && i < variance_.size(); ++i) {
    const double sharing = 0.5 * speed / frequencies[i / offset_classes % frequencies.size()] / spacing;
    if (std::isfinite(white_[i]))
      variance_[i] = white_[i] + (variance_[i] - white_[i]) * std::clamp(sharing, 1.0, 1.0 * survey.most_receivers());
  }
}

NoiseModel::Fit NoiseModel::fit(const Model& model) const {
  std::vector<std::vector<double>> plain(defects_.size());
  const auto measure = [&](const ShotPair& pair) {
    const std::size_t slot = slot_of(pair);
    plain[slot] = {plain_misfit(pair)};
    const Values residual = residual_of(pair);
    Values source(residual.size());
    const double share = grid_error_ * defect_scales_[slot];
    double sum = 0.0;
    for_each_datum(pair, [&](std::size_t i, std::size_t cell) {
      const Complex corrected = share > 0.0 ? residual[i] + share * Complex(defects_[slot][i]) : residual[i];
      source[i] = corrected / variance_[cell];
      sum += std::norm(corrected) / variance_[cell];
    });
    spectra_.transposed(source, pair);
    return 0.5 * sum;
  };
  Evaluation found = modelling_.evaluate(model, measuring(measure), imaging_for(objective_, objective_.update));
  return {found.misfit, total(plain, 1).front(), std::move(found.sensitivity.gradient)};
}

void NoiseModel::weigh(const ShotPair& pair) const {
  const Values values = spectra_.of(pair, pair.predicted);
  Values weighted(values.size());
  for_each_datum(pair, [&](std::size_t i, std::size_t cell) { weighted[i] = values[i] / variance_[cell]; });
  spectra_.transposed(weighted, pair);
}

void NoiseModel::draw(const ShotPair& pair, int number, int draws) const {
  std::mt19937_64 generator(slot_of(pair) * draws + number);
  Values values(pair.predicted.size() / pair.shape.back() * spectra_.per_trace());
  int turn = 0;
  const auto next = [&] {
    if (std::exchange(turn, (turn + 1) % draws) != number) return 0.0;
    return generator() % 2 == 0 ? 1.0 : -1.0;
  };
  for_each_datum(pair, [&](std::size_t i, std::size_t cell) {
    if (std::isfinite(variance_[cell])) values[i] = Complex{next(), next()} / std::sqrt(variance_[cell]);
  });
  spectra_.transposed(values, pair);
}

Gradient NoiseModel::random_gradient(const Model& model) const {
  const Objective random = measuring([&](const ShotPair& pair) { return draw(pair, 0, 1), 0.0; });
  return modelling_.evaluate(model, random, imaging_for(objective_, objective_.update)).sensitivity.gradient;
}

std::vector<double> NoiseModel::variances(int frequency) const {
  std::vector<double> result;
  for (const std::vector<std::int8_t>& classes : classes_) {
    for (const std::int8_t own : classes)
      result.push_back(variance_[frequency * offset_classes + std::max<int>(own, 0)]);
  }
  return result;
}

Traces NoiseModel::correction(int frequency) const {
  Traces result;
  for (std::size_t slot = frequency * classes_.size(); slot < (frequency + 1) * classes_.size(); ++slot) {
    for (const std::complex<float> value : defects_[slot])
      result.push_back(grid_error_ * defect_scales_[slot] * Complex(value));
  }
  return result;
}

}  // namespace anisofwi
