#pragma once

#include <memory>

#include "io/records/record_file.hpp"

namespace anisofwi {

/// Sorts the traces of a SEG-Y, SU or SEG-2 file into shots: those with the same record number, source position and
/// time axis. `open` gives its bytes, now and whenever a shot is read.
RecordFile index_traces(const std::function<std::unique_ptr<ByteSource>()>& open, FileFormat format,
                        const RecordOptions& options);

}  // namespace anisofwi
