#include "io/logs/log_file.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numeric>

#include "io/files.hpp"
#include "io/formats/units.hpp"
#include "io/logs/log_table.hpp"
#include "io/text/foreign_text.hpp"
#include "io/text_table.hpp"

namespace anisofwi {
namespace {

void refuse_binary_log(const ByteSource& source) {
  const std::string start = source.start(128);
  const std::string extension = lower_case(std::filesystem::path(source.name()).extension().string());
  // The storage unit label of RP66 has its version and its structure after a number of four digits.
  const bool is_dlis = start.find("V1.00RECORD") != std::string::npos || extension == ".dlis";
  const bool is_lis = (extension == ".lis" || extension == ".lti") && start.find('\0') != std::string::npos;
  if (!is_dlis && !is_lis) return;
  refuse("{}: it is a log in {}, which is not read; export it as LAS 2.0, as dlisio and lasio can", source.name(),
         is_dlis ? "DLIS" : "LIS");
}

LogTable table_of_log(const std::string& file, std::string_view text) {
  if (is_las(text)) return read_las(file, text);
  const auto table = std::make_shared<const TextTable>(file, text);
  LogTable log{table->headings(), [table](std::size_t column) { return table->readings(column); }};
  if (table->has_spare_names())
    log.warnings.emplace_back(
        "it has more names than columns, so some may be over the wrong one; write each name without blanks");
  return log;
}

/// The numbers that logs write in a gap, whatever their header says.
bool is_null_value(double value) {
  constexpr std::array<double, 9> nulls = {999.25,  999.99,  9999.0,  9999.25, 9999.99,
                                           99999.0, 32767.0, 32768.0, 999999.0};
  return std::ranges::count(nulls, std::abs(value)) > 0 || !(std::abs(value) < 1e9) || value == -999.0;
}

std::size_t count_readings(const std::vector<double>& values) {
  return std::ranges::count_if(values, [](double value) { return !std::isnan(value); });
}

/// In the order of preference.
enum class DepthKind : std::uint8_t { subsea, vertical, plain, z, measured, elevation };

std::optional<DepthKind> depth_kind_of(const Heading& heading) {
  if (heading.names_one_of({"elevation", "elev"})) return DepthKind::elevation;
  if (!heading.names_one_of({"depth", "dept", "tdep", "md", "mdkb", "tvd", "tvdkb", "tvdss", "sstvd", "tvdmsl", "z"}))
    return std::nullopt;
  if (heading.has({"tvdss", "sstvd", "tvdmsl", "ss", "subsea", "msl", "sea"})) return DepthKind::subsea;
  if (heading.has({"tvd", "tvdkb", "vertical"})) return DepthKind::vertical;
  if (heading.has({"md", "mdkb", "measured"})) return DepthKind::measured;
  return heading.has({"z"}) ? DepthKind::z : DepthKind::plain;
}

struct DepthColumn {
  DepthKind kind;
  const Heading* heading;
  std::vector<double> depths;
};

std::vector<DepthColumn> depth_columns(const std::string& file, const LogTable& table) {
  std::vector<DepthColumn> columns;
  const Heading* unconverted = nullptr;
  for (std::size_t i = 0; i < table.headings.size(); ++i) {
    const Heading& heading = table.headings[i];
    const std::optional<DepthKind> kind = depth_kind_of(heading);
    const std::optional<double> factor = heading.factor_to("m");
    if (heading.has({"time", "twt", "owt", "etim", "t"}) || (kind && !factor)) unconverted = &heading;
    if (!kind || !factor) continue;
    std::vector<double> depths = table.column(i);
    for (double& depth : depths) depth = (depth < 0.0 || depth > 1e5) && is_null_value(depth) ? NAN : depth * *factor;
    if (count_readings(depths) > 0) columns.push_back({*kind, &heading, std::move(depths)});
  }
  if (columns.empty() && unconverted != nullptr) {
    const bool is_time = !depth_kind_of(*unconverted) || unconverted->factor_to("s");
    refuse("{}: it is indexed by {}, {}; convert the log to depth in m or ft", file, in_quotes(unconverted->text),
           is_time ? "which is a time" : "whose unit is not known");
  }
  if (columns.empty())
    refuse("{}: it needs a header with a column 'depth', DEPT, MD or TVD, and fields such as 'vp' or DT", file);
  std::ranges::stable_sort(
      columns, {}, [](const DepthColumn& column) { return std::pair(column.kind, column.heading->words.size()); });
  return columns;
}

/// A vertical depth is preferred, but only if it follows the depth along the hole for nearly all of the log. Without a
/// unit of its own it has that one's.
void vet_vertical_depths(std::vector<DepthColumn>& columns, std::vector<std::string>& warnings) {
  const auto is_along = [](const DepthColumn& column) {
    return column.kind == DepthKind::plain || column.kind == DepthKind::measured;
  };
  const auto span = [](std::vector<double> depths) {
    std::erase_if(depths, [](double depth) { return std::isnan(depth); });
    return std::ranges::max(depths) - std::ranges::min(depths);
  };
  while (columns.front().kind < DepthKind::plain && std::ranges::any_of(columns, is_along)) {
    DepthColumn& own = columns.front();
    const DepthColumn& along = *std::ranges::find_if(columns, is_along);
    if (own.heading->unit.empty()) {
      for (double& depth : own.depths) depth *= along.heading->factor_to("m").value_or(1.0);
    }
    const double share = span(own.depths) / span(along.depths);
    if (10 * count_readings(own.depths) >= 9 * count_readings(along.depths) && !(share < 0.02) && !(share > 1.02))
      return;
    warnings.push_back(
        fmt::format("{} does not follow {}, which is used in its place; mend it if the well is not vertical",
                    in_quotes(own.heading->text), in_quotes(along.heading->text)));
    columns.erase(columns.begin());
  }
}

/// TVDSS and z are written with either sign. A depth along the hole shows which.
bool points_upward(const std::vector<DepthColumn>& columns) {
  const DepthColumn& own = columns.front();
  if (own.kind == DepthKind::elevation) return true;
  if (own.kind == DepthKind::plain || own.kind == DepthKind::measured) return false;
  const auto along = std::find_if(columns.begin() + 1, columns.end(), [](const DepthColumn& column) {
    return column.kind == DepthKind::plain || column.kind == DepthKind::measured;
  });
  double agreement = 0.0;
  std::optional<std::size_t> first;
  for (std::size_t i = 0; i < own.depths.size(); ++i) {
    if (std::isnan(own.depths[i]) || (along != columns.end() && std::isnan(along->depths[i]))) continue;
    first = first.value_or(i);
    agreement += along != columns.end()
                     ? (own.depths[i] - own.depths[*first]) * (along->depths[i] - along->depths[*first])
                     : own.depths[i];
  }
  return agreement < 0.0 && (along != columns.end() || own.kind == DepthKind::subsea);
}

/// Empty if the heading's unit does not measure the field.
std::optional<LogCurve> curve_in(const LogTable& table, std::size_t column, const FieldHeading& field) {
  const Heading& heading = table.headings[column];
  const std::string stated = stated_unit(heading, field.property);
  const std::optional<Unit> unit = find_unit(stated.empty() && field.is_slowness ? "us/ft" : stated);
  if (!stated.empty() && (!unit || unit->own != (field.is_slowness ? "s/m" : unit_of(field.property))))
    return std::nullopt;
  LogCurve curve{heading.text, table.column(column), !stated.empty(), field.is_slowness};
  for (double& value : curve.values) {
    const bool is_gap = is_null_value(value) || value <= (is_anisotropy(field.property) ? -99.0 : 0.0);
    value = is_gap ? NAN : value * (unit ? unit->factor : 1.0);
    if (field.is_slowness) value = 1.0 / value;
  }
  return curve;
}

/// A second run of a curve fills the gaps of the first. Returns false if the two disagree where both have readings.
bool splice(LogCurve& curve, const LogCurve& run) {
  constexpr double repeatability = 0.05;  // Two runs of one tool agree to within it.
  double apart = 0.0;
  double size = 0.0;
  for (std::size_t i = 0; i < curve.values.size(); ++i) {
    if (std::isnan(curve.values[i] + run.values[i])) continue;
    apart += std::abs(curve.values[i] - run.values[i]);
    size += std::abs(curve.values[i]);
  }
  if (apart > repeatability * size) return false;
  for (std::size_t i = 0; i < curve.values.size(); ++i) {
    if (std::isnan(curve.values[i])) curve.values[i] = run.values[i];
  }
  return true;
}

/// Of the columns with readings, the first of those that name the field most plainly.
std::optional<LogCurve> curve_of(const LogTable& table, Property property, std::vector<std::string>& warnings) {
  std::multimap<int, std::pair<std::size_t, FieldHeading>> candidates;
  for (std::size_t i = 0; i < table.headings.size(); ++i) {
    const std::optional<FieldHeading> field = field_in(table.headings[i]);
    if (field && field->property == property) candidates.emplace(field->rank, std::pair(i, *field));
  }
  std::optional<LogCurve> chosen;
  int chosen_rank = 0;
  for (const auto& [rank, candidate] : candidates) {
    if (chosen && rank > chosen_rank) break;
    const Heading& heading = table.headings[candidate.first];
    std::optional<LogCurve> curve = curve_in(table, candidate.first, candidate.second);
    if (!curve) {
      warnings.push_back(fmt::format("{} is left out, since {} is no unit of {}; mend the unit if it is that field",
                                     in_quotes(heading.text), in_quotes(heading.unit), property_names[property]));
    } else if (!chosen && count_readings(curve->values) > 0) {
      chosen = std::move(curve);
      chosen_rank = rank;
    } else if (chosen && (chosen->states_unit != curve->states_unit || !splice(*chosen, *curve))) {
      warnings.push_back(fmt::format("both {} and {} give {}, and the first is used; rename it to use the other",
                                     in_quotes(chosen->heading), in_quotes(heading.text), property_names[property]));
    }
  }
  return chosen;
}

/// Anisotropy can be 0, but not in a row that has 0 for everything.
void clear_rows_of_zeros(const LogTable& table, LogFile& log) {
  for (std::size_t column = 0; column < table.headings.size(); ++column) {
    const auto vp = log.curves.find(Property::vp);
    if (vp == log.curves.end() || table.headings[column].text != vp->second.heading) continue;
    const std::vector<double> written = table.column(column);
    for (auto& [property, curve] : log.curves) {
      for (std::size_t i = 0; i < written.size(); ++i) {
        if (written[i] == 0.0 && curve.values[i] == 0.0) curve.values[i] = NAN;
      }
    }
    return;
  }
}

void sort_by_depth(LogFile& log) {
  std::vector<std::size_t> rows(log.depths.size());
  std::iota(rows.begin(), rows.end(), std::size_t{0});
  std::erase_if(rows, [&](std::size_t row) { return std::isnan(log.depths[row]); });
  std::ranges::stable_sort(rows, {}, [&](std::size_t row) { return log.depths[row]; });
  const auto reorder = [&](std::vector<double>& values) {
    std::vector<double> sorted(rows.size());
    std::ranges::transform(rows, sorted.begin(), [&](std::size_t row) { return values[row]; });
    values = std::move(sorted);
  };
  reorder(log.depths);
  for (auto& [property, curve] : log.curves) reorder(curve.values);
}

}  // namespace

LogFile read_log_file(const ByteSource& source, const std::vector<Property>& wanted) {
  refuse_binary_log(source);
  if (source.size() > largest_text_file) {
    refuse("{}: at {} it is too large for a text input; export only its depth, sonic and density curves", source.name(),
           format_bytes(static_cast<double>(source.size())));
  }
  const std::string text = at_place(source.name(), [&] { return decode_text(source.start(source.size())); });
  LogTable table = table_of_log(source.name(), text);
  std::vector<DepthColumn> columns = depth_columns(source.name(), table);
  vet_vertical_depths(columns, table.warnings);
  const DepthColumn& depth = columns.front();

  LogFile log{depth.heading->text, depth.depths, {}, table.elevation, {}, table.warnings};
  if (depth.kind == DepthKind::subsea || depth.kind == DepthKind::elevation) log.elevation.reset();
  if (points_upward(columns)) {
    for (double& value : log.depths) value = -value;
    log.depth_heading = "minus " + log.depth_heading;
  }
  for (const Heading& heading : table.headings) log.headings += (log.headings.empty() ? "" : ", ") + heading.text;
  for (const Property property : wanted) {
    if (std::optional<LogCurve> curve = curve_of(table, property, log.warnings))
      log.curves[property] = std::move(*curve);
  }
  const auto is_in_feet_per_second = [](const Heading& heading) {
    const std::optional<Unit> unit = find_unit(heading.unit);
    return unit && unit->name == "ft/s";
  };
  if (depth.heading->unit.empty() && std::ranges::any_of(table.headings, is_in_feet_per_second))
    log.warnings.emplace_back(
        "its velocities are in ft/s, but its depth states no unit and is taken as m; head it 'depth (ft)' or 'depth "
        "(m)'");
  clear_rows_of_zeros(table, log);
  sort_by_depth(log);
  return log;
}

}  // namespace anisofwi
