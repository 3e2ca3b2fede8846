#pragma once

#include "io/contents/contents.hpp"

namespace anisofwi {

/// Writes what `from` holds in the format that the extension of `to` stands for. `order` is that of SU and raw files.
/// Refuses to replace a file unless `overwrite` is set, and ever to replace `from`.
void convert_file(const std::filesystem::path& from, const std::filesystem::path& to, const FileKeys& keys,
                  ByteOrder order, bool overwrite, Progress& progress);

/// Refuses a file that cannot be written, that is `input`, or that exists unless `overwrite` is set. Creates its
/// folder.
void prepare_destination(const std::filesystem::path& file, const std::filesystem::path& input, bool overwrite);

}  // namespace anisofwi
