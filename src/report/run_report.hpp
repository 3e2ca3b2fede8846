#pragma once

#include <string>

#include "job/summary.hpp"

namespace anisofwi {

/// The text of report.html.
std::string run_report(const Run& run);

}  // namespace anisofwi
