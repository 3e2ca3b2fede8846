#include "inversion/frequency/model_steps.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/field_filters.hpp"
#include "inversion/total_variation.hpp"
#include "inversion/unknowns.hpp"

namespace anisofwi::frequency {

ModelSteps::ModelSteps(const Stage& stage, const Bounds& bounds, const helmholtz::Form& form, const Model& start,
                       Device& device)
    : stage_(stage), bounds_(bounds), form_(form), device_(device) {
  for (const auto& [member, strength] : stage.tv) anchors_[member] = unknown(start, member);
}

Field ModelSteps::quotient(const Grid& grid, Image sides, double across, double down) const {
  freeze(grid, sides.correlation);
  freeze(grid, sides.pseudo_hessian);
  return preconditioned(grid, std::move(sides), across, down);
}

Field ModelSteps::unknown(const Model& model, Property member) const {
  Field values = model.field(member);
  for (double& value : values) value = form_.unknown(member, value);
  return values;
}

void ModelSteps::freeze(const Grid& grid, Field& change) const {
  for (int iz = 0; iz < grid.z.count && grid.z.at(iz) < stage_.freeze_above - 1e-6 * grid.z.step; ++iz) {
    for (int ix = 0; ix < grid.x.count; ++ix) change[grid.index(ix, iz)] = 0.0;
  }
}

void ModelSteps::confine(const Model& model, Property member, Field& change) const {
  freeze(model.grid, change);
  const auto [low, high] = bounds_.of(member);
  const bool rises = form_.unknown(member, 2.0) > form_.unknown(member, 1.0);
  for (std::size_t i = 0; i < change.size(); ++i) {
    const double value = value_of(member, model.node(i));
    const double room = (change[i] > 0.0) == rises ? high - value : value - low;
    if (room <= 1e-8 * std::max(value, 1.0)) change[i] = 0.0;
  }
}

Model ModelSteps::moved(const Model& model, Property member, Field change) const {
  if (anchors_.contains(member)) {
    Field so_far = unknown(model, member);
    std::ranges::transform(so_far, anchors_.at(member), so_far.begin(), std::minus<>());
    const double lambda = stage_.tv.at(member) * std::max(std::ranges::max(change), -std::ranges::min(change));
    std::ranges::transform(change, so_far, change.begin(), std::plus<>());
    std::ranges::transform(denoise_total_variation(device_, model.grid, change, lambda), so_far, change.begin(),
                           std::minus<>());
  }
  Field normalized(change.size());
  for (std::size_t i = 0; i < change.size(); ++i) {
    if (change[i] == 0.0) continue;
    const double before = value_of(member, model.node(i));
    const Normalization scale{member, before};
    normalized[i] =
        scale.normalized(form_.value(member, form_.unknown(member, before) + change[i])) - scale.normalized(before);
  }
  const Unknowns unknowns(model, stage_.parameterization, {member}, stage_.freeze_above, bounds_);
  return unknowns.model(unknowns.at_nodes(normalized));
}

Field preconditioned(const Grid& grid, Image quotient, double across, double down, double water_level) {
  Field result = smooth_symmetrically(grid, std::move(quotient.correlation), across, down);
  const Field pseudo_hessian = smooth_symmetrically(grid, std::move(quotient.pseudo_hessian), across, down);
  const double floor =
      water_level * std::accumulate(pseudo_hessian.begin(), pseudo_hessian.end(), 0.0) / count_of(pseudo_hessian);
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] = pseudo_hessian[i] + floor > 0.0 ? result[i] / (pseudo_hessian[i] + floor) : 0.0;
  return result;
}

}  // namespace anisofwi::frequency
