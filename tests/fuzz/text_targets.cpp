#include <algorithm>
#include <memory>
#include <sstream>
#include <stdexcept>

#include "config/file_keys.hpp"
#include "io/files.hpp"
#include "io/formats/text_array.hpp"
#include "io/survey_files.hpp"
#include "tests/fuzz/harness.hpp"

namespace anisofwi::fuzz {
namespace {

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

Seeds text_array_seeds() {
  Seeds seeds = written_arrays([](std::ostream& stream, const Array& array) { write_text_values(stream, array, ','); });
  seeds.emplace_back("x;z;vp\n0;0;1,5\n0;5;2\n10;0;3\n10;5;4\n");
  return seeds;
}

}  // namespace

std::vector<Target> text_targets() {
  using namespace std::string_literals;
  return {{"text_array", parse_array<FileFormat::text>, text_array_seeds},
          {"positions", parse_positions,
           [] { return Seeds{"A title\nx (m);\"Z\"\n\n1,5;2\n# note\n3;4\n", "1 2\n3 4\n"}; }},
          {"wavelet", parse_wavelet, [] { return Seeds{"time,amplitude\n0,0\n0.004,1\n0.008,0\n", "0\n1\n-1\n"}; }},
          {"text", parse_text, [] { return Seeds{"\xEF\xBB\xBFx\r\n", "\xFF\xFEx\0\r\0"s, "caf\xE9\xA0"}; }},
          {"keys", parse_keys,
           [] { return Seeds{"nx=3\norder=zx\nheaders.source_x={byte=5,type=\"int16\"}\nline=[[0,0],[1,1]]"}; }}};
}

}  // namespace anisofwi::fuzz
