#include "inversion/spaces/tape.hpp"

#include <memory>
#include <utility>

#include "core/vectors.hpp"

namespace anisofwi {
namespace {

void accumulate(Field& sum, Field term) {
  if (!sum.empty()) return add_scaled(sum, 1.0, term);
  sum = std::move(term);
}

}  // namespace

LinearMap scaling(double factor) {
  const auto scale = [factor](const Field& field) { return plus_scaled(Field(field.size()), factor, field); };
  return {scale, scale};
}

LinearMap diagonal_map(Field factors) {
  const auto scale = [shared = std::make_shared<const Field>(std::move(factors))](const Field& field) {
    return times(field, *shared);
  };
  return {scale, scale};
}

Tape::Id Tape::add(Field value, std::vector<Slope> slopes) {
  entries_.push_back({std::move(value), std::move(slopes)});
  return entries_.size() - 1;
}

Tape::Id Tape::sum(Id a, Id b, double factor) {
  return add(plus_scaled((*this)[a], factor, (*this)[b]), {{a, scaling(1.0)}, {b, scaling(factor)}});
}

Tape::Id Tape::pointwise(Id of, const std::function<Dual(std::size_t, Dual)>& formula) {
  Field values = (*this)[of];
  Field slopes(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Dual result = formula(i, {values[i], 1.0});
    values[i] = result.value;
    slopes[i] = result.slope;
  }
  return add(std::move(values), {{of, diagonal_map(std::move(slopes))}});
}

void Tape::push_forward(Arrays& changes) const {
  for (Id id = 0; id < entries_.size(); ++id) {
    for (const auto& [of, map] : entries_[id].slopes) {
      if (!changes[of].empty()) accumulate(changes[id], map.apply(changes[of]));
    }
  }
}

void Tape::pull_back(Arrays& derivatives) const {
  for (Id id = entries_.size(); id-- > 0;) {
    if (entries_[id].slopes.empty() || derivatives[id].empty()) continue;
    const Field own = std::exchange(derivatives[id], {});
    for (const auto& [of, map] : entries_[id].slopes) accumulate(derivatives[of], map.transposed(own));
  }
}

}  // namespace anisofwi
