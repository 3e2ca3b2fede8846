#pragma once

// Deflated bytes, as gzip, zip, MATLAB and HDF5 keep them. Any size that such a file states may be false, so a stream
// is measured by unpacking it into a small buffer before anything is allocated for it.

#include <memory>

#include "io/formats/bytes.hpp"

namespace anisofwi {

/// What one file may unpack to. It trades the largest compressed model against the seconds that a refusal takes.
inline constexpr std::uint64_t most_unpacked_bytes = std::uint64_t{1} << 30U;

enum class Wrapper : std::uint8_t { none, zlib, gzip };

struct Deflated {
  std::uint64_t offset;
  std::uint64_t size;
  Wrapper wrapper;
};

/// Refuses a size beyond the limit.
void check_unpacked_size(const std::string& file, double bytes);

/// The size of the unpacked stream, or some size above `most` if it is larger. Refuses a damaged stream.
std::uint64_t unpacked_size(const ByteSource& source, const Deflated& stream, std::uint64_t most);

/// The first `count` bytes of the unpacked stream, or all if there are fewer.
std::string unpack_start(const ByteSource& source, const Deflated& stream, std::uint64_t count);

/// Refuses a stream that is damaged or beyond the limit.
std::string unpack(const ByteSource& source, const Deflated& stream);

/// Refuses a gzip file that unpacks to more than a text input may hold, before that takes memory.
void check_unpacks_as_text(const ByteSource& source);

/// By how a gzip file's contents begin.
bool unpacks_to_text(const ByteSource& source);

bool is_gzip(const ByteSource& source);

/// The contents of a gzip file. Those of the last file are kept while its `identity` is the same, because a file of
/// records is opened anew for each shot.
std::shared_ptr<const std::string> gzip_contents(const ByteSource& source, const std::string& identity);

}  // namespace anisofwi
