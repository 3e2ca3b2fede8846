#pragma once

// Finds the names and coordinates of a variable's axes among the other variables of its file.

#include "io/formats/variables.hpp"

namespace anisofwi {

/// What a file says of one axis.
struct AxisLabel {
  std::string name = {};
  char meaning = '?';  ///< As `axis_meaning` gives it.
  const Variable* coordinates = nullptr;
  std::vector<double> positions = {};
};

/// "model/", or nothing at the root.
std::string group_of(const Variable& variable);

/// Files without attributes keep a unit as a text of its own, such as "vp_units".
std::string unit_of_variable(const VariableSet& set, const Variable& variable);

/// True for coordinates, spacings and the like, which describe the other variables.
bool describes_others(const VariableSet& set, const Variable& variable);

/// The letter that an axis of that meaning has in an order.
char letter_of(char meaning);

/// By the name of its dimension.
AxisLabel named_axis(const VariableSet& set, const Variable& variable, std::size_t axis);

/// Gives the axes that have no coordinates those that lie beside the variable. A vector goes to the axis of its length;
/// where several have that, to the one that `usual` gives its letter, and the result is then false.
bool take_coordinates_beside(const VariableSet& set, const Variable& variable, const std::string& usual,
                             std::vector<AxisLabel>& labels);

}  // namespace anisofwi
