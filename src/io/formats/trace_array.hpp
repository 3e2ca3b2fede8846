#pragma once

// Models in files of traces: a trace for each column of nodes, with depth in the place of time.

#include "io/formats/array.hpp"
#include "io/formats/traces.hpp"

namespace anisofwi {

/// True if the file's textual header says that this program wrote a model into it.
bool is_marked_as_array(const ByteSource& source, FileFormat format);

/// Its shape is (nx, nz) or (nx, ny, nz). Traces are placed by their coordinates, unless `as_stored` is set.
Array read_trace_array(const ByteSource& source, FileFormat format, const Encoding& encoding, bool as_stored);

void write_trace_array(std::ostream& stream, const Array& array, bool su, ByteOrder order);

}  // namespace anisofwi
