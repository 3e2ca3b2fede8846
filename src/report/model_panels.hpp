#pragma once

// The figures of a report that lie on the grid. A 3D field is cut three ways: along x and along y through the middle,
// and across at the depth where it varies most.

#include <string>
#include <vector>

#include "earth/model.hpp"
#include "migration/gathers.hpp"
#include "plan/well_log.hpp"
#include "report/scales.hpp"

namespace anisofwi {

/// Values of one property, on the colour scale of the last.
std::vector<std::string> section_panels(const Grid& grid, Property property,
                                        const std::vector<Labelled<Field>>& fields);

/// Signed fields on one colour scale, which is clipped a little so that a few large values do not hide the rest.
std::vector<std::string> signed_panels(const Grid& grid, const std::vector<Labelled<Field>>& fields,
                                       const std::string& unit);

/// One field of several models against depth, at a quarter, half and three quarters of the way across.
std::vector<std::string> profile_panels(Property property, const std::vector<Labelled<Model>>& models);

/// In decibels below its peak.
std::vector<std::string> illumination_panels(const Grid& grid, Field illumination);

struct RayFan {
  std::string panel;
  std::string caption;
};

/// The diving rays of the shot with the longest offset, over vp.
RayFan ray_fan(const Model& model, const Survey& survey);

/// A well's readings of one field, and the profiles of several models there.
std::string well_panel(const WellLog& well, Property property, const std::vector<Labelled<Model>>& models);

/// The image, and the gathers at a few places side by side.
std::vector<std::string> migration_panels(const Grid& grid, const Migration& migration);

}  // namespace anisofwi
