#pragma once

// Whether two positions are the same. That depends on the size of the survey, and on no length in metres.

#include <array>
#include <set>
#include <span>

#include "io/records/record_file.hpp"

namespace anisofwi {

/// Gives the same key to positions whose coordinates agree within a tolerance: those of the first of them.
class PositionKeys {
 public:
  using Key = std::array<double, 3>;

  explicit PositionKeys(double tolerance) : tolerance_(tolerance) {}
  Key operator()(const Point& point);

 private:
  double tolerance_;
  std::array<std::set<double>, 3> seen_;
};

/// On the lines through a source, symmetry alone can make one component zero.
bool is_in_line_with(const Point& receiver, const Point& source, double tolerance);

/// The usual distance from one position to the next; zero if all are at one place.
double survey_spacing(std::span<const RecordFile> files);

/// Within a small share of a cell, or without a grid of the survey's spacing, two positions are the same.
double position_tolerance(const Grid& grid);
double position_tolerance(std::span<const RecordFile> files);

}  // namespace anisofwi
