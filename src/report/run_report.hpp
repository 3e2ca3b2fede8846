#pragma once

#include "report/html.hpp"
#include "run/summary.hpp"

namespace anisofwi {

inline constexpr const char* report_name = "report.html";

HtmlPage run_page(const Run& run);

}  // namespace anisofwi
