#include "inversion/posterior/posterior.hpp"

#include <algorithm>

#include "core/field_filters.hpp"
#include "modelling/finer_grid.hpp"

namespace anisofwi {
namespace {

/// From the squares of a random gradient, whose mean is the diagonal of the Hessian, to an estimate of that. The levels
/// of a part that follows the velocity all get the largest, since nodes move among them.
void average_over_lattice(const Grid& lattice, std::span<double> squares) {
  Field largest(lattice.size());
  for (std::size_t i = 0; i < squares.size(); ++i)
    largest[i % largest.size()] = std::max(largest[i % largest.size()], squares[i]);
  largest = smooth_symmetrically(lattice, std::move(largest), std::max(2.0, lattice.x.count / 12.0),
                                 std::max(0.7, lattice.z.count / 40.0));
  for (std::size_t i = 0; i < squares.size(); ++i) squares[i] = largest[i % largest.size()];
}

double upper_decile(std::vector<double> values) {
  const auto place = values.begin() + static_cast<std::ptrdiff_t>(values.size() * 9 / 10);
  std::ranges::nth_element(values, place);
  return *place;
}

}  // namespace

Posterior::Posterior(const InversionProblem& problem, const Stage& stage, const ModelSpace& space,
                     WeightedMisfit& misfit)
    : problem_(problem),
      stage_(stage),
      space_(space),
      misfit_(misfit),
      modelling_(dynamic_cast<Modelling&>(problem.evaluator)),
      noise_(modelling_, stage, stage.prior.value().noise_floor),
      means_(space.means()) {}

// It keeps the logarithm finite where the data are fitted to rounding.
double Posterior::floored(double misfit) const {
  return misfit + 1e-8 * noise_.count();
}

void Posterior::calibrate(const Vector& unknowns) {
  const ModelSpace::Linearisation map = space_.at(unknowns);
  const NoiseModel::FinerRun finer = on_finer_grid(modelling_, map.model, problem_.host_bytes, problem_.progress);
  const double misfit =
      noise_.calibrate(map.model, stage_.prior.value().corrects_grid_error ? finer : nullptr).weighted;
  const Vector deviations = space_.deviations(unknowns);

  // The Hessian is that of unknowns whose prior is white. The floor and the power hold back the steps where the data
  // say little, and were chosen on the Marmousi.
  constexpr double least_share = 1e-3;
  constexpr double power = 0.85;
  Vector diagonal(unknowns.size());
  if (stage_.precondition) diagonal = times(map.pull_back(noise_.random_gradient(map.model)), deviations);
  for (double& value : diagonal) value *= value * 0.5 * noise_.count() / floored(misfit);
  for (const ModelSpace::Part& part : space_.parts()) {
    const std::span<double> own = part.of(diagonal);
    average_over_lattice(part.basis.lattice(), own);
    const double floor = 1.0 + least_share * upper_decile({own.begin(), own.end()});
    for (double& value : own) value = std::pow(value + floor, -power);
  }
  precisions_ = times(deviations, deviations);
  preconditioner_ = times(std::move(diagonal), precisions_);
  for (double& value : precisions_) value = 1.0 / value;
  misfit_.calibrate(noise_, map.model);
}

Posterior::Point Posterior::at(Vector unknowns) const {
  ModelSpace::Linearisation map = space_.at(unknowns);
  NoiseModel::Fit fit = misfit_.fit(noise_, map.model);
  const double weight = 0.5 * noise_.count() / floored(fit.weighted);
  double value = 0.5 * noise_.count() * std::log(floored(fit.weighted) / noise_.count());
  for (Field& field : std::views::values(fit.gradient)) field = plus_scaled(Field(field.size()), weight, field);
  for (const LogDatum& datum : problem_.logs) {
    const double residual = datum.residual(map.model);
    value += 0.5 * square(residual);
    datum.add_to(fit.gradient, map.model, residual);
  }
  const Vector apart = plus_scaled(unknowns, -1.0, means_);
  const Vector pull = times(apart, precisions_);
  Vector gradient = plus_scaled(map.pull_back(fit.gradient), 1.0, pull);
  return {std::move(unknowns), std::move(map), value + 0.5 * dot_product(apart, pull),
          fit.plain,           weight,         std::move(gradient)};
}

VectorMap Posterior::hessian(const Point& point) const {
  const std::shared_ptr<Jacobian> jacobian = modelling_.linearise(point.map.model, stage_);
  return [this, &point, jacobian](const Vector& direction) {
    const Model& model = point.map.model;
    const Fields change = point.map.push_forward(direction);
    Gradient product = jacobian->product(change, [&](const ShotPair& pair) { noise_.weigh(pair); });
    for (Field& field : std::views::values(product)) field = plus_scaled(Field(field.size()), point.data_weight, field);
    for (const LogDatum& datum : problem_.logs) datum.add_to(product, model, datum.change(model, change));
    return plus_scaled(point.map.pull_back(product), 1.0, times(direction, precisions_));
  };
}

}  // namespace anisofwi
