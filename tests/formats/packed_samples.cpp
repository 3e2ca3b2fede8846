#include "tests/formats/packed_samples.hpp"

#include <zlib.h>

#include "io/formats/bytes.hpp"
#include "tests/formats/samples.hpp"

namespace anisofwi::samples {
namespace {

/// Blocks that end on a byte and refer to nothing before them, so that they can be repeated.
std::string deflated_blocks(std::string bytes) {
  z_stream stream{};
  deflateInit2(&stream, Z_BEST_COMPRESSION, Z_DEFLATED, -MAX_WBITS, 8, Z_DEFAULT_STRATEGY);
  std::string blocks(bytes.size() + 100, '\0');
  stream.next_in = reinterpret_cast<Bytef*>(bytes.data());
  stream.avail_in = bytes.size();
  stream.next_out = reinterpret_cast<Bytef*>(blocks.data());
  stream.avail_out = blocks.size();
  deflate(&stream, Z_FULL_FLUSH);
  blocks.resize(stream.total_out);
  deflateEnd(&stream);
  return blocks;
}

}  // namespace

std::string model_fixture(const std::string& name) {
  const ByteSource source(std::filesystem::path(ANISOFWI_SOURCE_DIRECTORY) / "tests/fixtures/models" / name);
  return source.read(0, source.size());
}

std::string deflated(const std::string& start, int mebibytes) {
  std::string stream = deflated_blocks(start);
  const std::string zeros = mebibytes > 0 ? deflated_blocks(std::string(1U << 20U, '\0')) : "";
  for (int i = 0; i < mebibytes; ++i) stream += zeros;
  return stream + bytes_of(3, 2, false);  // An empty last block.
}

std::string gzip_file(const std::string& contents) {
  const auto checksum = crc32_z(0, reinterpret_cast<const Bytef*>(contents.data()), contents.size());
  return "\x1F\x8B\x08" + std::string(7, '\0') + deflated(contents) +
         bytes_of(static_cast<std::int64_t>(checksum), 4, false) + bytes_of(std::ssize(contents), 4, false);
}

std::string fortran_file(const std::vector<std::string>& records, int marker_size, bool big) {
  std::string file;
  for (const std::string& record : records) {
    const std::string marker = bytes_of(std::ssize(record), marker_size, big);
    file.append(marker).append(record).append(marker);
  }
  return file;
}

}  // namespace anisofwi::samples
