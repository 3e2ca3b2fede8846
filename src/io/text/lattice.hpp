#pragma once

// Regular grids, from the coordinates that a table lists.

#include <span>

#include "io/formats/array.hpp"

namespace anisofwi {

/// One coordinate of every value.
struct ListedAxis {
  char letter;
  std::string name;  ///< In messages: "column 2".
  std::vector<double> coordinates;
};

/// The step of coordinates that rise or fall evenly.
std::optional<double> even_step(std::span<const double> coordinates);

/// True if the rows are, or nearly are, the nodes of a grid, each once. The first columns of a matrix are not.
bool look_like_nodes(std::span<const ListedAxis> axes);

/// Puts values that come in any order on their grid, of which each node must have one. Its axes ascend, and one with a
/// single node is left out.
Array gridded(const std::string& file, std::span<const ListedAxis> axes, std::span<const double> values);

}  // namespace anisofwi
