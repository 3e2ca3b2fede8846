#include "io/formats/file_format.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "io/formats/npy.hpp"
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

FileFormat detect_format(const ByteSource& source) {
  const std::string start = source.start(4096);
  if (start.starts_with("\x89HDF\r\n\x1A\n")) return FileFormat::hdf5;
  if (start.starts_with(npy_signature)) return FileFormat::npy;
  if (start.starts_with("\x1F\x8B\x08") && source.name().ends_with(".gz")) {
    refuse("{}: it is compressed; unpack it with gunzip", source.name());
  }
  const std::optional<FileFormat> named = format_by_extension(source.name());
  // The first value of a raw file can look like any short signature.
  if (named != FileFormat::raw && is_seg2(source)) return FileFormat::seg2;
  if (named) return *named;
  if (is_segy(source)) return FileFormat::segy;
  if (is_su(source)) return FileFormat::su;
  const bool is_text = start.find('\n') != std::string::npos && std::ranges::all_of(start, [](unsigned char letter) {
                         return letter >= ' ' || letter == '\n' || letter == '\r' || letter == '\t';
                       });
  const auto digits = std::ranges::count_if(start, [](char letter) { return letter >= '0' && letter <= '9'; });
  if (is_text && start.find("n1=") != std::string::npos) return FileFormat::rsf;
  const bool has_byte_order_mark = start.starts_with("\xFF\xFE") || start.starts_with("\xFE\xFF");
  const bool is_wide_text = has_byte_order_mark && 5 * digits > std::ssize(start);
  return is_wide_text || (is_text && 4 * digits > std::ssize(start)) ? FileFormat::text : FileFormat::raw;
}

FileFormat format_of(const std::filesystem::path& file, const Encoding& encoding) {
  return encoding.format ? *encoding.format : detect_format(ByteSource(file));
}

}  // namespace anisofwi
