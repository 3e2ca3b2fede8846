#pragma once

#include <filesystem>
#include <optional>

#include "io/formats/bytes.hpp"

namespace anisofwi {

enum class FileFormat : std::uint8_t { hdf5, segy, su, seg2, rsf, npy, text, raw, netcdf, matlab, npz, fortran };

inline constexpr Names<FileFormat, 12> file_format_names{
    "format", {"hdf5", "segy", "su", "seg2", "rsf", "npy", "text", "raw", "netcdf", "matlab", "npz", "fortran"}};

/// What the user says about a file's bytes. It wins over what the file says.
struct Encoding {
  std::optional<FileFormat> format;
  std::optional<ByteOrder> byte_order;
  std::optional<NumberType> type;
};

constexpr bool holds_traces(FileFormat format) {
  return format == FileFormat::segy || format == FileFormat::su || format == FileFormat::seg2;
}

constexpr bool holds_variables(FileFormat format) {
  using enum FileFormat;
  return format == hdf5 || format == netcdf || format == matlab || format == npz;
}

/// NetCDF-4 and MATLAB 7.3 files have it too.
bool has_hdf5_signature(const ByteSource& source);

/// The format that an extension stands for, in any letter case.
std::optional<FileFormat> format_by_extension(const std::filesystem::path& file);

/// By a signature, else by the extension, else by whether its structure is that of a format. Refuses one that is known
/// but not read, unless the user has a header to `skip`. Anything else is raw.
FileFormat detect_format(const ByteSource& source, std::uint64_t skip = 0);

/// The format that `encoding` states, or else the detected one.
FileFormat format_of(const std::filesystem::path& file, const Encoding& encoding = {}, std::uint64_t skip = 0);

}  // namespace anisofwi
