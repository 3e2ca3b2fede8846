#pragma once

// Evidence of a headerless array's shape, from its values: earth models and records vary little between neighbours.

#include <optional>
#include <span>

namespace anisofwi {

/// True for a size that no field has, as floats get that are read with the wrong type or byte order.
bool is_wild(double value);

/// True if the values clearly come in rows of `other`, where rows of `width` were expected.
bool has_other_row_length(std::span<const double> values, std::size_t width, std::size_t other);

/// The row length that makes the values smoothest, if one stands out.
std::optional<std::size_t> likely_row_length(std::span<const double> values);

/// True if the values change far more from row to row than along the rows.
bool varies_mostly_across_rows(std::span<const double> values, std::size_t width);

}  // namespace anisofwi
