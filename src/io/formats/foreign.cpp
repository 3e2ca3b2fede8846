#include "io/formats/foreign.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace anisofwi {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view by_obspy = "read it with obspy.read, give its traces positions, and write them as SEG-Y";
constexpr std::string_view by_gdal = "convert it with gdal_translate -of netCDF";
constexpr std::string_view by_pandas = "read it with pandas, and write it with to_csv";
constexpr std::string_view by_numpy = "load it in Python, and write the array with numpy.save";
constexpr std::string_view by_pyvista = "read it with pyvista.read, and write the array with numpy.save";
constexpr std::string_view no_picture = "it holds no values; give the file that it was drawn from";
constexpr ForeignFormat excel{"an Excel or OpenDocument file", "save the sheet as CSV"};
constexpr ForeignFormat seg_d{"SEG-D", "convert it to SEG-Y with the recorder's software, or to SU with segdread"};

struct Signature {
  std::string_view bytes;
  ForeignFormat format;
  std::size_t offset = 0;
};

constexpr auto signatures = std::to_array<Signature>(
    {{"1AY&SY", {"compressed by bzip2", "unpack it with bunzip2"}, 4},
     {"\xFD\x37zXZ\0"sv, {"compressed by xz", "unpack it with unxz"}},
     {"\x28\xB5\x2F\xFD", {"compressed by zstd", "unpack it with unzstd"}},
     {"\x04\x22\x4D\x18", {"compressed by lz4", "unpack it with unlz4"}},
     {"\x1F\x8B\x08\0"sv, {"compressed twice by gzip", "unpack it with gunzip"}},
     {"\x1F\x8B\x08\x08", {"compressed twice by gzip", "unpack it with gunzip"}},
     {"7z\xBC\xAF\x27\x1C", {"a 7-Zip archive", "unpack it with 7z x"}},
     {"Rar!\x1A\x07", {"a RAR archive", "unpack it with unrar x"}},
     {"ustar", {"a tar archive", "unpack it with tar xf"}, 257},
     {"II*\0"sv, {"TIFF or GeoTIFF", by_gdal}},
     {"MM\0*"sv, {"TIFF or GeoTIFF", by_gdal}},
     {"II+\0\x08\0"sv, {"TIFF or GeoTIFF", by_gdal}},
     {"MM\0+\0\x08"sv, {"TIFF or GeoTIFF", by_gdal}},
     {"DSAA", {"a Surfer grid", by_gdal}},
     {"DSBB", {"a Surfer grid", by_gdal}},
     {"DSRB", {"a Surfer grid", by_gdal}},
     {"ncols ", {"an Esri ASCII grid", by_gdal}},
     {"NCOLS ", {"an Esri ASCII grid", by_gdal}},
     {"GRIB", {"GRIB", by_gdal}},
     {"\x0E\x03\x13\x01", {"HDF4", "convert it with h4toh5"}},
     {"\x89PNG", {"a PNG picture", no_picture}},
     {"JFIF\0"sv, {"a JPEG picture", no_picture}, 6},
     {"Exif\0"sv, {"a JPEG picture", no_picture}, 6},
     {"GIF87a", {"a GIF picture", no_picture}},
     {"GIF89a", {"a GIF picture", no_picture}},
     {"%PDF-", {"a PDF document", no_picture}},
     {"%!PS", {"a PostScript document", no_picture}},
     {"# vtk DataFile", {"a VTK file", by_pyvista}},
     {"GOCAD ", {"a GOCAD object", "export the property as SEG-Y"}},
     {"PAR1", {"a Parquet table", by_pandas}},
     {"ARROW1", {"an Arrow or Feather table", by_pandas}},
     {"SQLite format 3", {"an SQLite database", by_pandas}},
     {"SIMPLE  =", {"FITS", by_numpy}},
     {"NRRD000", {"NRRD", by_numpy}},
     {"VBS\0"sv, {"a ZGY cube", "export it as SEG-Y"}},
     {"Octave-1-", {"in Octave's own format", "save it with save -v7"}},
     {"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", excel},

     {"SD2.", seg_d, 4},
     {"SD3.", seg_d, 4},
     {"version https://git-lfs", {"a Git LFS pointer, not the file itself", "fetch that with git lfs pull"}},
     {"/annex/objects/", {"a git-annex pointer, not the file itself", "fetch that with git annex get"}},
     {"\x7F\x45LF", {"a program", "check the path"}}});

bool holds_in_either_order(const std::string& start, const auto& test) {
  return test(Header{start, ByteOrder::little, 0}) || test(Header{start, ByteOrder::big, 0});
}

/// Version 3's letters, or a sequence number and a quality code; and later the year and day of the first sample.
bool is_miniseed(const std::string& start) {
  if (start.size() >= 40 && start.starts_with("MS\3"))
    return std::abs(Header{start, ByteOrder::little, 0}[{8, NumberType::uint16}] - 2000) <= 100;
  if (start.size() < 48 || start.find_first_not_of("0123456789 \0"sv) != 6) return false;
  if (start.substr(6, 5) == "V 010") return true;  // A full SEED volume.
  return "DRQM"sv.find(start[6]) != std::string::npos && holds_in_either_order(start, [](const Header& header) {
           return std::abs(header[{20, NumberType::uint16}] - 2000) <= 100 && header[{22, NumberType::uint16}] <= 366;
         });
}

/// The version of the header, and a count of samples that accounts for the size, give or take version 7's footer.
bool is_sac(const std::string& start, double size) {
  return start.size() >= 632 && holds_in_either_order(start, [&](const Header& header) {
           const double version = header[{304, NumberType::int32}];
           const double bytes = size - 632 - (version == 7 ? 176 : 0);
           const double samples = header[{316, NumberType::int32}];
           return (version == 6 || version == 7) && (bytes == 4 * samples || bytes == 8 * samples);
         });
}

/// A format code and the time of the shot, in binary-coded decimal.
bool is_seg_d(const std::string& start) {
  if (start.size() < 32) return false;
  const auto decimal = [&](std::size_t at) {
    const int byte = static_cast<unsigned char>(start[at]);
    return byte % 16 < 10 && byte / 16 < 10 ? byte / 16 * 10 + byte % 16 : 1000;
  };
  constexpr std::array codes = {15, 22, 24, 36, 38, 42, 44, 48, 58, 80};
  const int day = static_cast<unsigned char>(start[11]) % 16 * 100 + decimal(12);
  return (decimal(2) == 80 || decimal(2) == 90) && std::ranges::count(codes, decimal(3)) > 0 && decimal(10) < 100 &&
         day >= 1 && day <= 366 && decimal(13) < 24 && decimal(14) < 60 && decimal(15) < 60;
}

/// Protocols 4 and 5 open with the length of a frame, and the older ones with an object.
bool is_pickle(const ByteSource& source, const std::string& start) {
  if (start.size() < 12 || start[0] != '\x80' || start[1] < 2 || start[1] > 5) return false;
  if (start[1] >= 4) return start[2] == '\x95' && start.substr(7, 4) == "\0\0\0\0"sv;
  return start.substr(2, 6) == "cnumpy" || start.substr(2, 7) == "cjoblib" || source.read(source.size() - 1, 1) == ".";
}

/// The type, the rows, the columns, whether it is complex, and the length of a name that ends with a zero.
bool is_matlab4(const std::string& start, double size) {
  return start.size() > 22 && holds_in_either_order(start, [&](const Header& header) {
           const auto word = [&](int i) { return header[{4 * i, NumberType::uint32}]; };
           const double values = word(1) * word(2);
           const auto name_end = static_cast<double>(start.find('\0', 20));
           return word(0) <= 1052 && values >= 1 && values < size && word(3) <= 1 && word(4) >= 2 &&
                  name_end == 19 + word(4) && plain_ascii(start.substr(20, 1)) >= "A";
         });
}

std::optional<ForeignFormat> markup_format(const std::string& start) {
  const std::string text = lower_case(start);
  const std::size_t first = text.find_first_not_of(" \t\r\n\xEF\xBB\xBF");
  const auto opens = [&](std::string_view tag) { return first < text.size() && text.substr(first).starts_with(tag); };
  if (!opens("<?xml") && !opens("<!doctype") && !opens("<html") && !opens("<vtkfile")) return std::nullopt;
  if (text.find("<vtkfile") != std::string::npos) return ForeignFormat{"a VTK file", by_pyvista};
  if (text.find("html") == std::string::npos) return ForeignFormat{"XML", by_numpy};
  return ForeignFormat{"an HTML page, as a failed download leaves", "download the file itself"};
}

ForeignFormat zip_format(const std::string& start) {
  for (const std::string_view member : {"[Content_Types].xml", "docProps/", "xl/w", "_rels/", "opendocument"}) {
    if (start.find(member) != std::string::npos) return excel;
  }
  if (start.find("data.pkl") != std::string::npos) return {"a PyTorch file", by_numpy};
  return {"a zip archive", "unpack it with unzip"};
}

}  // namespace

std::optional<ForeignFormat> foreign_format(const ByteSource& source) {
  const std::string start = source.start(1024);
  for (const auto& [bytes, format, offset] : signatures) {
    if (start.size() >= offset && std::string_view(start).substr(offset).starts_with(bytes)) return format;
  }
  const auto size = static_cast<double>(source.size());
  if (start.starts_with("PK\3\4") || start.starts_with("PK\5\6")) return zip_format(start);
  if (is_miniseed(start)) return ForeignFormat{"miniSEED", by_obspy};
  if (is_sac(start, size)) return ForeignFormat{"SAC", by_obspy};
  const std::string name = lower_case(source.name());
  if (is_seg_d(start) || name.ends_with(".segd") || name.ends_with(".sgd")) return seg_d;
  if (is_pickle(source, start)) return ForeignFormat{"a Python pickle", by_numpy};
  if (is_matlab4(start, size)) return ForeignFormat{"a MATLAB 4 file", "save it with save -v7"};
  return markup_format(start);
}

void refuse_foreign_folder(const std::filesystem::path& folder) {
  std::error_code ignored;
  for (const char* member : {".zgroup", ".zarray", "zarr.json"}) {
    if (!exists(folder / member, ignored)) continue;
    refuse("{}: it is a Zarr store; open it with xarray.open_zarr, and write it with to_netcdf", folder.string());
  }
}

}  // namespace anisofwi
