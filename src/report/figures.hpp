#pragma once

// Figures as SVG text, all of one width, so that they line up in a page's grid.

#include <functional>
#include <string>
#include <vector>

#include "report/raster.hpp"

namespace anisofwi {

/// What an axis or a colour bar spans. A vertical axis has `from` at the top.
struct Scale {
  double from;
  double to;
  std::string label;
  bool logarithmic = false;
};

struct Curve {
  std::string label;  ///< Curves without one stay out of the legend.
  std::vector<double> x;
  std::vector<double> y;
  int colour = 0;
};

struct ImageFigure {
  std::string title;
  Scale across;
  Scale down;
  Scale colours;
  Palette palette;
  int columns;
  int rows;
  std::function<double(int column, int row)> value;
  double height_over_width;
  /// Both axes are lengths. It is then drawn to scale, or its title says by how much it is not.
  bool is_section = false;
  /// Colour 0 is a white line, and any other a dashed one.
  std::vector<Curve> overlay{};
};

struct LineFigure {
  std::string title;
  Scale across;
  Scale down;
  std::vector<Curve> curves;
};

std::string draw(const ImageFigure& figure);
std::string draw(const LineFigure& figure);

/// Figures in a row, as one SVG file.
std::string side_by_side(const std::vector<std::string>& figures);

}  // namespace anisofwi
