#pragma once

#include "earth/model.hpp"

namespace anisofwi {

/// Whether a field follows from some others, with nothing assumed.
bool determines(const Fields& fields, Property property);

/// Adds every field that those given determine. Refuses a set that contradicts itself.
Fields with_implied_fields(const Grid& grid, Fields fields);

/// Builds a model from any sufficient set of fields.
///
/// Three of vp, vnmo, vh, epsilon, delta and eta fix the others. Where `given` has too few they come from `fallback`
/// (a model file) in the order vp, delta, epsilon; failing that delta is zero, then epsilon. A set that contradicts
/// itself by more than 1e-4 is refused. Any other field is stored if either set has it.
Model complete_model(const Grid& grid, const Fields& given, const Fields& fallback = {});

}  // namespace anisofwi
