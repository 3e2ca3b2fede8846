#include <gtest/gtest.h>

#include <memory>
#include <random>
#include <sstream>

#include "io/formats/array_file.hpp"
#include "io/formats/array_shape.hpp"
#include "io/formats/rsf.hpp"
#include "io/records/components.hpp"
#include "io/records/trace_index.hpp"
#include "tests/formats/samples.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/support/files.hpp"

namespace anisofwi::samples {
namespace {

using testing::ElementsAre;
using testing::ElementsAreArray;

RecordFile indexed(const std::string& bytes, FileFormat format = FileFormat::segy, const RecordOptions& options = {}) {
  const auto kept = std::make_shared<std::string>(bytes);
  return index_traces([kept] { return std::make_unique<ByteSource>("f", *kept); }, format, options);
}

Array array_in(const std::string& bytes, FileFormat format, const ArrayLayout& layout = {},
               const std::vector<std::size_t>& expected = {}) {
  return arranged(read_stored_array(ByteSource("f", bytes), format, layout), layout, expected);
}

std::vector<double> coordinates_of(const Point& point) {
  return {point.x, point.y, point.z};
}

TEST(Segy, ReadsEverySampleFormatInBothByteOrders) {
  struct Case {
    int code;
    int size;
    std::int64_t bits;
    float value;
  };
  const std::vector<Case> cases = {
      {1, 4, 0xC276A000, -118.625F},  {1, 4, 0x44000180, 1.5F},  // The second is not normalised.
      {2, 4, -70000, -70000.0F},      {3, 2, -300, -300.0F},       {5, 4, 0x3FC00000, 1.5F},
      {6, 8, bits_of(-2.25), -2.25F}, {7, 3, -70000, -70000.0F},   {8, 1, -3, -3.0F},
      {9, 8, -(1LL << 40), -0x1p40F}, {10, 4, 1LL << 31, 0x1p31F}, {11, 2, 40000, 40000.0F},
      {12, 8, -1, 0x1p64F},           {15, 3, 1 << 23, 0x1p23F},   {16, 1, 200, 200.0F}};
  for (const bool big : {true, false}) {
    for (const Case& sample : cases) {
      const std::string file = segy_start(2, {{3225, 2, sample.code}}, big) + std::string(240 + sample.size, '\0') +
                               bytes_of(sample.bits, sample.size, big);
      EXPECT_THAT(indexed(file).read(0), ElementsAre(0.0F, sample.value)) << sample.code << " " << big;
    }
  }
  EXPECT_THAT(refusal_of([] { return indexed(segy_start(1, {{3225, 2, 4}}) + segy_trace({1})); }),
              mentions("format 4"));
  const std::string unstated = segy_start(1, {{3225, 2, 0}}) + segy_trace({7});
  EXPECT_THAT(refusal_of([&] { return indexed(unstated); }), mentions("3225", "type ="));
  RecordOptions options;
  options.encoding.type = NumberType::float32;
  EXPECT_THAT(indexed(unstated, FileFormat::segy, options).read(0), ElementsAre(7));
}

TEST(Segy, AppliesScalarsFeetAndDelay) {
  for (const auto& [scalar, factor] : {std::pair{-100, 0.01}, {0, 1.0}, {1, 1.0}, {10, 10.0}}) {
    const Entries header = {{41, 4, -800}, {45, 4, 100},  {49, 4, 600}, {69, 2, scalar}, {71, 2, scalar},
                            {73, 4, 1200}, {81, 4, 3400}, {85, 4, 500}, {109, 2, -125},  {215, 2, -10}};
    const StoredShot shot = indexed(segy_start(1) + segy_trace({1}, header)).shots.at(0);
    EXPECT_THAT(coordinates_of(shot.source), ElementsAre(1200 * factor, 0, 500 * factor));
    EXPECT_THAT(coordinates_of(shot.channels.at(0).position), ElementsAre(3400 * factor, 500 * factor, 800 * factor));
    EXPECT_EQ(shot.time, (TimeAxis{1, 0.004, -0.0125}));
    EXPECT_DOUBLE_EQ(indexed(segy_start(1, {{3255, 2, 2}}) + segy_trace({1}, header)).shots.at(0).source.x,
                     1200 * factor * 0.3048);
  }
}

TEST(Segy, TakesOverridesForHeadersAndTheSignOfDepth) {
  const std::string file =
      segy_start(1) + segy_trace({1}, {{41, 4, 50}, {45, 4, 20}, {71, 2, 10}, {73, 4, 9}, {181, 2, 700}});
  EXPECT_EQ(indexed(file).shots[0].channels[0].position.z, -50.0);
  RecordOptions options;
  options.headers = {{{HeaderField::receiver_x, {181, NumberType::int16}}, {HeaderField::source_x, {}}}, 0.5, {}};
  options.elevations_are_depths = true;
  const StoredShot shot = indexed(file, FileFormat::segy, options).shots[0];
  EXPECT_THAT(coordinates_of(shot.source), ElementsAre(0, 0, 20));
  EXPECT_THAT(coordinates_of(shot.channels[0].position), ElementsAre(350, 0, 50));
  options.elevations_are_depths = false;
  options.datum = 60.0;
  EXPECT_EQ(indexed(file, FileFormat::segy, options).shots[0].channels[0].position.z, 10.0);

  const RecordFile twice = indexed(segy_start(1) + segy_trace({1}, {{45, 4, -25}, {49, 4, 25}}));
  EXPECT_EQ(twice.shots[0].source.z, 25.0);
  EXPECT_THAT(twice.warnings, ElementsAre(mentions("counted once")));
}

TEST(Segy, SortsTracesIntoShotsInOrderOfFirstAppearance) {
  std::string file = segy_start(1);
  for (const auto& [source, value] : {std::pair{900, 1}, {100, 2}, {900, 3}, {100, 4}, {900, 5}}) {
    file += segy_trace({static_cast<float>(value)}, {{73, 4, source}, {81, 4, 50 - value}, {41, 4, -value}});
  }
  const RecordFile records = indexed(file);
  ASSERT_EQ(records.shots.size(), 2U);
  EXPECT_THAT(records.read(0), ElementsAre(1, 3, 5));
  EXPECT_THAT(records.read(1), ElementsAre(2, 4));
  EXPECT_THAT(coordinates_of(records.shots[1].channels[1].position), ElementsAre(46, 0, 4));
  EXPECT_EQ(records.geometry, Geometry::positions);
}

TEST(Segy, TellsWhatItsGeometryIsGoodFor) {
  const auto geometry = [](const Entries& first, const Entries& second) {
    return indexed(segy_start(1) + segy_trace({1}, first) + segy_trace({2}, second)).geometry;
  };
  EXPECT_EQ(geometry({}, {}), Geometry::none);
  EXPECT_EQ(geometry({{73, 4, 10}}, {{73, 4, 20}}), Geometry::none);  // A stack.
  EXPECT_EQ(geometry({{37, 4, 10}}, {{37, 4, 20}}), Geometry::offsets);
  EXPECT_EQ(geometry({{41, 4, -10}}, {{41, 4, -20}}), Geometry::positions);  // A well at x = 0.
  EXPECT_EQ(geometry({{81, 4, 10}, {89, 2, 2}}, {{81, 4, 20}, {89, 2, 2}}), Geometry::angles);
}

TEST(Segy, ReadsExtendedHeadersAndLongTraces) {
  std::string end = "(( SEG: EndText ))";
  end.resize(3200, ' ');
  const std::string blank(3200, '\x40');
  EXPECT_THAT(indexed(segy_start(1, {{3505, 2, 2}}) + blank + blank + segy_trace({5})).read(0), ElementsAre(5));
  EXPECT_THAT(indexed(segy_start(1, {{3501, 1, 1}, {3505, 2, -1}}) + blank + end + segy_trace({5})).read(0),
              ElementsAre(5));
  EXPECT_THAT(indexed(segy_start(1, {{3505, 2, 1176}}) + segy_trace({5})).read(0), ElementsAre(5));  // Junk, in rev 0.

  EXPECT_EQ(indexed(segy_start(40000) + segy_trace(std::vector<float>(40000))).shots[0].time.samples, 40000);
  const Entries revision_2 = {{3501, 1, 2}, {3269, 4, 70000}, {3273, 8, bits_of(62.5)}, {3507, 4, 1}, {3529, 4, 1}};
  const std::string extension = header_of(232, 1, {{97, 8, bits_of(0.125)}, {41, 8, bits_of(7.5)}}, true) + "SEG00001";
  const RecordFile records = indexed(segy_start(0, revision_2) + header_of(240, 1, {{73, 4, 1}, {117, 2, 62}}, true) +
                                     extension + float_bytes(std::vector<float>(70000, 3.0F), true) + blank);
  EXPECT_EQ(records.shots[0].time, (TimeAxis{70000, 62.5e-6, 0.0}));
  EXPECT_EQ(records.shots[0].source.x, 0.125);
  EXPECT_EQ(records.shots[0].channels[0].position.z, 7.5);
  EXPECT_THAT(records.read(0), testing::Each(3.0F));

  EXPECT_THAT(indexed(segy_start(2) + segy_trace({1, 2}) + segy_trace({3})).read(0), ElementsAre(1, 2, 3, 0));
}

TEST(Segy, RefusesEveryCutWithinATrace) {
  const std::string trace = segy_trace({1, 2, 3}, {{81, 4, 5}});
  const std::string file = segy_start(3) + trace + trace;
  for (std::size_t size = 0; size < file.size(); size += size < 3590 ? 599 : 1) {
    if (size == 3600 + trace.size()) continue;
    EXPECT_THAT(refusal_of([&] { return indexed(file.substr(0, size)); }), mentions("f: ", "truncated")) << size;
  }
  EXPECT_THAT(refusal_of([&] { return indexed(segy_start(3, {{3501, 1, 2}, {3513, 8, 2}}) + trace); }),
              mentions("truncated", "counts 2 traces"));
}

TEST(Su, FindsTheByteOrderEvenIfTheLengthReadsAlikeInBoth) {
  for (const bool big : {true, false}) {
    for (const std::size_t samples : {3, 257, 1024}) {
      const std::string trace =
          segy_trace(std::vector<float>(samples, 1.1F), {{73, 4, 25}, {215, 2, 100}, {109, 2, 4}}, big);
      const RecordFile records = indexed(trace + trace, FileFormat::su);
      EXPECT_EQ(records.shots.at(0).time, (TimeAxis{static_cast<int>(samples), 0.004, 0.004}));
      EXPECT_THAT(records.read(0), testing::Each(1.1F));
      EXPECT_EQ(detect_format(ByteSource("ozdata.16", trace + trace)), FileFormat::su);
      EXPECT_THAT(refusal_of([&] { return indexed(trace + trace.substr(1), FileFormat::su); }), mentions("truncated"));
    }
  }
}

TEST(Seg2, ReadsEveryFormatAndItsKeywords) {
  for (const bool big : {true, false}) {
    const auto words = [&](const std::vector<std::int64_t>& values, int size) {
      std::string bytes;
      for (const std::int64_t value : values) bytes += bytes_of(value, size, big);
      return bytes;
    };
    const std::vector<std::string> strings = {"SAMPLE_INTERVAL 0.00025", "DELAY -0.010", "SOURCE_LOCATION -10",
                                              "RECEIVER_LOCATION 20 0 -5", "RECEIVER VERTICAL_GEOPHONE"};
    const std::string file = seg2_file({"UNITS FEET"},
                                       {{strings, 1, 2, words({-2, 8}, 2)},
                                        {strings, 2, 2, words({-2, 8}, 4)},
                                        {strings, 3, 2, words({0x0031, -2, 1, 0, 0}, 2)},
                                        {strings, 4, 2, float_bytes({-2, 8}, big)},
                                        {strings, 5, 2, words({bits_of(-2), bits_of(8)}, 8)}},
                                       big);
    EXPECT_EQ(detect_format(ByteSource("1.dat", file)), FileFormat::seg2);
    const RecordFile records = indexed(file, FileFormat::seg2);
    EXPECT_THAT(records.read(0), ElementsAre(-2, 8, -2, 8, -2, 8, -2, 8, -2, 8));
    EXPECT_EQ(records.shots[0].time, (TimeAxis{2, 0.00025, -0.01}));
    EXPECT_DOUBLE_EQ(records.shots[0].source.x, -3.048);
    EXPECT_DOUBLE_EQ(records.shots[0].channels[0].position.z, 1.524);
    EXPECT_THAT(components_of(records.shots[0]), ElementsAre(Component::vz));
    EXPECT_THAT(refusal_of([&] { return indexed(file.substr(0, file.size() - 1), FileFormat::seg2); }),
                mentions("trace 5", "truncated"));
  }
}

TEST(Npy, ReadsTypesAndOrders) {
  const Array fortran = array_in(npy_file("{'descr': '>i2', 'fortran_order': True, 'shape': (2, 3), }",
                                          std::string("\0\1\0\4\0\2\0\5\0\3\0\6", 12)),
                                 FileFormat::npy);
  EXPECT_EQ(fortran.describe_shape(), "(2, 3)");
  EXPECT_THAT(fortran.values, ElementsAre(1, 2, 3, 4, 5, 6));
  const auto refusal = [](const std::string& type, const std::string& shape) {
    return refusal_of([&] {
      return array_in(npy_file("{'descr': " + type + ", 'fortran_order': False, 'shape': " + shape + "}", "12345678"),
                      FileFormat::npy);
    });
  };
  EXPECT_THAT(refusal("'|O'", "(1,)"), mentions("only real numbers"));
  EXPECT_THAT(refusal("'<c8'", "(1,)"), mentions("only real numbers"));
  EXPECT_THAT(refusal("'<f4'", "(2000000000, 2000000000, 2000000000)"), mentions("truncated"));
  EXPECT_THAT(refusal("'<f4'", std::string(50000, '(')), mentions("shape"));
}

TEST(Rsf, TakesTheLastOfRepeatedKeysAndConvertsLengths) {
  const std::string header =
      "sfspike:\tme@here\n n1=9 n2=9 in=\"old.rsf@\"\n\tn1=3 n2=2 d1=0.0125 o1=0.6 unit1=km d2=25\n"
      "label1=\"Lateral position\" label2=Depth unit=\"km/s\" data_format=\"xdr_float\" in=\"stdin\"\n\f\f\4";
  const Array array = array_in(header + float_bytes({1, 2, 3, 4, 5, 6}, true), FileFormat::rsf);
  EXPECT_THAT(array.values, ElementsAre(1, 4, 2, 5, 3, 6));
  EXPECT_EQ(array.axes[0].step, 12.5);
  EXPECT_EQ(array.axes[0].origin, 600.0);
  EXPECT_EQ(array.axes[1].step, 25.0);
  EXPECT_EQ(array.unit, "km/s");
  EXPECT_THAT(refusal_of([&] { return array_in(header + "1234", FileFormat::rsf); }), mentions("truncated"));
  EXPECT_THAT(refusal_of([] { return array_in(std::string(5 << 20, ' '), FileFormat::rsf); }), mentions("4 MiB"));
}

TEST(TextArray, IsAMatrixAColumnOrARowForEachNode) {
  EXPECT_THAT(array_in("# vp\n1 2 3\n4 5 6\n", FileFormat::text).values, ElementsAre(1, 2, 3, 4, 5, 6));
  ArrayLayout layout;
  layout.order = "zx";
  EXPECT_THAT(array_in("1;2,5;3\r\n4;5;6\r\n", FileFormat::text, layout).values, ElementsAre(1, 4, 2.5, 5, 3, 6));
  EXPECT_THAT(array_in("1\n2\n3\n4\n5\n6\n", FileFormat::text, layout, {3, 2}).values, ElementsAre(1, 4, 2, 5, 3, 6));
  const Array nodes = array_in("Z,X,vp\n5,110,4\n0,100,1\n0,110,3\n5,100,2\n", FileFormat::text);
  EXPECT_THAT(nodes.values, ElementsAre(1, 2, 3, 4));
  EXPECT_EQ(nodes.axes[0].origin, 100.0);
  const std::string fields = "x;z;vp;vs\n(m);(m);m/s;m/s\n0;0;1;5\n0;5;2;6\n9;0;3;7\n9;5;4;8\n";
  ArrayLayout vs;
  vs.field = "vs";
  EXPECT_THAT(array_in(fields, FileFormat::text, vs).values, ElementsAre(5, 6, 7, 8));
  EXPECT_THAT(refusal_of([] { return array_in("x,z,vp\ndeg,km,-\n0,0,1\n", FileFormat::text); }),
              mentions("must be in m"));
  EXPECT_THAT(refusal_of([] { return array_in("x,z,vp\n0,0,1\n0,5,2\n9,0,3\n9,0,3\n", FileFormat::text); }),
              mentions("do not fill"));
}

TEST(RawArray, IsRefusedIfTransposedOrSwappedAndOnlyThen) {
  using Formula = double (*)(int, int);
  const std::vector<Formula> models = {
      [](int /*x*/, int z) { return 1500.0 + 21.3 * z; }, [](int /*x*/, int z) { return z < 9 ? 1500.1 : 2500.1; },
      [](int x, int z) { return 2000.0 + 300.0 * std::exp(-(square(x - 14) + square(z - 11)) / 30.0); },
      [](int x, int z) { return 1500.0 + 30.0 * z + 200.0 * std::sin(0.2 * x + 0.3 * z); }};
  for (const auto& [nx, nz] : {std::pair{61, 25}, {31, 47}}) {
    const std::vector<std::size_t> shape = {product(nx), product(nz)};
    for (const Formula model : models) {
      std::vector<float> right;
      std::vector<float> transposed;
      for (int i = 0; i < nx * nz; ++i) {
        right.push_back(static_cast<float>(model(i / nz, i % nz)));
        transposed.push_back(static_cast<float>(model(i % nx, i / nx)));
      }
      EXPECT_THAT(array_in(float_bytes(right, false), FileFormat::raw, {}, shape).values, ElementsAreArray(right));
      EXPECT_THAT(refusal_of([&] { return array_in(float_bytes(transposed, false), FileFormat::raw, {}, shape); }),
                  mentions("transposed", "order = \"zx\""));
      ArrayLayout stated;
      stated.order = "zx";
      stated.encoding.byte_order = ByteOrder::big;
      EXPECT_THAT(array_in(float_bytes(transposed, true), FileFormat::raw, stated, shape).values,
                  ElementsAreArray(right));
    }
    std::vector<float> lateral;
    lateral.reserve(product(nx, nz));
    for (int i = 0; i < nx * nz; ++i) lateral.push_back(i / nz < 13 ? 0.25F : 0.5F);
    EXPECT_THAT(array_in(float_bytes(lateral, false), FileFormat::raw, {}, shape).values, ElementsAreArray(lateral));
    EXPECT_THAT(refusal_of([&] { return array_in(float_bytes(lateral, true), FileFormat::raw, {}, shape); }),
                mentions("big-endian"));
  }
}

TEST(Arrays, ComeBackFromEveryFormat) {
  const Scratch scratch;
  Array array{{{3, 12.5, 500000.25}, {2, 20.0, -40.0}, {4, 50.0, 100.0}}, {}, "", "vs"};
  for (int i = 0; i < 24; ++i) array.values.push_back(1000.5 + i);
  for (const std::string name : {"a.sgy", "a.su", "a.rsf", "quo\"te.rsf", "a.npy", "a.csv", "a.bin"}) {
    const FileFormat format = format_by_extension(name).value();
    write_array(scratch / name, format, array, ByteOrder::little);
    const bool has_grid = format == FileFormat::segy || format == FileFormat::rsf;
    ArrayLayout layout;
    if (!has_grid && format != FileFormat::npy) layout = {{}, {3, {}, {}}, {2, {}, {}}, {4, {}, {}}, "xyz"};
    const Array back = read_array(scratch / name, layout);
    EXPECT_EQ(back.values, array.values) << name;
    ASSERT_EQ(back.describe_shape(), "(3, 2, 4)") << name;
    for (std::size_t i = 0; has_grid && i < 3; ++i) {
      EXPECT_EQ(back.axes[i].step, array.axes[i].step) << name;
      EXPECT_EQ(back.axes[i].origin, array.axes[i].origin) << name;
      EXPECT_EQ(back.name, "vs");
    }
  }
}

TEST(FuzzTargets, AcceptTheirSeedsAndSurviveChangedBytes) {
  std::mt19937 random(6);
  for (const fuzz::Target& target : fuzz::targets()) {
    for (const std::string& seed : target.seeds()) {
      EXPECT_EQ(refusal_of([&] { target.parse(seed); }), "accepted") << target.name;
      for (int trial = 0; trial < 100; ++trial) {
        std::string changed = seed.substr(0, trial % 10 == 0 ? 1 + random() % seed.size() : seed.size());
        const std::size_t first = changed.size() > 3600 ? 3200 : 0;
        for (int i = 0; i < 3; ++i) changed[first + random() % (changed.size() - first)] = static_cast<char>(random());
        EXPECT_NO_THROW(refusal_of([&] { target.parse(changed); })) << target.name;
      }
    }
  }
}

}  // namespace
}  // namespace anisofwi::samples
