#include "report/radiation_report.hpp"

#include <algorithm>
#include <cmath>

#include "report/figures.hpp"
#include "report/html.hpp"

namespace anisofwi {
namespace {

constexpr int widest_angle = 180;

std::string_view name_of(WaveMode mode) {
  return mode == WaveMode::p ? "P" : "SV";
}

/// The P patterns of the P-wave members do not depend on vs, so the acoustic ones are among the elastic ones.
struct Medium {
  double vp_over_vs;
  bool acoustic;

  [[nodiscard]] std::vector<WaveMode> modes() const {
    return acoustic ? std::vector{WaveMode::p} : std::vector{WaveMode::p, WaveMode::sv};
  }

  [[nodiscard]] std::vector<Property> members(Parameterization parameterization) const {
    using enum Property;
    return members_of(parameterization,
                      acoustic ? std::vector{vp, epsilon, delta} : std::vector{vp, vs, epsilon, delta, rho});
  }
};

std::string figure(Parameterization parameterization, WaveMode mode, const Medium& medium) {
  LineFigure result{
      fmt::format("{0} to {0}, parameterization '{1}'", name_of(mode), parameterization_names[parameterization]),
      {0.0, widest_angle, "opening angle (degrees)"},
      {1.0, -1.0, "scattered amplitude"},
      {}};
  for (const Property member : medium.members(parameterization)) {
    Curve curve{std::string(property_names[member]), {}, {}, count_of(result.curves)};
    for (int angle = 0; angle <= widest_angle; angle += 2) {
      curve.x.push_back(angle);
      curve.y.push_back(radiation_amplitude(parameterization, member, mode, angle, medium.vp_over_vs));
    }
    result.down.from = std::max(result.down.from, 1.08 * std::ranges::max(curve.y));
    result.down.to = std::min(result.down.to, 1.08 * std::ranges::min(curve.y));
    result.curves.push_back(std::move(curve));
  }
  return draw(result);
}

HtmlPage::Table tabulate(Parameterization parameterization, const Medium& medium) {
  HtmlPage::Table table = {{"parameterization", "mode", "angle"}};
  for (const Property member : medium.members(parameterization)) table[0].emplace_back(property_names[member]);
  for (const WaveMode mode : medium.modes()) {
    for (int angle = 0; angle <= widest_angle; angle += 15) {
      table.push_back(
          {std::string(parameterization_names[parameterization]), std::string(name_of(mode)), std::to_string(angle)});
      for (const Property member : medium.members(parameterization)) {
        const double amplitude = radiation_amplitude(parameterization, member, mode, angle, medium.vp_over_vs);
        table.back().push_back(fmt::format("{:.4f}", std::abs(amplitude) < 5e-5 ? 0.0 : amplitude));
      }
    }
  }
  return table;
}

}  // namespace

RadiationReport radiation_report(const std::vector<Parameterization>& parameterizations, double vp_over_vs,
                                 bool acoustic) {
  const Medium medium{vp_over_vs, acoustic};
  RadiationReport report;
  HtmlPage page("anisofwi radiation");
  page.paragraph(fmt::format(
      "What a point perturbation of one member scatters, for a horizontal reflector in an isotropic background with "
      "{}. Members whose curves have one shape over the recorded angles trade off against each other.",
      acoustic ? "P waves alone" : fmt::format("vp/vs = {:g}", vp_over_vs)));
  for (const Parameterization parameterization : parameterizations) {
    std::vector<std::string> figures;
    for (const WaveMode mode : medium.modes()) figures.push_back(figure(parameterization, mode, medium));
    report.pictures.push_back(side_by_side(figures));
    const HtmlPage::Table table = tabulate(parameterization, medium);
    if (!report.table.empty()) report.table += "\n";
    for (const std::vector<std::string>& row : table) {
      report.table += fmt::format("{:>16},{:>5},{:>6}", row[0], row[1], row[2]);
      for (std::size_t i = 3; i < row.size(); ++i) report.table += fmt::format(",{:>8}", row[i]);
      report.table += "\n";
    }
    page.heading(parameterization_names[parameterization]);
    page.figures(figures);
    page.table(table);
  }
  report.html = page.html();
  return report;
}

}  // namespace anisofwi
