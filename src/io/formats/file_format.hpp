#pragma once

#include <filesystem>
#include <optional>

#include "io/formats/bytes.hpp"

namespace anisofwi {

enum class FileFormat : std::uint8_t { hdf5, segy, su, seg2, rsf, npy, text, raw };

inline constexpr Names<FileFormat, 8> file_format_names{"format",
                                                        {"hdf5", "segy", "su", "seg2", "rsf", "npy", "text", "raw"}};

/// What the user says about a file's bytes. It wins over what the file says.
struct Encoding {
  std::optional<FileFormat> format;
  std::optional<ByteOrder> byte_order;
  std::optional<NumberType> type;
};

constexpr bool holds_traces(FileFormat format) {
  return format == FileFormat::segy || format == FileFormat::su || format == FileFormat::seg2;
}

/// The format that an extension stands for, in any letter case.
std::optional<FileFormat> format_by_extension(const std::filesystem::path& file);

/// By a signature, else by the extension, else by whether its structure is that of a format. Anything else is raw.
FileFormat detect_format(const ByteSource& source);

/// The format that `encoding` states, or else the detected one.
FileFormat format_of(const std::filesystem::path& file, const Encoding& encoding = {});

}  // namespace anisofwi
