#include <algorithm>
#include <memory>
#include <sstream>
#include <stdexcept>

#include "io/formats/array_shape.hpp"
#include "io/formats/npy.hpp"
#include "io/formats/rsf.hpp"
#include "tests/formats/samples.hpp"
#include "tests/fuzz/harness.hpp"

namespace anisofwi::fuzz {
namespace {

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

Seeds raw_seeds() {
  return written_arrays(
      [](std::ostream& stream, const Array& array) { write_values(stream, array, ByteOrder::little); });
}

}  // namespace

std::vector<Target> array_targets() {
  return {{"rsf", parse_rsf, rsf_seeds},
          {"npy", parse_array<FileFormat::npy>, npy_seeds},
          {"raw", parse_unknown, raw_seeds}};
}

}  // namespace anisofwi::fuzz
