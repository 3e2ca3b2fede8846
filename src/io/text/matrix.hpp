#pragma once

#include "io/formats/array.hpp"
#include "io/text_table.hpp"

namespace anisofwi {

/// True for the column in which pandas and R number the rows, from 0 or from 1, if its heading says nothing else.
bool is_index_column(const TextTable& table, std::size_t column);

/// A table whose cells are the values of a section. Numbers of rows and columns in its margins are left out, and
/// coordinates there give the axes.
Array read_matrix(const TextTable& table);

}  // namespace anisofwi
