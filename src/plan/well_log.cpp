#include "plan/well_log.hpp"

#include <algorithm>

#include "io/files.hpp"
#include "io/text_table.hpp"

namespace anisofwi {
namespace {

std::optional<std::size_t> column_of(const TextTable& table, Property property) {
  if (property == Property::rho) return table.find({"rho", "density", "rhob"}, "");
  return table.find({property_names[property]}, "");
}

WellLog::Readings readings_of(const TextTable& table, std::size_t column, Property property,
                              const std::vector<double>& depths, const Axis& z) {
  constexpr double missing = -999.0;  // Logs mark gaps with -999.25 or the like.
  const std::vector<double> values = table.numbers(column);
  std::vector<std::pair<double, double>> rows;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (z.contains(depths[i]) && values[i] > missing) rows.emplace_back(depths[i], values[i]);
  }
  std::ranges::sort(rows);
  const bool is_in_thousands = (is_velocity(property) || property == Property::rho) &&
                               std::ranges::all_of(rows, [](const auto& row) { return row.second < 20.0; });
  WellLog::Readings readings;
  for (const auto& [depth, value] : rows) {
    readings.depths.push_back(depth);
    readings.values.push_back(is_in_thousands ? 1000.0 * value : value);
  }
  return readings;
}

std::map<Property, WellLog::Readings> fields_of(const TextTable& table, const Model& model) {
  const std::optional<std::size_t> depth = table.find({"depth", "z", "tvd"}, "m");
  if (!depth) refuse("{}: it needs a header with the column 'depth', in m, and fields such as 'vp'", table.file());
  if (table.find({"ft", "kft", "feet"}, "")) refuse("{}: it is in feet; convert it to m and m/s", table.file());
  const std::vector<double> depths = table.numbers(*depth);
  std::map<Property, WellLog::Readings> fields;
  for (const Property property : property_names.values()) {
    const std::optional<std::size_t> column =
        model.has(property) && !is_angle(property) ? column_of(table, property) : std::nullopt;
    if (!column) continue;
    WellLog::Readings readings = readings_of(table, *column, property, depths, model.grid.z);
    if (!readings.depths.empty()) fields[property] = std::move(readings);
  }
  if (fields.empty()) {
    refuse(
        "{}: it has no reading of a field of the model between {:g} and {:g} m; head its columns 'depth' and 'vp' or "
        "the like, with depth positive downward",
        table.file(), model.grid.z.origin, model.grid.z.end());
  }
  return fields;
}

}  // namespace

double WellLog::difference(const Model& model, Property property) const {
  const Readings& readings = fields.at(property);
  const Axis& z = model.grid.z;
  const auto at = [&](int iz) { return model.value(property, model.grid.index(ix, iy, iz)); };
  double apart = 0.0;
  double size = 0.0;
  for (std::size_t i = 0; i < readings.depths.size(); ++i) {
    const double node = z.node_of(readings.depths[i]);
    const int above = std::clamp(static_cast<int>(node), 0, z.count - 2);
    apart += square(std::lerp(at(above), at(above + 1), node - above) - readings.values[i]);
    size += square(readings.values[i]);
  }
  return std::sqrt(size > 0.0 ? apart / size : apart / count_of(readings.depths));
}

std::vector<LogDatum> WellLog::data(const Model& start, double error) const {
  const Grid& grid = start.grid;
  std::vector<LogDatum> result;
  for (const auto& [property, readings] : fields) {
    const auto is_possible = [&declared = declaration_of(property)](double value) {
      return value > declared.above && value <= declared.at_most;
    };
    std::map<std::size_t, std::pair<double, double>> sums;
    for (std::size_t i = 0; i < readings.depths.size(); ++i) {
      const std::size_t node = grid.index(ix, iy, static_cast<int>(std::lround(grid.z.node_of(readings.depths[i]))));
      if (!is_possible(readings.values[i]) || !is_possible(start.value(property, node))) continue;
      sums[node].first += logarithm_of(property, readings.values[i]);
      sums[node].second += 1.0;
    }
    for (const auto& [node, sum] : sums) result.push_back({property, node, sum.first / sum.second, error});
  }
  return result;
}

WellLog read_well_log(const WellSpec& spec, const Model& model) {
  const Grid& grid = model.grid;
  if (grid.is_3d() && !spec.y) refuse("{}: the grid is 3D; give the well's y", spec.place);
  const Point top{spec.x, grid.is_3d() ? spec.y.value_or(0.0) : grid.y.origin, grid.z.origin};
  if (!grid.contains(top))
    refuse("{}: the well is outside the grid, which covers {}; check its x", spec.place, grid.describe_extent());
  return {spec.file.filename().string(), static_cast<int>(std::lround(grid.x.node_of(top.x))),
          static_cast<int>(std::lround(grid.y.node_of(top.y))), at_place(spec.place, [&] {
            return fields_of(TextTable(spec.file.string(), read_text_file(spec.file)), model);
          })};
}

}  // namespace anisofwi
