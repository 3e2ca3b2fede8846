#pragma once

#include <string>
#include <vector>

#include "earth/radiation.hpp"

namespace anisofwi {

/// The radiation patterns of some parameterizations, in three forms.
struct RadiationReport {
  std::string table;                  ///< CSV, a row for each parameterization, mode and 15 degrees of opening angle.
  std::vector<std::string> pictures;  ///< An SVG file for each parameterization.
  std::string html;
};

RadiationReport radiation_report(const std::vector<Parameterization>& parameterizations, double vp_over_vs,
                                 bool acoustic = false);

}  // namespace anisofwi
