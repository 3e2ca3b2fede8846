#include "io/formats/trace_array.hpp"

#include <cmath>

#include "core/numbers.hpp"
#include "io/formats/segy_words.hpp"
#include "io/formats/segy_writer.hpp"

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

/// The axis along every `stride`th trace, from the first coordinates that are evenly spaced.
ArrayAxis axis_along(const std::vector<Trace>& traces, std::size_t count, std::size_t stride, double metres_per_unit) {
  if (count < 2) return {count};
  for (const Station Trace::* station : {&Trace::midpoint, &Trace::receiver, &Trace::source}) {
    const Station& first = traces.front().*station;
    const auto distance = [&](std::size_t i) {
      return std::hypot((traces[i * stride].*station).x - first.x, (traces[i * stride].*station).y - first.y);
    };
    const double step = distance(count - 1) / static_cast<double>(count - 1);
    bool even = step > 0.0;
    for (std::size_t i = 0; even && i < count; ++i) even = std::abs(distance(i) / step - static_cast<double>(i)) < 0.1;
    if (!even) continue;
    const Station& second = traces[stride].*station;
    std::optional<double> origin;
    if (second.y == first.y && second.x > first.x) origin = first.x * metres_per_unit;
    if (second.x == first.x && second.y > first.y) origin = first.y * metres_per_unit;
    return {count, step * metres_per_unit, origin};
  }
  return {count};
}

/// The traces in a line, if the file is several whole lines of in-line and cross-line numbers; else zero.
std::size_t traces_per_line(const std::vector<Trace>& traces) {
  if (traces.size() < 4) return 0;
  const auto slow = traces[0].in_line == traces[1].in_line ? &Trace::in_line : &Trace::cross_line;
  const auto fast = slow == &Trace::in_line ? &Trace::cross_line : &Trace::in_line;
  std::size_t width = 1;
  while (width < traces.size() && traces[width].*slow == traces[0].*slow) ++width;
  if (width == 1 || width == traces.size() || traces.size() % width != 0 || traces[0].*fast == traces[1].*fast)
    return 0;
  for (std::size_t i = 0; i < traces.size(); ++i) {
    if (traces[i].*fast != traces[i % width].*fast || traces[i].*slow != traces[i - i % width].*slow) return 0;
  }
  return width;
}

std::vector<ArrayAxis> axes_from_headers(const std::vector<Trace>& traces, double metres_per_unit) {
  const std::size_t width = traces_per_line(traces);
  std::vector<ArrayAxis> axes = {axis_along(traces, traces.size(), 1, metres_per_unit)};
  if (width > 0) {
    axes = {axis_along(traces, traces.size() / width, width, metres_per_unit),
            axis_along(traces, width, 1, metres_per_unit)};
  }
  const Trace& first = traces.front();
  ArrayAxis& depth = axes.emplace_back(ArrayAxis{product(first.samples.count)});
  // The word holds thousandths of the unit, or whole units if that would make the step a few centimetres.
  const double scale = metres_per_header_second * metres_per_unit;
  const double step = first.step * scale * (first.step < 1e-4 ? 1000.0 : 1.0);
  if (step > 0.0) depth.step = shortest_decimal(static_cast<float>(step));
  if (first.start != 0.0) depth.origin = first.start * scale;
  return axes;
}

}  // namespace

bool is_marked_as_array(const ByteSource& source, FileFormat format) {
  if (format != FileFormat::segy) return false;
  const std::string text = segy::decode_text_header(source.start(segy::text_size));
  return text.find(fmt::format("{} AXIS1 ", segy::remark_prefix)) != std::string::npos;
}

Array read_trace_array(const ByteSource& source, FileFormat format, const Encoding& encoding) {
  std::vector<Trace> traces;
  double values = 0.0;
  const TraceFile file = scan_traces(source, format, encoding, {}, [&](const Trace& trace) {
    traces.push_back(trace);
    values += trace.samples.count;
    if (trace.samples.count == traces.front().samples.count) return;
    refuse("{}: trace {} has {} samples and the first has {}, so they form no grid", source.name(), traces.size(),
           trace.samples.count, traces.front().samples.count);
  });
  check_array_size(source.name(), values);
  const std::size_t samples = traces.front().samples.count;
  Array array{remarked_axes(file, traces.size(), samples), std::vector<double>(traces.size() * samples), file.format};
  if (array.axes.empty()) {
    array.axes = axes_from_headers(traces, file.metres_per_unit);
    array.spacing_is_doubtful = true;
  }
  if (const auto words = file.remark("FIELD")) array.name = words->front();
  if (const auto words = file.remark("UNIT")) array.unit = words->front();
  for (std::size_t i = 0; i < traces.size(); ++i) {
    read_trace(source, file.order, traces[i].samples, std::span(array.values).subspan(i * samples));
  }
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
