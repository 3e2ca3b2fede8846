#pragma once

#include "job/summary.hpp"
#include "report/html.hpp"

namespace anisofwi {

inline constexpr const char* report_name = "report.html";

HtmlPage run_page(const Run& run);

}  // namespace anisofwi
