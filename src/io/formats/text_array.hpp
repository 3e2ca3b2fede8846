#pragma once

#include "io/formats/array.hpp"

namespace anisofwi {

/// A matrix with a row for each line, a single row or column, or columns of x, z (and y) beside those of fields, of
/// which `field` chooses one. A column that is named as another field is refused, unless the job rescales it. The
/// values are in the array's `unit`, but a slowness becomes a velocity.
Array read_text_array(const ByteSource& source, const std::string& field, bool is_rescaled = false);

/// The fields that the header of a table names, each once and by its own name: "rho" for a column RHOB.
std::vector<std::string> text_array_fields(const ByteSource& source);

/// As `read_values`, for numbers with white space between them.
void read_listed_values(const ByteSource& source, std::uint64_t offset, Array& array);

/// A line for each row of the fastest axis, with the digits of float32.
void write_text_values(std::ostream& stream, const Array& array, char separator);

}  // namespace anisofwi
