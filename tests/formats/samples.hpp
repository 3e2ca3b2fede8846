#pragma once

// Tiny files, put together byte by byte from the standards' tables and not by the program's writers.

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace anisofwi::samples {

/// The low `size` bytes of a number.
std::string bytes_of(std::int64_t value, int size, bool big);
std::string float_bytes(const std::vector<float>& values, bool big);
std::int64_t bits_of(double value);

/// Numbers at bytes counted as in the standard: {byte, size, value}.
struct Entry {
  int byte;
  int size;
  std::int64_t value;
};
using Entries = std::vector<Entry>;

std::string header_of(std::size_t size, int first_byte, const Entries& entries, bool big);

/// The file headers: float32 at 4 ms, unless `entries` say otherwise.
std::string segy_start(int samples, const Entries& entries = {}, bool big = true);
/// A trace of float32 that states its own length, and 4 ms.
std::string segy_trace(const std::vector<float>& values, const Entries& entries = {}, bool big = true);

struct Seg2Trace {
  std::vector<std::string> strings;
  int format;
  int samples;
  std::string bytes;
};

std::string seg2_file(const std::vector<std::string>& strings, const std::vector<Seg2Trace>& traces, bool big = false);

std::string npy_file(const std::string& dictionary, const std::string& values);

}  // namespace anisofwi::samples
