#pragma once

#include <string>
#include <string_view>

#include "earth/model.hpp"

namespace anisofwi {

/// Refuses values that no earth has, and those in the wrong unit, naming the first node that holds one.
void check_field(const Grid& grid, Property property, const Field& field);

/// A warning of a null that `check_field` lets pass, such as 9999 or a vs of zero at one node amid rock; or nothing.
std::string likely_null(const Grid& grid, Property property, const Field& field);

/// A warning of velocities that are all too high for m/s; or nothing.
std::string likely_feet(Property property, const Field& field);

/// Why elastic waves cannot propagate stably at a node; empty if they can.
std::string_view elastic_defect(const Thomsen<double>& node);

/// Refuses a model with vs that has an elastic defect, naming the first node that has one. It first removes the
/// rounding by which a fluid read from float32 fields can have delta above epsilon.
void settle_stiffness(Model& model);

}  // namespace anisofwi
