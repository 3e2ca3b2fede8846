#pragma once

// Madagascar's RSF: a text header of key=value, and values in another file or after the header.

#include <filesystem>
#include <functional>
#include <memory>

#include "io/formats/array.hpp"

namespace anisofwi {

/// Opens the file that a header's `in` names.
using RsfOpener = std::function<std::unique_ptr<ByteSource>(const std::string& in)>;

/// Lengths are converted to metres, and times to seconds.
Array read_rsf(const ByteSource& source, const RsfOpener& open);

/// The header for little-endian float32 values in `values_file`. Without one, the values are to follow the header.
std::string rsf_header(const Array& array, const std::filesystem::path& values_file = {});

}  // namespace anisofwi
