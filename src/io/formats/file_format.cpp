#include "io/formats/file_format.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "io/formats/foreign.hpp"
#include "io/formats/fortran.hpp"
#include "io/formats/matlab.hpp"
#include "io/formats/netcdf.hpp"
#include "io/formats/npy.hpp"
#include "io/formats/npz.hpp"
#include "io/formats/seg2.hpp"
#include "io/formats/segy.hpp"

namespace anisofwi {

std::optional<FileFormat> format_by_extension(const std::filesystem::path& file) {
  using enum FileFormat;
  constexpr std::array<std::pair<std::string_view, FileFormat>, 20> extensions = {
      {{".h5", hdf5},  {".hdf5", hdf5}, {".sgy", segy},  {".segy", segy}, {".seg", segy},
       {".su", su},    {".sg2", seg2},  {".seg2", seg2}, {".rsf", rsf},   {".npy", npy},
       {".txt", text}, {".csv", text},  {".tsv", text},  {".asc", text},  {".xyz", text},
       {".bin", raw},  {".raw", raw},   {".f32", raw},   {".rsf@", raw},  {".binary", raw}}};
  const std::string extension = lower_case(file.extension().string());
  for (const auto& [known, format] : extensions) {
    if (extension == known) return format;
  }
  return std::nullopt;
}

bool has_hdf5_signature(const ByteSource& source) {
  constexpr std::string_view signature = "\x89HDF\r\n\x1A\n";
  // A block of the user's own, as long as a power of two, may come first.
  for (std::uint64_t at = 0; at + signature.size() <= source.size(); at = std::max<std::uint64_t>(2 * at, 512)) {
    if (source.read(at, signature.size()) == signature) return true;
  }
  return false;
}

FileFormat detect_format(const ByteSource& source, std::uint64_t skip) {
  const std::string start = source.start(4096);
  if (start.starts_with(npy_signature)) return FileFormat::npy;
  // A member of an archive can lie where the signature of HDF5 is sought.
  const std::optional<ForeignFormat> foreign = foreign_format(source);
  if ((!foreign || start.starts_with("\x89HDF")) && has_hdf5_signature(source)) return FileFormat::hdf5;
  if (skip == 0) {
    if (is_netcdf3(source)) return FileFormat::netcdf;
    if (is_matlab5(source)) return FileFormat::matlab;
    if (is_npz(source)) return FileFormat::npz;
    if (foreign && !is_segy(source) && !is_su(source))
      refuse("{}: it is {}; {}", source.name(), foreign->name, foreign->remedy);
    if (start.starts_with("MATLAB "))
      refuse("{}: it is a MATLAB file that is truncated or damaged; copy it again", source.name());
  }
  std::filesystem::path name = source.name();
  if (lower_case(name.extension().string()) == ".gz") name.replace_extension();
  const std::optional<FileFormat> named = format_by_extension(name);
  // The first value of a raw file can look like any short signature.
  if (named != FileFormat::raw && is_seg2(source)) return FileFormat::seg2;
  if (named) return named == FileFormat::raw && is_fortran(source, skip == 0) ? FileFormat::fortran : *named;
  if (is_segy(source)) return FileFormat::segy;
  if (is_su(source)) return FileFormat::su;
  if (is_fortran(source, skip == 0)) return FileFormat::fortran;
  const bool is_text = start.find('\n') != std::string::npos && std::ranges::all_of(start, [](unsigned char letter) {
                         return letter >= ' ' || letter == '\n' || letter == '\r' || letter == '\t';
                       });
  const auto digits = std::ranges::count_if(start, [](char letter) { return letter >= '0' && letter <= '9'; });
  if (is_text && start.find("n1=") != std::string::npos) return FileFormat::rsf;
  const bool has_byte_order_mark = start.starts_with("\xFF\xFE") || start.starts_with("\xFE\xFF");
  const bool is_wide_text = has_byte_order_mark && 5 * digits > std::ssize(start);
  const bool is_ascii =
      is_text && start.size() > 32 && std::ranges::all_of(start, [](unsigned char letter) { return letter < 0x7F; });
  const bool is_numbers = is_wide_text || (is_text && 4 * digits > std::ssize(start));
  return is_numbers || (is_ascii && skip == 0) ? FileFormat::text : FileFormat::raw;
}

FileFormat format_of(const std::filesystem::path& file, const Encoding& encoding, std::uint64_t skip) {
  refuse_foreign_folder(file);
  return encoding.format ? *encoding.format : detect_format(ByteSource(file), skip);
}

}  // namespace anisofwi
