#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/contents/contents.hpp"
#include "report/figures.hpp"

namespace anisofwi {

/// Pictures of a file: each field or image, cut through its middle if it is 3D; or a few shots, or just `shot`.
std::vector<ImageFigure> figures_of(const Contents& contents, std::optional<int> shot, const std::string& component);

/// A page with the figures and a description of the file.
std::string plot_html(const Contents& contents, const std::vector<ImageFigure>& figures);
std::string plot_svg(const std::vector<ImageFigure>& figures);
/// The figure's image alone, without axes.
std::string plot_png(const ImageFigure& figure);

}  // namespace anisofwi
