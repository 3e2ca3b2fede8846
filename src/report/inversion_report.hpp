#pragma once

#include "report/html.hpp"
#include "run/summary.hpp"

namespace anisofwi {

/// The parts of a report that only an inversion has, as far as it has come.
void add_inversion(HtmlPage& page, const Run& run);

/// "Shot 3, at x = 100 m, z = 25 m"
std::string describe_shot(const Plan& plan, int shot);
std::string describe_band(const Stage& stage);

}  // namespace anisofwi
