// Model files that say something about themselves, and those that are not to be read at all.

#include <complex>
#include <random>

#include "io/contents/contents.hpp"
#include "io/files.hpp"
#include "io/formats/coordinates.hpp"
#include "io/hdf5.hpp"
#include "plan/steps.hpp"
#include "tests/formats/packed_samples.hpp"
#include "tests/formats/samples.hpp"
#include "tests/support/files.hpp"

namespace anisofwi::samples {
namespace {

class ModelFormats : public testing::Test {
 protected:
  static double speed(const Point& at) { return 2000.0 + 0.2 * at.x + 0.1 * at.y + 5.0 * at.z; }

  [[nodiscard]] Field speeds() const {
    Field values(grid.size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = speed(grid.position(i));
    return values;
  }

  [[nodiscard]] std::string floats(bool big = false) const {
    const Field values = speeds();
    return float_bytes({values.begin(), values.end()}, big);
  }

  StoredField field(const std::string& bytes, const ArrayLayout& layout = {}, Property property = Property::vp,
                    const std::string& name = "model") {
    return read_field_file({"", FieldSpec::File{scratch.write(name, bytes), layout}, 1.0}, property, grid, progress);
  }

  void expect_right(const StoredField& stored) const {
    EXPECT_EQ(stored.grid.describe_extent(), grid.describe_extent());
    EXPECT_THAT(stored.values, testing::Pointwise(testing::DoubleNear(0.02), speeds()));
  }

  /// A trace at each point, with line numbers if `width` says how many points a line has.
  [[nodiscard]] std::vector<std::string> traces_at(const std::vector<Point>& points, int width = 0) const {
    std::vector<std::string> traces;
    for (const Point& at : points) {
      std::vector<float> values(grid.z.count);
      for (int iz = 0; iz < grid.z.count; ++iz) values[iz] = static_cast<float>(speed({at.x, at.y, grid.z.at(iz)}));
      const int i = count_of(traces);
      traces.push_back(segy_trace(values, {{71, 2, -100},
                                           {117, 2, 10000},
                                           {181, 4, std::llround(100 * at.x)},
                                           {185, 4, std::llround(100 * at.y)},
                                           {189, 4, width > 0 ? 90 - 2 * (i / width) : 0},
                                           {193, 4, width > 0 ? 1 + i % width : 0}}));
    }
    return traces;
  }

  StoredField segy_field(const std::vector<std::string>& traces, const ArrayLayout& layout = {}) {
    std::string file = segy_start(grid.z.count, {{3217, 2, 10000}});
    for (const std::string& trace : traces) file += trace;
    return field(file, layout);
  }

  Scratch scratch;
  Progress progress{Verbosity::silent};
  Grid grid{{4, 25.0, 100.0}, {}, {3, 10.0}};
};

TEST_F(ModelFormats, EachFileIsReadByWhatItSaysWithOrWithoutGzip) {
  for (const std::string name : {
           "packed.nc",     // (z, x), z descending and unlimited, shorts with a scale and an offset.
           "cdf5.nc",       // (time, Easting, Depth) with one time, and eastings in feet.
           "netcdf4.nc",    // Axes known by their attributes alone, elevations, km and km/s.
           "vectors.mat",   // (nx, nz) beside the vectors x and z.
           "struct.mat",    // Compressed: a struct with v of (nz, nx), its unit, dx, dz and x0.
           "v73.mat",       // (nz, nx) beside the matrices of meshgrid.
           "stored.npz",    // An unnamed (nz, nx) beside x and depth_km.
           "deflated.npz",  // In Fortran order, with x descending.
       }) {
    SCOPED_TRACE(name);
    expect_right(field(model_fixture(name)));
    expect_right(field(gzip_file(model_fixture(name))));
    EXPECT_EQ(grid_of_field_file(scratch / "model", {}).value().describe_extent(), grid.describe_extent());
    EXPECT_THAT(progress.warnings(), testing::IsEmpty());
    Progress other(Verbosity::silent);
    const Array array = open_contents(scratch / "model", {}, other).arrays.front();
    EXPECT_EQ(array.name, "vp");
    EXPECT_THAT(array.values, testing::Pointwise(testing::DoubleNear(1e-6), speeds()));
  }
}

TEST_F(ModelFormats, VariablesAreChosenByTheirNames) {
  const ModelFile all = read_section_file(scratch.write("m.nc", model_fixture("netcdf4.nc")), grid, progress);
  EXPECT_THAT(all.fields.at(Property::rho), testing::Each(2250.0));
  expect_right({all.grid, all.fields.at(Property::vp)});
  EXPECT_THAT(refusal_of([&] { return field(model_fixture("packed.nc"), {}, Property::vs); }),
              mentions("no vs", "variable"));
  EXPECT_THAT(refusal_of([&] { return field(model_fixture("vectors.mat"), {}, Property::vs); }), mentions("complex"));
  ArrayLayout layout;
  layout.variable = "vp";
  expect_right(field(model_fixture("packed.nc"), layout, Property::vs));
  EXPECT_THAT(refusal_of([&] { return field(model_fixture("stored.npz"), layout); }), mentions("no 'vp'", "arr_0"));
}

TEST_F(ModelFormats, NullsAreFoundAtTheirNodes) {
  std::string packed = model_fixture("packed.nc");
  packed.replace(packed.rfind(bytes_of(40, 2, true)), 2, bytes_of(-32768, 2, true));
  EXPECT_THAT(refusal_of([&] { return field(packed); }), mentions("NaN", "x = 100 m, z = 0 m"));

  Array uneven{{{4}}, {2000.0, -999.0, 2100.0, 2500.0}};
  place_on_axis(uneven, 0, {0.0, 10.0, 30.0, 70.0});
  EXPECT_EQ(uneven.axes[0].step, 10.0);
  EXPECT_THAT(uneven.values, testing::ElementsAre(2000, -999, 2100, 2100, 2200, 2300, 2400, 2500));

  field(floats().replace(16, 4, float_bytes({9999.0F}, false)));
  EXPECT_THAT(progress.warnings(), testing::ElementsAre(mentions("9999", "x = 125 m, z = 10 m")));
}

TEST_F(ModelFormats, Hdf5GetsTheChecksAndKeysOfOtherFormats) {
  grid = {{9, 25.0}, {}, {9, 25.0}};
  Field turned = permuted({{{9}, {9}}, speeds()}, {1, 0}).values;
  for (double& value : turned) value /= 0.3048;
  write_model_file(scratch / "t.h5", grid, {{Property::vp, turned}});
  read_section_file(scratch / "t.h5", grid, progress);
  EXPECT_THAT(progress.warnings(), testing::ElementsAre(mentions("transposed"), mentions("ft/s")));
  ArrayLayout layout;
  layout.order = "zx";
  expect_right(
      read_field_file({"", FieldSpec::File{scratch / "t.h5", layout, true}, 0.3048}, Property::vp, grid, progress));
}

TEST_F(ModelFormats, RsfAxesMayRunBackwardOrUpward) {
  Field values = speeds();
  std::ranges::reverse(values);
  const std::string header = "n1=3 o1=-20 d1=10 label1=Elevation n2=4 o2=175 d2=-25 in=stdin\n\f\f\4";
  expect_right(field(header + float_bytes({values.begin(), values.end()}, false), {}, Property::vp, "m.rsf"));
}

TEST_F(ModelFormats, FortranRecordsAreReadInEveryForm) {
  for (const bool big : {false, true}) {
    const std::string all = floats(big);
    std::string doubles;
    for (const double value : speeds()) doubles += bytes_of(bits_of(value), 8, big);
    const std::string shape = bytes_of(3, 4, big) + bytes_of(4, 4, big);
    const std::vector<std::string> rows = {all.substr(0, 12), all.substr(12, 12), all.substr(24, 12), all.substr(36)};
    for (const auto& records : {std::vector{all}, {doubles}, {shape, all}, {shape, doubles}, rows}) {
      for (const int marker : {4, 8})
        expect_right(field(fortran_file(records, marker, big), {}, Property::vp, "m.bin"));
    }
    EXPECT_THAT(refusal_of([&] { return field(fortran_file(rows, 4, big).substr(0, 70)); }),
                mentions("record 4", "truncated"));
  }
  EXPECT_THAT(progress.warnings(), testing::IsEmpty());
  // Read as a big-endian marker, 2000 is a length of 64068 bytes.
  EXPECT_EQ(detect_format(ByteSource("m.bin", float_bytes(std::vector(16019, 2000.0F), false))), FileFormat::raw);
}

TEST_F(ModelFormats, TracesArePlacedByTheirCoordinates) {
  std::mt19937 random(1);
  for (const int ny : {1, 5}) {
    grid = {{7, 25.0, 500.0}, {ny, 50.0, ny > 1 ? 3000.0 : 0.0}, {3, 10.0}};
    std::vector<Point> points;
    for (int iy = ny - 1; iy >= 0; --iy) {
      for (int ix = 6; ix >= 0; --ix) points.push_back({grid.x.at(ix), grid.y.at(iy)});
    }
    for (const int width : {0, 7}) {
      std::vector<std::string> traces = traces_at(points, width);
      expect_right(segy_field(traces));
      EXPECT_EQ(grid_of_field_file(scratch / "model", {}).value().describe_extent(), grid.describe_extent());
      traces.erase(traces.begin() + 3);
      std::ranges::shuffle(traces, random);
      expect_right(segy_field(traces));
    }
  }
  EXPECT_THAT(progress.warnings(), testing::ElementsAre(mentions("1 of its 7 traces"), mentions("1 of its 35 traces")));
}

TEST_F(ModelFormats, ATurnedCubeIsSampledOnTheMapOrNamesItsFrame) {
  grid = {{4, 25.0, 1100.0}, {3, 25.0, 2250.0}, {3, 10.0}};
  std::vector<Point> points;
  for (int i = 0; i < 400; ++i) {
    const auto [row, column] = std::div(i, 20);
    const std::complex<double> at = std::complex(25.0 * column, 20.0 * row) * std::polar(1.0, 0.4);
    points.push_back({1000.0 + at.real(), 2000.0 + at.imag()});
  }
  for (const int width : {0, 20}) expect_right(segy_field(traces_at(points, width)));
  EXPECT_THAT(progress.warnings(), testing::Not(testing::Contains(mentions("turned"))));
  grid.x.origin = grid.y.origin = 0.0;
  EXPECT_NEAR(segy_field(traces_at(points, 20)).grid.y.step, 20.0, 1e-3);
  EXPECT_THAT(progress.warnings(), testing::Contains(mentions("22.92 degrees", "line = [[1000.00, 2000.00]")));
}

TEST_F(ModelFormats, OtherFormatsAreRefusedByName) {
  using namespace std::string_literals;
  const std::vector<std::pair<std::string, std::string>> files = {
      {"BZh91AY&SY", "bunzip2"},
      {"\x28\xB5\x2F\xFD", "unzstd"},
      {std::string(257, 'a') + "ustar", "tar xf"},
      {"PK\3\4", "unzip"},
      {"II*\0"s, "gdal_translate"},
      {"\x89PNG", "PNG"},
      {"\r\n<!DOCTYPE html>", "HTML"},
      {"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"},
      {"\x80\x04\x95\x10\0\0\0\0\0\0\0"s, "pickle"},
      {"000001D " + std::string(12, 'A') + bytes_of(2020, 2, true) + bytes_of(45, 2, true), "miniSEED"},
      {header_of(632, 0, {{304, 4, 6}, {316, 4, 12}}, true), "SAC"},
      {"\0\1\x80\x58\0\0\0\0\0\0\x19\x21\x45\x13\x59\x07"s, "SEG-D"}};
  for (const auto& [start, remedy] : files) {
    for (const char* name : {"vp.bin", "vp.sgy", "vp"}) {
      EXPECT_THAT(refusal_of([&, &bytes = start] { return field(bytes + floats(), {}, Property::vp, name); }),
                  mentions(name, remedy));
    }
  }
  ArrayLayout layout;
  layout.skip = 4;
  expect_right(field("DSBB" + floats(), layout));
  scratch.write(".zgroup", "{}");
  EXPECT_THAT(refusal_of([&] { return format_of(scratch.path()); }), mentions("Zarr", "to_netcdf"));
}

TEST_F(ModelFormats, GzipIsReadInMembersAndCheckedAtItsEnd) {
  expect_right(field(gzip_file(floats().substr(0, 7)) + gzip_file(floats().substr(7))));
  EXPECT_EQ(read_text_file(scratch.write("a.txt.gz", gzip_file("1 2\r\n"))), "1 2\n");
  std::string file = gzip_file(floats());
  EXPECT_THAT(refusal_of([&] { return field(file.substr(0, file.size() - 1)); }), mentions("truncated"));
  ++file[file.size() - 5];
  EXPECT_THAT(refusal_of([&] { return field(file); }), mentions("damaged"));
}

TEST_F(ModelFormats, AStreamBeyondTheLimitIsRefusedWhateverSizeItStates) {
  const std::string stream = deflated("", 1025);
  const std::string size = bytes_of(std::ssize(stream) + 2, 4, false);
  const auto entry = [&](int length, const std::string& signature, const Entries& entries) {
    return header_of(length, 0, entries, false).replace(0, 4, signature);
  };
  const std::string member = entry(30, "PK\3\4", {{26, 2, 5}}) + "v.npy" + stream;
  const std::string zip = member +
                          entry(46, "PK\1\2", {{10, 2, 8}, {20, 4, std::ssize(stream)}, {24, 4, 200}, {28, 2, 5}}) +
                          "v.npy" + entry(22, "PK\5\6", {{10, 2, 1}, {16, 4, std::ssize(member)}});
  const std::string gzip = gzip_file("").substr(0, 10) + stream + std::string(8, '\0');
  const std::string mat =
      model_fixture("struct.mat").substr(0, 128) + bytes_of(15, 4, false) + size + "\x78\x9C" + stream;
  for (const std::string& file : {gzip, zip, mat}) {
    EXPECT_THAT(refusal_of([&] { return field(file); }), mentions("model", "limit of 1 GiB"));
  }
}

TEST_F(ModelFormats, ASectionBesideTheGridRunsAsItIsStored) {
  const StoredField stored = segy_field(traces_at({{5075.0}, {5050.0}, {5025.0}, {5000.0}}));
  EXPECT_FLOAT_EQ(stored.values.front(), speed({5075.0}));
  EXPECT_THAT(progress.warnings(), testing::ElementsAre(mentions("x runs as its traces are stored")));
}

TEST_F(ModelFormats, TheAttributesOfAnOwnFileOverruleVectorsAndOtherNames) {
  hdf5::Group root = hdf5::Group::create_file(scratch / "own.h5", scratch / "own.h5");
  for (const auto& [name, value] : {std::pair("dx", 25.0), std::pair("dz", 10.0), std::pair("x0", 100.0)})
    root.set_attribute(name, value);
  root.write("vp", {4, 3}, speeds());
  root.write("elevation", {4}, Field{3.0, 9.0, 4.0, 1.0});
  root.write("density", {4, 3}, Field(12, 2.2));
  root.close();
  const ModelFile file = read_section_file(scratch / "own.h5", grid, progress);
  expect_right({file.grid, file.fields.at(Property::vp)});
  EXPECT_THAT(progress.warnings(), testing::ElementsAre(mentions("'elevation' is not taken as coordinates"),
                                                        mentions("'density' is not read")));
}

TEST_F(ModelFormats, ATableGivesAllItsFieldsOnAnEvenGrid) {
  const ModelFile file = read_section_file(
      scratch.write(
          "all.csv",
          "x,z,vp,rho\n0,0,2000,1900\n0,10,2100,1900\n0,30,2300,1900\n9,0,2000,1900\n9,10,2100,1900\n9,30,2300,1900\n"),
      grid, progress);
  EXPECT_THAT(file.fields.at(Property::vp), testing::ElementsAre(2000, 2100, 2200, 2300, 2000, 2100, 2200, 2300));
  EXPECT_THAT(file.fields.at(Property::rho), testing::Each(1900));
}

}  // namespace
}  // namespace anisofwi::samples
