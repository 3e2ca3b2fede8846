#pragma once

// Reads SEG-Y of revisions 0 to 2, and SU, which is SEG-Y's traces without its file headers.

#include "io/formats/traces.hpp"

namespace anisofwi {

/// True if its headers account for its size exactly.
bool is_segy(const ByteSource& source);
bool is_su(const ByteSource& source);

TraceFile scan_segy(const ByteSource& source, const Encoding& encoding, const HeaderOverrides& overrides,
                    const TraceVisitor& visit);
TraceFile scan_su(const ByteSource& source, const Encoding& encoding, const HeaderOverrides& overrides,
                  const TraceVisitor& visit);

}  // namespace anisofwi
