#pragma once

// A variable with all that its file says about it: the names of its axes, their coordinates, and its unit.

#include "io/formats/array_file.hpp"
#include "io/formats/variables.hpp"

namespace anisofwi {

/// Its axes are in the order that the file's users see, and their coordinates ascend; z is depth. Axes of one node are
/// dropped. An array whose axes have no names takes the order in which it has the `expected` shape, if that is known
/// and the format has no order of its own.
Array labelled_array(const VariableSet& set, const Variable& variable, const ArrayLayout& layout,
                     const std::vector<std::size_t>& expected = {});

}  // namespace anisofwi
