#pragma once

#include "io/contents/contents.hpp"

namespace anisofwi {

/// Writes records in their order of traces, and with the gain of the first trace. HDF5, SEG-Y and SU are written a shot
/// at a time; the other formats take one component, as an array of (traces, samples).
void export_records(RecordFile records, const std::filesystem::path& file, FileFormat format, ByteOrder order,
                    const FileKeys& keys, Progress& progress);

}  // namespace anisofwi
