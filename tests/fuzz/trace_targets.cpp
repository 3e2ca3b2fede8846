#include <algorithm>
#include <cmath>
#include <memory>
#include <sstream>
#include <stdexcept>

#include "io/formats/segy_writer.hpp"
#include "io/formats/trace_array.hpp"
#include "io/records/map_frame.hpp"
#include "io/records/observations.hpp"
#include "io/records/trace_index.hpp"
#include "tests/formats/samples.hpp"
#include "tests/fuzz/harness.hpp"

namespace anisofwi::fuzz {
namespace {

template <FileFormat Format>
void parse_traces(std::string_view bytes) {
  const RecordFile file = index_traces([&] { return std::make_unique<ByteSource>("input", bytes); }, Format, {});
  for (int shot = 0; shot < count_of(file.shots); ++shot) {
    if (file.read(shot).empty()) throw std::logic_error("a shot is empty");
  }
  static_cast<void>(frame_for({&file, 1}, {.fit = true}));
  if (std::ranges::all_of(file.shots, [](const StoredShot& shot) { return shot.time.step > 0.0; })) {
    const Observations data({file}, {});
    static_cast<void>(data.read(0));
  }
  parse_array<Format>(bytes);
}

std::string written_shots(bool su, ByteOrder order, double step) {
  const auto headers = [](const TraceVisitor& visit) {
    for (int i = 0; i < 4; ++i) {
      Trace trace;
      trace.samples.sensor = i < 2 ? Sensor::vertical : Sensor::pressure;
      trace.record = i % 2;
      trace.start = -0.0125;
      trace.source = {100.0 * (i % 2), 0.0, 0.0, 7.5};
      trace.receiver = {12.5 + trace.record, 3.0, -10.0};
      visit(trace);
    }
  };
  std::ostringstream stream;
  SegyWriter writer(stream, {su, order, 3, step, 4, 2, {"FORCE 1 1", "TRACES 4"}}, headers);
  headers([&](const Trace& trace) { writer.write(trace, std::vector{1.0F, -2.0F, 3.0F}); });
  return stream.str();
}

template <bool Su>
Seeds trace_seeds() {
  Seeds seeds = written_arrays(
      [](std::ostream& stream, const Array& array) { write_trace_array(stream, array, Su, ByteOrder::big); });
  seeds.insert(seeds.end(),
               {written_shots(Su, ByteOrder::big, 0.004), written_shots(Su, ByteOrder::little, 0.0000625)});
  if (Su) return seeds;
  std::string spread = samples::segy_start(24, {{3253, 2, 3}, {3257, 2, 2}});
  for (int i = 0; i < 6; ++i) {  // Long enough to be searched for defects.
    std::vector<float> values(24);
    for (int n = 0; n < 24; ++n)
      values[n] = static_cast<float>((i == 2 ? -1 : 1) * (n - 9 - i) * std::exp(-0.1 * square(n - 9 - i)));
    spread += samples::segy_trace(values, {{81, 4, 10 + i}, {117, 2, 9000}, {205, 4, 3}, {211, 2, 1}});
  }
  seeds.push_back(spread);
  std::string last_text = "((SEG: EndText))";
  last_text.resize(3200);
  seeds.push_back(samples::segy_start(1, {{3501, 1, 2}, {3505, 2, -1}, {3507, 2, 1}}) + last_text +
                  samples::header_of(480, 1, {{337, 8, samples::bits_of(2.5)}}, true) + "abcd");
  return seeds;
}

Seeds seg2_seeds() {
  const std::vector<std::string> strings = {"SAMPLE_INTERVAL 0.001",
                                            "DELAY -0.5",
                                            "SOURCE_LOCATION -5 0 1",
                                            "RECEIVER_LOCATION 2,5",
                                            "DESCALING_FACTOR 2E-3",
                                            "RECEIVER VERTICAL_GEOPHONE",
                                            "POLARITY -1",
                                            "NOTE AGC 0",
                                            "STATIC_CORRECTIONS 1 2 3"};
  const std::vector<samples::Seg2Trace> traces = {{strings, 4, 4, std::string(16, 'A')}, {strings, 3, 4, "0123456789"}};
  return {samples::seg2_file({"UNITS FEET"}, traces), samples::seg2_file({}, traces, true)};
}

}  // namespace

std::vector<Target> trace_targets() {
  return {{"segy", parse_traces<FileFormat::segy>, trace_seeds<false>},
          {"su", parse_traces<FileFormat::su>, trace_seeds<true>},
          {"seg2", parse_traces<FileFormat::seg2>, seg2_seeds}};
}

}  // namespace anisofwi::fuzz
