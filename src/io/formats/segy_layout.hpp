#pragma once

// Finds where the traces of a SEG-Y or SU file lie. Headers often contradict each other, and the file's size decides.

#include <functional>
#include <optional>

#include "io/formats/traces.hpp"

namespace anisofwi::segy {

struct Layout {
  ByteOrder order = ByteOrder::big;
  NumberType type = NumberType::float32;
  int revision = 0;
  std::uint64_t begin = 0;
  std::uint64_t end = 0;
  int extensions = 0;     ///< The most 240-byte headers that follow a trace's standard one.
  int fixed_samples = 0;  ///< Zero if each trace's header gives its length.
};

struct TraceHeaders {
  Header standard;
  std::optional<Header> extension;
  std::uint64_t first_sample;
  int samples;
};

/// The binary file header, in the byte order that it reveals.
Header binary_header(const ByteSource& source, const Encoding& encoding);

/// Each refuses a file whose traces do not fill it.
Layout segy_layout(const ByteSource& source, const Encoding& encoding);
Layout su_layout(const ByteSource& source, const Encoding& encoding);

/// Visits the whole traces from the first on, and returns the byte after the last of them.
std::uint64_t walk(const ByteSource& source, const Layout& layout,
                   const std::function<void(const TraceHeaders&)>& visit);

}  // namespace anisofwi::segy
