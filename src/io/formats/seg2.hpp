#pragma once

// Reads SEG-2 (Pullan, 1990), the format of engineering seismographs: one record, with headers of keywords and text.

#include "io/formats/traces.hpp"

namespace anisofwi {

bool is_seg2(const ByteSource& source);

TraceFile scan_seg2(const ByteSource& source, const TraceVisitor& visit);

}  // namespace anisofwi
