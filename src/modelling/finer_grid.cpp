#include "modelling/finer_grid.hpp"

#include <algorithm>
#include <numeric>

#include "core/blend.hpp"
#include "core/field_filters.hpp"
#include "earth/plausibility.hpp"
#include "survey/interpolation.hpp"

namespace anisofwi {
namespace {

Axis halved(const Axis& axis) {
  return axis.count == 1 ? axis : Axis{2 * axis.count - 1, 0.5 * axis.step, axis.origin};
}

/// Beyond an end the values are reflected through it, so that a gradient reaches the edge unbent.
std::vector<Blend> sinc_blends(int count) {
  std::vector<Blend> blends;
  for (int node = 0; node < 2 * count - 1; ++node) {
    const Interpolation sinc = windowed_sinc(0.5 * node);
    const double total = std::accumulate(sinc.weights.begin(), sinc.weights.end(), 0.0);
    Blend& blend = blends.emplace_back(Blend{std::max(sinc.first, 0), {}});
    blend.weights.resize(std::min(sinc.first + count_of(sinc.weights), count) - blend.first);
    for (int k = 0; k < count_of(sinc.weights); ++k) {
      const int edge = std::clamp(sinc.first + k, 0, count - 1);
      const int image = std::clamp(2 * edge - sinc.first - k, blend.first, blend.first + count_of(blend.weights) - 1);
      blend.weights[edge - blend.first] += 2.0 * sinc.weights[k] / total;
      blend.weights[image - blend.first] -= sinc.weights[k] / total;
    }
  }
  return blends;
}

Field sinc_refined(const Grid& from, Field field, const Grid& to) {
  field = blend_along_axis(field, from.z.count, 1, sinc_blends(from.z.count));
  field = blend_along_axis(field, from.y.count, to.z.count, sinc_blends(from.y.count));
  return blend_along_axis(field, from.x.count, product(to.y.count, to.z.count), sinc_blends(from.x.count));
}

}  // namespace

Model refined(const Model& model) {
  const Grid& from = model.grid;
  const Grid to{halved(from.x), halved(from.y), halved(from.z)};
  const auto coarse_node = [&](std::size_t node) {
    const auto column = static_cast<int>(node / to.z.count);
    return from.index(column / to.y.count / 2, column % to.y.count / 2, static_cast<int>(node % to.z.count) / 2);
  };
  Field rock(from.size(), 1.0);
  for (std::size_t i = 0; model.has(Property::vs) && i < rock.size(); ++i)
    rock[i] = model.value(Property::vs, i) > 0.0 ? 1.0 : 0.0;
  const Field clear_of_water = sinc_refined(from, rock, to);

  Model result{to, {}};
  for (const auto& [property, field] : model.stored) {
    Field& fine = result.stored[property] = regrid_within(from, field, to, rock);
    for (std::size_t i = 0; is_angle(property) && i < fine.size(); ++i) fine[i] = field[coarse_node(i)];
    if (is_angle(property) || is_anisotropy(property)) continue;
    Field logarithms = field;
    for (double& value : logarithms) value = value > 0.0 ? std::log(value) : 0.0;
    logarithms = sinc_refined(from, std::move(logarithms), to);
    for (std::size_t i = 0; i < fine.size(); ++i)
      fine[i] = std::abs(clear_of_water[i] - 1.0) < 1e-9 ? std::exp(logarithms[i]) : fine[i];
  }
  const NodeReader node(result.stored);
  for (std::size_t i = 0; model.has(Property::vs) && i < to.size(); ++i) {
    if (!elastic_defect(node(i)).empty()) set_node(result.stored, i, model.node(coarse_node(i)));
  }
  return result;
}

double finer_grid_cost(const Dataset& dataset) {
  if (dataset.physics.in_frequency()) return 4.0;
  return dataset.model.grid.is_3d() ? 16.0 : 7.0;
}

NoiseModel::FinerRun on_finer_grid(Modelling& modelling, const Model& model, double host_bytes, Progress& progress) {
  return [&, host_bytes](const Objective& objective) {
    const Dataset dataset = modelling.dataset_on(refined(model));
    Progress unseen(Verbosity::silent);
    const std::unique_ptr<Modelling> finer =
        make_modelling(dataset, {{objective}, {}, host_bytes}, modelling.workforce, unseen);
    double refusals = 0.0;
    try {
      Layout layout;
      finer->lay_out(layout);
    } catch (const InputError&) {
      refusals = 1.0;
    }
    modelling.workforce.communicator.sum({&refusals, 1});
    if (refusals > 0.0) {
      return progress.warn(
          "a grid twice as fine does not fit in memory, so the grid's own error counts as noise and may bias the "
          "anisotropy; allow more memory, or set grid_error = false");
    }
    finer->evaluate(dataset.model, objective, {});
    progress.advance(finer_grid_cost(dataset) * modelling.work(objective, 0));
  };
}

}  // namespace anisofwi
