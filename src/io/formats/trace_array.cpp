#include "io/formats/trace_array.hpp"

#include <algorithm>
#include <cmath>

#include "core/numbers.hpp"
#include "io/formats/segy_words.hpp"
#include "io/formats/segy_writer.hpp"
#include "io/formats/trace_placement.hpp"

namespace anisofwi {
namespace {

/// Depth steps and origins stand in the words for time: metres where those hold milliseconds.
constexpr double metres_per_header_second = 1000.0;

/// The axes that remarks such as "AXIS1 240 12.5 0" give, if they describe as many values as the file holds.
std::vector<ArrayAxis> remarked_axes(const TraceFile& file, std::size_t traces, std::size_t samples) {
  std::vector<ArrayAxis> axes;
  double values = 1.0;
  while (const auto words = file.remark(fmt::format("AXIS{}", axes.size() + 1))) {
    const auto number = [&](std::size_t i) {
      const std::optional<double> value = i < words->size() ? parse_number((*words)[i]) : std::nullopt;
      return value && std::abs(*value) < 1e19 ? value : std::nullopt;
    };
    const double count = std::floor(number(0).value_or(0.0));
    if (count < 1.0 || count > most_array_values || number(1).value_or(1.0) <= 0.0) return {};
    axes.insert(axes.begin(), {static_cast<std::size_t>(count), number(1), number(2)});
    values *= count;
  }
  if (axes.empty() || axes.back().count != samples || values != static_cast<double>(traces * samples)) return {};
  return axes;
}

ArrayAxis depth_axis(const Trace& first, double metres_per_unit) {
  ArrayAxis depth{product(first.samples.count)};
  // The word holds thousandths of the unit, or whole units if that would make the step a few centimetres.
  const double scale = metres_per_header_second * metres_per_unit;
  const double step = first.step * scale * (first.step < 1e-4 ? 1000.0 : 1.0);
  if (step > 0.0) depth.step = shortest_decimal(static_cast<float>(step));
  if (first.start != 0.0) depth.origin = first.start * scale;
  return depth;
}

/// Seismic Unix keeps the grid of a model in the floats d1, f1, d2 and f2.
void take_su_grid(const ByteSource& source, ByteOrder order, std::vector<ArrayAxis>& axes) {
  const Header header{source.start(segy::trace_header_size), order};
  const auto word = [&](int byte) { return shortest_decimal(static_cast<float>(header[{byte, NumberType::float32}])); };
  const auto is_step = [](double step) { return step > 1e-6 && step < 1e6; };
  if (!is_step(word(181)) || !is_step(word(189)) || !(std::abs(word(185)) + std::abs(word(193)) < 1e9)) return;
  axes.back() = {axes.back().count, word(181), word(185)};
  if (axes.size() == 2 && !axes.front().step) axes.front() = {axes.front().count, word(189), word(193)};
}

}  // namespace

bool is_marked_as_array(const ByteSource& source, FileFormat format) {
  if (format != FileFormat::segy) return false;
  const std::string text = segy::decode_text_header(source.start(segy::text_size));
  return text.find(fmt::format("{} AXIS1 ", segy::remark_prefix)) != std::string::npos;
}

Array read_trace_array(const ByteSource& source, FileFormat format, const Encoding& encoding, bool as_stored) {
  std::vector<Trace> traces;
  const TraceFile file = scan_traces(source, format, encoding, {}, [&](const Trace& trace) {
    traces.push_back(trace);
    if (trace.samples.count == traces.front().samples.count) return;
    refuse("{}: trace {} has {} samples and the first has {}, so they form no grid", source.name(), traces.size(),
           trace.samples.count, traces.front().samples.count);
  });
  const std::size_t samples = traces.front().samples.count;
  Array array{remarked_axes(file, traces.size(), samples), {}, file.format};
  TracePlacement placement = as_stored ? placement_as_stored(traces, file.metres_per_unit)
                                       : placement_by_coordinates(traces, file.metres_per_unit);
  if (file.geographic) {
    for (ArrayAxis& axis : placement.axes) axis = {axis.count};
    placement.turn.reset();
  }
  placement.axes.push_back(depth_axis(traces.front(), file.metres_per_unit));
  if (array.axes.empty()) {
    array.axes = placement.axes;
    if (format == FileFormat::su) take_su_grid(source, file.order, array.axes);
    array.spacing_is_doubtful = true;
    array.turn = placement.turn;
    if (const ArrayAxis& x = placement.axes.front(); placement.is_mirrored && x.origin && x.step)
      array.mirrored_between = {*x.origin, *x.origin + *x.step * static_cast<double>(x.count - 1)};
    if (!placement.warning.empty()) array.warnings.push_back(placement.warning);
  } else if (!std::ranges::equal(array.axes, placement.axes, {}, &ArrayAxis::count, &ArrayAxis::count)) {
    placement = placement_as_stored(traces, file.metres_per_unit);
    placement.axes.emplace_back();
  }
  if (std::ranges::any_of(traces, [&](const Trace& trace) { return trace.start != traces.front().start; }))
    array.warnings.emplace_back(
        "its traces differ in their delay (bytes 109-110), but are read as if all began at the first one's depth; pad "
        "them");
  placement.axes.pop_back();
  std::size_t columns = 1;
  for (const ArrayAxis& axis : placement.axes) columns *= axis.count;
  check_array_size(source.name(), static_cast<double>(columns * samples));
  array.values.resize(columns * samples);
  if (const auto words = file.remark("FIELD")) array.name = words->front();
  if (const auto words = file.remark("UNIT")) array.unit = words->front();
  for (std::size_t i = 0; i < traces.size(); ++i) {
    read_trace(source, file.order, traces[i].samples, std::span(array.values).subspan(placement.nodes[i] * samples));
  }
  fill_missing_traces(array, placement);
  return array;
}

void write_trace_array(std::ostream& stream, const Array& array, bool su, ByteOrder order) {
  const ArrayAxis& depth = array.axes.back();
  if (depth.count > most_trace_samples) refuse("a trace holds at most {} samples", most_trace_samples);
  const std::size_t traces = array.values.size() / depth.count;
  const std::size_t width = array.axes.size() == 3 ? array.axes[1].count : 1;
  SegyWriter::Plan plan{su,
                        order,
                        static_cast<int>(depth.count),
                        depth.step.value_or(0.0) / metres_per_header_second,
                        traces,
                        1,
                        {"FIELD " + array.name, "UNIT " + array.unit}};
  const ArrayAxis& fastest = array.axes[width > 1 ? 1 : 0];
  plan.columns = {fastest.step.value_or(0.0), fastest.origin.value_or(0.0)};
  for (std::size_t number = 1; number <= array.axes.size(); ++number) {
    const ArrayAxis& axis = array.axes[array.axes.size() - number];
    plan.remarks.push_back(fmt::format("AXIS{} {} {}", number, axis.count,
                                       axis.step ? fmt::format("{} {}", *axis.step, axis.origin.value_or(0.0)) : ""));
  }

  const auto at = [](const ArrayAxis& axis, std::size_t node) {
    return axis.origin.value_or(0.0) + axis.step.value_or(0.0) * static_cast<double>(node);
  };
  const auto each_column = [&](const TraceVisitor& visit) {
    for (std::size_t i = 0; i < traces; ++i) {
      const std::size_t ix = i / width;
      Trace trace;
      trace.start = depth.origin.value_or(0.0) / metres_per_header_second;
      trace.record = 1.0;
      trace.source = trace.receiver =
          trace.midpoint = {at(array.axes[0], ix), width > 1 ? at(array.axes[1], i % width) : 0.0};
      trace.in_line = static_cast<double>(1 + (width > 1 ? ix : 0));
      trace.cross_line = static_cast<double>(1 + (width > 1 ? i % width : i));
      visit(trace);
    }
  };
  SegyWriter writer(stream, plan, each_column);
  std::size_t column = 0;
  each_column([&](const Trace& trace) {
    const auto values = std::span(array.values).subspan(depth.count * column++, depth.count);
    writer.write(trace, std::vector<float>(values.begin(), values.end()));
  });
}

}  // namespace anisofwi
