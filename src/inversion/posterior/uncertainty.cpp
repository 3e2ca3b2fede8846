#include "inversion/posterior/uncertainty.hpp"

#include <algorithm>
#include <mutex>
#include <random>

#include "core/text.hpp"
#include "device/solvers/lapack.hpp"
#include "inversion/posterior/sampled_hessian.hpp"
#include "inversion/spaces/model_space.hpp"
#include "modelling/finer_grid.hpp"

namespace anisofwi {
namespace {

/// The error of a standard deviation from so many samples of the posterior is 2%.
constexpr int posterior_samples = 1200;

/// So many of them are held at once.
int samples_at_once(double unknowns) {
  return unknowns < 2e5 ? 200 : 20;
}

using Rows = std::vector<std::vector<float>>;

/// Each process has some of the samples, and the root gets their sums.
void add_at_root(Rows& rows, std::size_t size, Communicator& communicator) {
  for (std::vector<float>& row : rows) {
    const Rows all = communicator.gather(std::move(row));
    row.assign(communicator.is_root() ? size : 0, 0.0F);
    for (const std::vector<float>& own : all) {
      if (!own.empty()) std::ranges::transform(row, own, row.begin(), std::plus<>());
    }
  }
}

/// Sums of the squares and products of what samples of the unknowns make of the fields.
class Moments {
 public:
  Moments(const ModelSpace::Linearisation& map, std::vector<Property> fields, Property velocity)
      : map_(map), fields_(std::move(fields)), velocity_(velocity), products_(map.model.grid.size()) {
    for (const Property field : fields_) {
      squares_[field].resize(products_.size());
      for (const Property stored : map.model.invertible()) {
        Field& slopes = slopes_[field][stored];
        for (std::size_t i = 0; i < products_.size(); ++i) slopes.push_back(field_slope(map.model, i, field, stored));
      }
    }
  }

  void add(const Vector& unknowns) {
    const Fields of_stored = map_.push_forward(unknowns);
    Fields changes;
    for (const Property field : fields_) {
      Field& change = changes[field] = Field(products_.size());
      for (const auto& [stored, slopes] : slopes_.at(field))
        add_scaled(change, 1.0, times(slopes, of_stored.at(stored)));
      add_scaled(squares_.at(field), 1.0 / posterior_samples, times(change, change));
    }
    if (changes.contains(velocity_) && changes.contains(Property::eta))
      add_scaled(products_, 1.0 / posterior_samples, times(changes.at(velocity_), changes.at(Property::eta)));
  }

  [[nodiscard]] Field deviation(Property field) const {
    Field result = squares_.at(field);
    for (double& value : result) value = std::sqrt(value);
    return result;
  }

  [[nodiscard]] Field correlation() const {
    Field result = times(deviation(velocity_), deviation(Property::eta));
    for (std::size_t i = 0; i < result.size(); ++i) result[i] = result[i] > 0.0 ? products_[i] / result[i] : 0.0;
    return result;
  }

 private:
  const ModelSpace::Linearisation& map_;
  std::vector<Property> fields_;
  Property velocity_;
  std::map<Property, Fields> slopes_;
  Fields squares_;
  Field products_;
};

void sample_posterior(const SampledHessian& hessian, const ModelSpace::Linearisation& map, const Vector& deviations,
                      const Stage& stage, Uncertainty& result) {
  result.velocity = members_of(stage.parameterization).front();
  const bool has_both =
      std::ranges::count(stage.update, result.velocity) > 0 &&
      std::ranges::any_of(stage.update, [&](Property member) { return changes_eta(stage.parameterization, member); });
  std::vector<Property> fields = stage.update;
  if (has_both && std::ranges::count(fields, Property::eta) == 0) fields.push_back(Property::eta);
  std::array moments = {Moments(map, fields, result.velocity), Moments(map, fields, result.velocity)};

  std::mt19937_64 generator(1);
  const auto white = [&](std::size_t size) {
    Vector values(size);
    for (double& value : values) value = generator() % 2 == 0 ? 1.0 : -1.0;
    return values;
  };
  const std::size_t size = deviations.size();
  const int at_once = samples_at_once(static_cast<double>(size));
  for (int done = 0; done < posterior_samples; done += at_once) {
    std::array<Vector, 2> samples;  // Of the prior, and of the posterior.
    samples[1] = samples[0] = white(at_once * size);
    hessian.condition(samples[1], white(product(at_once, hessian.rank())));
#pragma omp parallel for num_threads(std::min(omp_get_max_threads(), 2))
    for (int which = 0; which < 2; ++which) {
      for (int k = 0; k < at_once; ++k)
        moments[which].add(times(deviations, std::span(samples[which]).subspan(k * size, size)));
    }
  }
  for (const Property field : stage.update) {
    result.prior_deviations[field] = moments[0].deviation(field);
    result.deviations[field] = moments[1].deviation(field);
  }
  if (has_both) result.correlation = moments[1].correlation();
}

}  // namespace

double Uncertainty::median_deviation(Property field) const {
  Field values = deviations.at(field);
  std::erase(values, 0.0);
  return median(std::move(values));
}

double Uncertainty::fixed_share(Property field) const {
  const Field& prior = prior_deviations.at(field);
  double fixed = 0.0;
  for (std::size_t i = 0; i < prior.size(); ++i) fixed += is_fixed(field, i) ? 1.0 : 0.0;
  return fixed /
         std::max(static_cast<double>(std::ranges::count_if(prior, [](double value) { return value > 0.0; })), 1.0);
}

HessianSampling::HessianSampling(const Modelling& modelling, std::span<const Stage> stages, std::optional<int> wanted,
                                 double free_bytes) {
  const Stage& stage = stages.back();
  parts = count_of(modelling.dataset.survey.shots) * std::max(count_of(stage.frequencies), 1);
  // The least is for jobs whose stages are short. Beyond the most, the dense algebra would take longer than the runs.
  constexpr double least = 400.0;
  constexpr double most = 3000.0;
  constexpr double share_of_stages = 0.2;
  // In the frequency domain, taking a sample through the model space costs as much as ten solves.
  const double per_sample = modelling.linear_work(stage, false) / parts + (stage.frequencies.empty() ? 0.0 : 10.0);
  const double affordable = share_of_stages * expected_work(stages, modelling) / per_sample;
  samples = wanted.value_or(static_cast<int>(std::clamp(affordable, least, most)));

  const double unknowns = about_unknowns(stage.prior.value(), modelling.dataset.model.grid);
  const auto bytes_for = [&](double count) {
    return count * (sizeof(float) * unknowns + sizeof(double) * (count + 1000.0)) +
           2.0 * sizeof(double) * samples_at_once(unknowns) * unknowns;
  };
  while (!wanted && samples > 50 && bytes_for(samples) > 0.5 * free_bytes) samples = samples * 9 / 10;
  runs = divide_up(samples, parts);
  bytes = bytes_for(samples);
  if (bytes > free_bytes) {
    refuse(
        "{} samples of the Hessian need {} of memory, and {} is left; lower uncertainty.samples, or allow more with "
        "--memory",
        samples, format_bytes(bytes), format_bytes(std::max(free_bytes, 0.0)));
  }
}

double HessianSampling::work(const Modelling& modelling, const Stage& stage) const {
  const double finer = stage.prior.value().corrects_grid_error ? finer_grid_cost(modelling.dataset) : 0.0;
  return (1.0 + finer) * modelling.work(stage, 0) + runs * modelling.linear_work(stage, false);
}

Uncertainty estimate_uncertainty(const InversionProblem& problem, const HessianSampling& sampling) {
  auto& modelling = dynamic_cast<Modelling&>(problem.evaluator);
  const Model& model = problem.start;
  Stage stage = problem.stages.back();
  stage.holds_all_frequencies = true;
  stage.extends_sources = false;
  const Prior& prior = stage.prior.value();

  problem.progress.describe("estimating the noise");
  NoiseModel noise(modelling, stage, prior.noise_floor);
  const NoiseModel::FinerRun finer = on_finer_grid(modelling, model, problem.host_bytes, problem.progress);
  Uncertainty result{.samples = sampling.samples};
  result.misfit = noise.calibrate(model, prior.corrects_grid_error ? finer : nullptr).plain;
  result.noise = {noise.levels().first, noise.levels().second, noise.grid_error()};
  noise.count_excess_by_wavelength(std::ranges::min(model.stored.at(Property::vp)));

  // Soft bounds would hide the uncertainty of a field that lies on one.
  const UpdateRules rules(stage, problem.bounds, model, problem.device);
  const ModelSpace space(model, rules, false);
  const ModelSpace::Linearisation map = space.at(Vector(space.size()));
  const Vector deviations = space.deviations_of_base();
  const auto row_of = [&](const Gradient& gradient, double factor) {
    const Vector row = plus_scaled(Vector(space.size()), factor, times(map.pull_back(gradient), deviations));
    return std::vector<float>(row.begin(), row.end());
  };

  problem.progress.describe("sampling the Hessian");
  Rows rows(sampling.samples);
  std::mutex mutex;
  const std::unique_ptr<Jacobian> jacobian = modelling.linearise(model, stage);
  for (int run = 0; run < sampling.runs; ++run) {
    jacobian->adjoint_in_parts([&](const ShotPair& pair) { noise.draw(pair, run, sampling.runs); },
                               [&](int part, const Gradient& gradient) {
                                 // The real and the imaginary part of a datum each have half of its variance.
                                 std::vector<float> row = row_of(gradient, std::numbers::sqrt2);
                                 const std::scoped_lock lock(mutex);
                                 std::vector<float>& sum = rows[(product(run, sampling.parts) + part) % rows.size()];
                                 if (!sum.empty()) std::ranges::transform(row, sum, row.begin(), std::plus<>());
                                 sum = std::move(row);
                               });
  }
  add_at_root(rows, space.size(), modelling.workforce.communicator);
  if (!modelling.workforce.communicator.is_root()) return result;
  for (const LogDatum& datum : problem.logs) {
    Gradient gradient = zero_gradient(model);
    datum.add_to(gradient, model, 1.0);
    rows.push_back(row_of(gradient, 1.0));
  }

  problem.progress.note("sampling the posterior");
  const lapack::ThreadLimit threads(modelling.workforce.threads);
  sample_posterior(SampledHessian(std::move(rows)), map, deviations, stage, result);
  return result;
}

}  // namespace anisofwi
