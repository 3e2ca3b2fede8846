#include "plan/well_log.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/vectors.hpp"
#include "io/formats/traces.hpp"
#include "io/logs/log_file.hpp"

namespace anisofwi {
namespace {

/// The model beside a well, interpolated linearly in depth.
double value_beside(const WellLog& well, const Model& model, Property property, double depth) {
  const auto at = [&](int iz) { return model.value(property, model.grid.index(well.ix, well.iy, iz)); };
  const double node = model.grid.z.node_of(depth);
  const int above = std::clamp(static_cast<int>(node), 0, model.grid.z.count - 2);
  return std::lerp(at(above), at(above + 1), node - above);
}

bool is_possible_value(Property property, double value) {
  return value > declaration_of(property).above && value <= declaration_of(property).at_most;
}

/// Fits the curves of a log to a model: their depths, their units where they state none, and their limits.
class LogFitter {
 public:
  LogFitter(const WellSpec& spec, const Model& model, WellLog well, LogFile log)
      : model_(model), well_(std::move(well)), log_(std::move(log)) {
    for (double& depth : log_.depths) depth += spec.z.value_or(0.0);
    constexpr double negligible = 0.1;  // Of a cell.
    if (spec.z || !log_.elevation || std::abs(*log_.elevation) < negligible * model.grid.z.step) return;
    log_.warnings.push_back(fmt::format(
        "its depths start at an elevation of {0:g} m, which is taken as z = 0; give the well z = {1:g} if z = 0 is the "
        "log's datum, such as sea level, and z = 0 if it is right as it is",
        *log_.elevation, -*log_.elevation));
  }

  WellLog fit(const std::string& file, Progress& progress) && {
    std::string sources;
    for (auto& [property, curve] : log_.curves) {
      for (std::size_t i = 0; i < log_.depths.size(); ++i) {
        if (!model_.grid.z.contains(log_.depths[i])) curve.values[i] = NAN;
      }
      settle_unit(property, curve);
      drop_impossible(property, curve);
      WellLog::Readings readings = readings_in(curve);
      if (readings.depths.empty()) continue;
      sources += fmt::format(", {} from {}", property_names[property], printable(curve.heading));
      well_.fields[property] = std::move(readings);
    }
    if (well_.fields.empty()) refuse_as_empty(file);
    progress.note(fmt::format("{}: depth from {}{}", file, printable(log_.depth_heading), sources));
    for (const std::string& warning : log_.warnings) progress.warn(fmt::format("{}: {}", file, warning));
    return std::move(well_);
  }

 private:
  /// The median of the log over the model, or 0 if there is none.
  [[nodiscard]] double ratio_to_model(Property property, const LogCurve& curve) const {
    std::vector<double> ratios;
    for (std::size_t i = 0; i < log_.depths.size(); ++i) {
      if (std::isnan(curve.values[i])) continue;
      const double beside = value_beside(well_, model_, property, log_.depths[i]);
      if (beside != 0.0) ratios.push_back(curve.values[i] / beside);
    }
    return quantile_of(std::move(ratios), 0.5);
  }

  /// A foot is so much less than a metre that even a poor start model tells them apart.
  void settle_unit(Property property, LogCurve& curve) {
    constexpr double largest_in_thousands = 20.0;
    constexpr double water_in_feet_per_second = 4700.0;
    constexpr double leeway = 1.35;  // More would take fast rock under a slow start model for feet.
    const double far_apart = curve.states_unit ? 2.5 : 2.0;
    const auto scale = [&](double factor) {
      std::ranges::for_each(curve.values, [&](double& value) { value *= factor; });
    };
    const bool has_thousands = (is_velocity(property) || property == Property::rho) && !curve.was_slowness;
    if (has_thousands && quantile_of(curve.values, 0.5) < largest_in_thousands) return scale(1000.0);
    if (!is_velocity(property)) return;

    double ratio = ratio_to_model(property, curve);
    const bool is_shear = property == Property::vs;
    if (!curve.states_unit && curve.was_slowness) {
      // Shear waves follow the P waves' curve, since start models know less of them.
      if (!is_shear || !slowness_is_per_metre_)
        slowness_is_per_metre_ = ratio > 0.0 && ratio < std::sqrt(metres_per_foot);
      const bool per_metre = slowness_is_per_metre_.value_or(false);
      if (per_metre) scale(1.0 / metres_per_foot);
      ratio /= per_metre ? metres_per_foot : 1.0;
      curve.heading += per_metre ? " as us/m" : " as us/ft";
    } else if (!curve.states_unit) {
      const bool looks_so = ratio * metres_per_foot < leeway && ratio * metres_per_foot > 1.0 / leeway &&
                            quantile_of(curve.values, 0.5) > water_in_feet_per_second;
      if (looks_so || (is_shear && velocity_is_in_feet_)) {
        velocity_is_in_feet_ = true;
        log_.warnings.push_back(fmt::format(
            "{0} states no unit, and is {1:.2g} times the model, so it is taken as ft/s; state (ft/s) or (m/s) in its "
            "heading, and (ft) in that of the depth if it is in feet",
            in_quotes(curve.heading), ratio));
        return scale(metres_per_foot);
      }
    }
    const bool is_doubtful = !curve.states_unit || !is_shear;
    if (is_doubtful && ratio > 0.0 && (ratio > far_apart || ratio < 1.0 / far_apart)) {
      log_.warnings.push_back(fmt::format(
          "{} gives {:.2g} times the model's {}; check its unit, such as m/s or ft/s, and that of its depth",
          in_quotes(curve.heading), ratio, property_names[property]));
    }
  }

  /// A few such readings are spikes. Where most are, the unit is wrong, and the rest cannot be trusted either.
  void drop_impossible(Property property, LogCurve& curve) {
    const auto is_impossible = [&](double value) { return !std::isnan(value) && !is_possible_value(property, value); };
    const auto first = std::ranges::find_if(curve.values, is_impossible);
    if (first == curve.values.end()) return;
    const auto count = std::ranges::count_if(curve.values, is_impossible);
    const auto all = std::ranges::count_if(curve.values, [](double value) { return !std::isnan(value); });
    const bool is_most = 2 * count > all;
    const PropertyDeclaration& limits = declaration_of(property);
    log_.warnings.push_back(
        fmt::format("{} of the {} readings of {} are not physical, such as {} = {:.6g} at {:g} m, which must be above "
                    "{:g} and at most {:g}; {}",
                    count, all, in_quotes(curve.heading), limits.name, *first,
                    log_.depths[first - curve.values.begin()], limits.above, limits.at_most,
                    is_most ? fmt::format("the curve is left out; state its unit in its heading, as in '{} ({})'",
                                          limits.name, is_anisotropy(property) ? "%" : limits.unit)
                            : "they are taken as gaps"));
    std::ranges::replace_if(curve.values, [&](double value) { return is_most || is_impossible(value); }, NAN);
  }

  /// A gap is a row without a reading, or a stretch without rows.
  [[nodiscard]] WellLog::Readings readings_in(const LogCurve& curve) const {
    std::vector<double> steps;
    for (std::size_t i = 1; i < log_.depths.size(); ++i) steps.push_back(log_.depths[i] - log_.depths[i - 1]);
    // A blocked log, with two rows at each boundary, has long steps in half its rows.
    const double longest_step = 5.0 * quantile_of(steps, 0.9);
    WellLog::Readings readings;
    for (std::size_t i = 0; i < log_.depths.size(); ++i) {
      if (std::isnan(curve.values[i])) continue;
      if (!readings.depths.empty() &&
          (std::isnan(curve.values[i - 1]) || (steps.size() > 10 && steps[i - 1] > longest_step)))
        readings.after_gaps.push_back(readings.depths.size());
      readings.depths.push_back(log_.depths[i]);
      readings.values.push_back(curve.values[i]);
    }
    return readings;
  }

  [[noreturn]] void refuse_as_empty(const std::string& file) const {
    const Axis& z = model_.grid.z;
    std::string reason =
        fmt::format("its columns are {}; head one 'vp', DT or the like, or fill it", printable(log_.headings));
    if (!log_.curves.empty() && !log_.depths.empty()) {
      reason = fmt::format("its depths run from {:g} to {:g} m; check their unit, and that they are positive downward",
                           log_.depths.front(), log_.depths.back());
    }
    const auto why = std::ranges::find_if(
        log_.warnings, [](const std::string& warning) { return warning.find("is left out") != std::string::npos; });
    refuse("{}: it has no reading of a field of the model between {:g} and {:g} m: {}", file, z.origin, z.end(),
           why != log_.warnings.end() ? *why : reason);
  }

  const Model& model_;
  WellLog well_;
  LogFile log_;
  std::optional<bool> slowness_is_per_metre_;
  bool velocity_is_in_feet_ = false;
};

}  // namespace

double WellLog::difference(const Model& model, Property property) const {
  const Readings& readings = fields.at(property);
  double apart = 0.0;
  double size = 0.0;
  for (std::size_t i = 0; i < readings.depths.size(); ++i) {
    apart += square(value_beside(*this, model, property, readings.depths[i]) - readings.values[i]);
    size += square(readings.values[i]);
  }
  return std::sqrt(size > 0.0 ? apart / size : apart / count_of(readings.depths));
}

std::vector<LogDatum> WellLog::data(const Model& start, double error) const {
  const Grid& grid = start.grid;
  std::vector<LogDatum> result;
  for (const auto& [property, readings] : fields) {
    std::map<std::size_t, std::pair<double, double>> sums;
    for (std::size_t i = 0; i < readings.depths.size(); ++i) {
      const std::size_t node = grid.index(ix, iy, static_cast<int>(std::lround(grid.z.node_of(readings.depths[i]))));
      if (!is_possible_value(property, start.value(property, node))) continue;
      sums[node].first += logarithm_of(property, readings.values[i]);
      sums[node].second += 1.0;
    }
    for (const auto& [node, sum] : sums) result.push_back({property, node, sum.first / sum.second, error});
  }
  return result;
}

WellLog read_well_log(const WellSpec& spec, const Model& model, Progress& progress) {
  const Grid& grid = model.grid;
  if (grid.is_3d() && !spec.y) refuse("{}: the grid is 3D; give the well's y", spec.place);
  const Point top{spec.x, grid.is_3d() ? spec.y.value_or(0.0) : grid.y.origin, grid.z.origin};
  if (!grid.contains(top))
    refuse("{}: the well is outside the grid, which covers {}; check its x", spec.place, grid.describe_extent());
  const WellLog well{spec.file.filename().string(),
                     static_cast<int>(std::lround(grid.x.node_of(top.x))),
                     static_cast<int>(std::lround(grid.y.node_of(top.y))),
                     {}};
  std::vector<Property> wanted = property_names.values();
  std::erase_if(wanted, [&](Property property) { return !model.has(property) || is_angle(property); });
  return at_place(spec.place, [&] {
    return LogFitter(spec, model, well, read_log_file(ByteSource(spec.file, ByteSource::Content::text), wanted))
        .fit(spec.file.string(), progress);
  });
}

}  // namespace anisofwi
