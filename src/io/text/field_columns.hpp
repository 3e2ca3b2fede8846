#pragma once

// The columns of a text model that hold its fields.

#include <span>

#include "io/formats/array.hpp"
#include "io/text_table.hpp"

namespace anisofwi {

struct WantedField {
  std::string name;  ///< Empty for whichever the table has.
  bool is_rescaled;  ///< The job makes it of the column, whatever that holds.
};

/// All but the coordinates and the numbers of the rows.
std::vector<std::size_t> other_columns(const TextTable& table, const std::vector<std::size_t>& coordinates);

/// The fields that columns are named as. One that several name alike, as in a matrix, does not count.
std::vector<std::string> fields_in(const TextTable& table, std::span<const std::size_t> columns);

/// True if each column is named as a field of its own, and so lists its nodes.
bool lists_only_fields(const TextTable& table, std::span<const std::size_t> columns);

/// The column of the wanted field, or else the only one, or else the only one that is named as a field.
Array read_field_column(const TextTable& table, std::span<const std::size_t> columns, const WantedField& wanted);

}  // namespace anisofwi
