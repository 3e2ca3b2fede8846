#pragma once

// Fortran's unformatted sequential files: each record lies between two copies of its length.

#include "io/formats/array.hpp"
#include "io/formats/file_format.hpp"

namespace anisofwi {

/// Without `may_be_cut`, a short record with nothing but raw values after it does not count.
bool is_fortran(const ByteSource& source, bool may_be_cut);

/// Records of one length are the rows of the array. Short ones before them may give its shape.
Array read_fortran(const ByteSource& source, const Encoding& encoding);

}  // namespace anisofwi
