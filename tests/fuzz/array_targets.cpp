#include <algorithm>
#include <memory>
#include <sstream>
#include <stdexcept>

#include "io/formats/array_shape.hpp"
#include "io/formats/compression.hpp"
#include "io/formats/labelled_array.hpp"
#include "io/formats/matlab.hpp"
#include "io/formats/netcdf.hpp"
#include "io/formats/npy.hpp"
#include "io/formats/npz.hpp"
#include "io/formats/rsf.hpp"
#include "io/formats/variable_choice.hpp"
#include "tests/formats/packed_samples.hpp"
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

template <VariableSet (*Parse)(const ByteSource&)>
void parse_variables(std::string_view bytes) {
  const ByteSource source("input", bytes);
  const VariableSet set = Parse(source);
  for (const Variable& variable : set.variables) {
    check_consistent(arranged(labelled_array(set, variable, {}, {4, 3}), {}));
  }
  variable_for(set, Property::vp);
}

void parse_gzip(std::string_view bytes) {
  const ByteSource source("input", bytes);
  if (is_gzip(source)) unpack(source, {0, source.size(), Wrapper::gzip});
}

Seeds fixtures_of(const std::vector<std::string>& names) {
  Seeds seeds;
  for (const std::string& name : names) seeds.push_back(samples::model_fixture(name));
  return seeds;
}

Seeds fortran_seeds() {
  const std::string row = samples::float_bytes({1500, 1600, 1700}, false);
  return {samples::fortran_file({row, row}),
          samples::fortran_file({samples::bytes_of(3, 4, true) + samples::bytes_of(2, 4, true), row + row}, 8, true)};
}

/// A turned cube that lacks a trace, with and without line numbers, and a section that runs backward.
Seeds placed_seeds() {
  Seeds seeds(3, samples::segy_start(1));
  for (int n = 1; n < 9; ++n) {
    const int i = n / 3;
    const int j = n % 3;
    seeds[0] +=
        samples::segy_trace({1}, {{181, 4, 40 * i - 30 * j}, {185, 4, 30 * i + 40 * j}, {189, 4, i}, {193, 4, j}});
    seeds[1] += samples::segy_trace({1}, {{181, 4, 40 * i - 30 * j}, {185, 4, 30 * i + 40 * j}});
    if (n != 4) seeds[2] += samples::segy_trace({1}, {{181, 4, 100 - 10 * n}});
  }
  return seeds;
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
          {"netcdf", parse_variables<netcdf3_variables>, [] { return fixtures_of({"packed.nc", "cdf5.nc"}); }},
          {"matlab", parse_variables<matlab5_variables>, [] { return fixtures_of({"vectors.mat", "struct.mat"}); }},
          {"npz", parse_variables<npz_variables>, [] { return fixtures_of({"stored.npz", "deflated.npz"}); }},
          {"fortran", parse_array<FileFormat::fortran>, fortran_seeds},
          {"gzip", parse_gzip, [] { return Seeds{samples::gzip_file("abab") + samples::gzip_file("c")}; }},
          {"cube", parse_array<FileFormat::segy>, placed_seeds},
          {"raw", parse_unknown, raw_seeds}};
}

}  // namespace anisofwi::fuzz
