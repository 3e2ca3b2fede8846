#include "tests/formats/samples.hpp"

#include <algorithm>
#include <bit>

namespace anisofwi::samples {
namespace {

std::string seg2_strings(const std::vector<std::string>& strings, bool big) {
  std::string block;
  for (const std::string& text : strings) block += bytes_of(std::ssize(text) + 3, 2, big) + text + '\0';
  block.resize((block.size() + 5) / 4 * 4);
  return block;
}

}  // namespace

std::string bytes_of(std::int64_t value, int size, bool big) {
  std::string bytes;
  for (int i = 0; i < size; ++i) bytes += static_cast<char>(value >> (8 * i));
  if (big) std::ranges::reverse(bytes);
  return bytes;
}

std::string float_bytes(const std::vector<float>& values, bool big) {
  std::string bytes;
  for (const float value : values) bytes += bytes_of(std::bit_cast<std::uint32_t>(value), 4, big);
  return bytes;
}

std::int64_t bits_of(double value) {
  return std::bit_cast<std::int64_t>(value);
}

std::string header_of(std::size_t size, int first_byte, const Entries& entries, bool big) {
  std::string header(size, '\0');
  for (const Entry& entry : entries)
    header.replace(entry.byte - first_byte, entry.size, bytes_of(entry.value, entry.size, big));
  return header;
}

std::string segy_start(int samples, const Entries& entries, bool big) {
  Entries all = {{3217, 2, 4000}, {3221, 2, samples}, {3225, 2, 5}};
  all.insert(all.end(), entries.begin(), entries.end());
  return std::string(3200, ' ') + header_of(400, 3201, all, big);
}

std::string segy_trace(const std::vector<float>& values, const Entries& entries, bool big) {
  Entries all = {{115, 2, std::ssize(values)}, {117, 2, 4000}};
  all.insert(all.end(), entries.begin(), entries.end());
  return header_of(240, 1, all, big) + float_bytes(values, big);
}

std::string seg2_file(const std::vector<std::string>& strings, const std::vector<Seg2Trace>& traces, bool big) {
  const std::int64_t count = std::ssize(traces);
  std::string file = header_of(32, 0, {{0, 2, 0x3A55}, {2, 2, 1}, {4, 2, 4 * count}, {6, 2, count}, {8, 1, 1}}, big);
  std::string body = seg2_strings(strings, big);
  for (const Seg2Trace& trace : traces) {
    file += bytes_of(32 + 4 * count + std::ssize(body), 4, big);
    const std::string block = seg2_strings(trace.strings, big);
    const Entries entries = {{0, 2, 0x4422},
                             {2, 2, 32 + std::ssize(block)},
                             {4, 4, std::ssize(trace.bytes)},
                             {8, 4, trace.samples},
                             {12, 1, trace.format}};
    body += header_of(32, 0, entries, big) + block + trace.bytes;
  }
  return file + body;
}

std::string npy_file(const std::string& dictionary, const std::string& values) {
  return "\x93NUMPY\1" + std::string(1, '\0') + bytes_of(std::ssize(dictionary) + 1, 2, false) + dictionary + "\n" +
         values;
}

}  // namespace anisofwi::samples
