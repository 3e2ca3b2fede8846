#pragma once

// Which variable of a file is which field.

#include "earth/property.hpp"
#include "io/formats/variables.hpp"

namespace anisofwi {

using VariableChoice = std::map<Property, const Variable*>;

/// The variables that could be a field: those with two axes or more, or else long vectors.
std::vector<const Variable*> grid_variables(const VariableSet& set);

/// The variable of each field that the file plainly names: "vp", "Vp", "density" or "S-wave velocity". A field's own
/// spelling wins over the others. A name that only mentions one, such as "vp_true", counts if none is plain.
VariableChoice fields_in(const VariableSet& set);

/// Refuses a member of that name that is no array of real numbers.
void refuse_if_unreadable(const VariableSet& set, const std::string& name);

/// Refuses a name that the file does not have.
const Variable& variable_called(const VariableSet& set, const std::string& name);

/// The variable that is that field, or else the only one that mentions it, or else the only array. Refuses one that is
/// named as another field.
const Variable& variable_for(const VariableSet& set, Property property);

/// The field that a variable's names mention.
std::optional<Property> field_mentioned(const Variable& variable);

}  // namespace anisofwi
