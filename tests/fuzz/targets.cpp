#include "tests/fuzz/targets.hpp"

#include <algorithm>
#include <memory>
#include <sstream>
#include <stdexcept>

#include "config/file_keys.hpp"
#include "io/files.hpp"
#include "io/formats/array_file.hpp"
#include "io/formats/array_shape.hpp"
#include "io/formats/npy.hpp"
#include "io/formats/rsf.hpp"
#include "io/formats/segy_writer.hpp"
#include "io/formats/text_array.hpp"
#include "io/formats/trace_array.hpp"
#include "io/records/map_frame.hpp"
#include "io/records/observations.hpp"
#include "io/records/trace_index.hpp"
#include "io/survey_files.hpp"
#include "tests/formats/samples.hpp"

namespace anisofwi::fuzz {
namespace {

using Seeds = std::vector<std::string>;

void check_consistent(const Array& array) {
  std::size_t count = 1;
  for (const ArrayAxis& axis : array.axes) count *= axis.count;
  if (array.axes.empty() || count == 0 || count != array.values.size())
    throw std::logic_error("an array's shape is wrong");
}

template <FileFormat Format>
void parse_array(std::string_view bytes) {
  check_consistent(arranged(read_stored_array(ByteSource("input", bytes), Format, {}), {}));
}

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

/// Values that the header puts in another file are the input's own last bytes.
void parse_rsf(std::string_view bytes) {
  const std::string_view values = bytes.substr(bytes.size() - std::min<std::size_t>(bytes.size(), 48));
  const auto open = [&](const std::string& in) { return std::make_unique<ByteSource>(in, values); };
  Array array = read_rsf(ByteSource("input", bytes), open);
  check_consistent(array);
  check_consistent(arranged(std::move(array), {}));
}

void parse_unknown(std::string_view bytes) {
  const ByteSource source("input", bytes);
  if (detect_format(source) != FileFormat::raw) return;
  ArrayLayout layout;
  Array array = read_stored_array(source, FileFormat::raw, layout);
  layout.z.count = static_cast<int>(likely_row_length(array.values).value_or(4));
  check_consistent(arranged(std::move(array), layout));
}

void parse_positions(std::string_view bytes) {
  static_cast<void>(read_positions(TextTable("input", bytes)));
}

void parse_wavelet(std::string_view bytes) {
  static_cast<void>(read_wavelet(TextTable("input", bytes), std::nullopt, 0.004));
}

void parse_text(std::string_view bytes) {
  if (decode_text(bytes).find('\r') != std::string::npos) throw std::logic_error("a line end is left");
}

void parse_keys(std::string_view bytes) {
  const std::vector<std::string_view> lines = split(bytes, '\n');
  static_cast<void>(parse_file_keys({lines.begin(), lines.end()}));
}

std::vector<Array> seed_arrays() {
  const std::vector<double> values = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12};
  return {{{{4, 10.0, 100.0}, {3, 5.0, 0.0}}, values, "", "vp", "km/s"},
          {{{2, 10.0, 0.0}, {2, 20.0, 0.0}, {3, 12.5, 50.0}}, values}};
}

template <class Write>
Seeds written_arrays(const Write& write) {
  Seeds seeds;
  for (const Array& array : seed_arrays()) {
    std::ostringstream stream;
    write(stream, array);
    seeds.push_back(stream.str());
  }
  return seeds;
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
  std::string last_text = "((SEG: EndText))";
  last_text.resize(3200);
  seeds.push_back(samples::segy_start(1, {{3501, 1, 2}, {3505, 2, -1}, {3507, 2, 1}}) + last_text +
                  samples::header_of(480, 1, {{337, 8, samples::bits_of(2.5)}}, true) + "abcd");
  return seeds;
}

Seeds seg2_seeds() {
  const std::vector<std::string> strings = {"SAMPLE_INTERVAL 0.001",  "DELAY -0.5",
                                            "SOURCE_LOCATION -5 0 1", "RECEIVER_LOCATION 2,5",
                                            "DESCALING_FACTOR 2E-3",  "RECEIVER VERTICAL_GEOPHONE"};
  const std::vector<samples::Seg2Trace> traces = {{strings, 4, 4, std::string(16, 'A')}, {strings, 3, 4, "0123456789"}};
  return {samples::seg2_file({"UNITS FEET"}, traces), samples::seg2_file({}, traces, true)};
}

Seeds rsf_seeds() {
  Seeds seeds = written_arrays([](std::ostream& stream, const Array& array) {
    write_values(stream << rsf_header(array), array, ByteOrder::little);
  });
  seeds.insert(seeds.end(),
               {rsf_header(seed_arrays().front(), "values@"),
                "n1=2 n2=2 label2=Depth unit1=km d1=0.1 data_format=ascii_float in=stdin\n\f\f\0041 2\n3 4"});
  return seeds;
}

Seeds npy_seeds() {
  Seeds seeds = written_arrays([](std::ostream& stream, const Array& array) {
    write_values(stream << npy_header(array.axes), array, ByteOrder::little);
  });
  seeds.push_back(samples::npy_file("{'descr': '>i2', 'fortran_order': True, 'shape': (2, 3)}", "aabbccddeeff"));
  return seeds;
}

Seeds text_array_seeds() {
  Seeds seeds = written_arrays([](std::ostream& stream, const Array& array) { write_text_values(stream, array, ','); });
  seeds.emplace_back("x;z;vp\n0;0;1,5\n0;5;2\n10;0;3\n10;5;4\n");
  return seeds;
}

Seeds raw_seeds() {
  return written_arrays(
      [](std::ostream& stream, const Array& array) { write_values(stream, array, ByteOrder::little); });
}

}  // namespace

const std::vector<Target>& targets() {
  using namespace std::string_literals;
  static const std::vector<Target> all = {
      {"segy", parse_traces<FileFormat::segy>, trace_seeds<false>},
      {"su", parse_traces<FileFormat::su>, trace_seeds<true>},
      {"seg2", parse_traces<FileFormat::seg2>, seg2_seeds},
      {"rsf", parse_rsf, rsf_seeds},
      {"npy", parse_array<FileFormat::npy>, npy_seeds},
      {"text_array", parse_array<FileFormat::text>, text_array_seeds},
      {"raw", parse_unknown, raw_seeds},
      {"positions", parse_positions,
       [] { return Seeds{"A title\nx (m);\"Z\"\n\n1,5;2\n# note\n3;4\n", "1 2\n3 4\n"}; }},
      {"wavelet", parse_wavelet, [] { return Seeds{"time,amplitude\n0,0\n0.004,1\n0.008,0\n", "0\n1\n-1\n"}; }},
      {"text", parse_text, [] { return Seeds{"\xEF\xBB\xBFx\r\n", "\xFF\xFEx\0\r\0"s, "caf\xE9\xA0"}; }},
      {"keys", parse_keys,
       [] { return Seeds{"nx=3\norder=zx\nheaders.source_x={byte=5,type=\"int16\"}\nline=[[0,0],[1,1]]"}; }}};
  return all;
}

}  // namespace anisofwi::fuzz
