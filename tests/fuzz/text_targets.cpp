#include <algorithm>
#include <memory>
#include <sstream>
#include <stdexcept>

#include "config/file_keys.hpp"
#include "io/files.hpp"
#include "io/formats/text_array.hpp"
#include "io/formats/units.hpp"
#include "io/logs/log_file.hpp"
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

void parse_log(std::string_view bytes) {
  const LogFile log = read_log_file(ByteSource("input", bytes), property_names.values());
  if (!std::ranges::is_sorted(log.depths)) throw std::logic_error("the depths of a log do not ascend");
  for (const auto& [property, curve] : log.curves) {
    if (curve.values.size() != log.depths.size()) throw std::logic_error("a curve lacks a value for some depth");
  }
}

void parse_text_model(std::string_view bytes) {
  const ByteSource source("input", bytes);
  const std::vector<std::string> fields = text_array_fields(source);
  for (const std::string& field : fields) check_consistent(read_text_array(source, field));
  if (fields.size() < 2) parse_array<FileFormat::text>(bytes);
}

void parse_unit_name(std::string_view bytes) {
  const std::optional<Unit> unit = find_unit(bytes);
  if (unit && !(unit->factor > 0.0)) throw std::logic_error("a unit has no size");
  static_cast<void>(field_in(Heading(bytes)));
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
  seeds.emplace_back(",x (km),elevation [ft],Vp (m s-1),RHOB\n0,0,0,1,2\n1,0,-5,2,2\n2,1,0,3,2\n3,1,-5,4,2\n");
  seeds.emplace_back("0 0 1\n0 5 2\n10 0 3\n10 5 4\n");
  seeds.emplace_back("depth (km),0,10,20\n1,\"1,200.5\",2,3\n0,4,5,6\n");
  seeds.emplace_back("0 0 5 10\n0 1 2 3\n5 4 5 6\n10 7 8 9\n");
  return seeds;
}

Seeds las_seeds() {
  return {
      "~V\nVERS. 2.0:\nWRAP. NO:\n~W\nSTRT.F 1:\nNULL. -999.25:\nEKB.M 25:\n~C\nDEPT.:\nDT.US/F:\nDT.US/M:\n~A\n2 "
      "100.0-999.25\n1 90 300\n",
      "~V\nVERS. 1.2:\nWRAP. YES:\n~C\nMD.M:\nTVDSS.M:\nRHOB.G/C3:\n~A\n# note\n1\n-1 2,1\n2\n-2 2.2\n",
      "~Version\nVERS. 3.0:\nDLM. COMMA:\n~Log_Definition\nDEPT.M:\nZONE.:\nVP.M/S:\n~Log_Data | "
      "Log_Definition\n1,\"a, b\",\n2,c,1500\n"};
}

Seeds log_table_seeds() {
  return {"DEPT,GR,DT:1,DT:2,epsilon\nFT,API,US/F,US/F,%\n1,,NaN,90,0\n2,3,100,,5\n",
          "# depth Vp Vp/Vs eta\n# m km/s - -\n1 0 1.9 0\n2 1e30 1.9 0.1\n3 2 1.9 0.1\n"};
}

}  // namespace

std::vector<Target> text_targets() {
  using namespace std::string_literals;
  return {
      {"text_array", parse_text_model, text_array_seeds},
      {"las", parse_log, las_seeds},
      {"log_table", parse_log, log_table_seeds},
      {"heading", parse_unit_name, [] { return Seeds{"km s^-1", "kg per cubic metre", "Vp log (m/s)", "rho_g_cc"}; }},
      {"positions", parse_positions,
       [] {
         return Seeds{"A title\nx (m);\"Z\"\n\n1,5;2\n# note\n3;4\n", "1 2\n3 4\n",
                      "n,x (ft),,z\n\"a\nb\",1'234.5,,2\n"};
       }},
      {"wavelet", parse_wavelet, [] { return Seeds{"time,amplitude\n0,0\n0.004,1\n0.008,0\n", "0\n1\n-1\n"}; }},
      {"text", parse_text, [] { return Seeds{"\xEF\xBB\xBFx\r\n", "\xFF\xFEx\0\r\0"s, "caf\xE9\xA0"}; }},
      {"keys", parse_keys,
       [] { return Seeds{"nx=3\norder=zx\nheaders.source_x={byte=5,type=\"int16\"}\nline=[[0,0],[1,1]]"}; }}};
}

}  // namespace anisofwi::fuzz
