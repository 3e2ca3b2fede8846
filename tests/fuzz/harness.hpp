#pragma once

// What the targets share.

#include <functional>
#include <ostream>

#include "io/formats/array_file.hpp"
#include "tests/fuzz/targets.hpp"

namespace anisofwi::fuzz {

using Seeds = std::vector<std::string>;

/// Throws if the shape of an array is not that of its values.
void check_consistent(const Array& array);

template <FileFormat Format>
void parse_array(std::string_view bytes) {
  check_consistent(arranged(read_stored_array(ByteSource("input", bytes), Format, {}), {}));
}

/// A section and a cube.
std::vector<Array> seed_arrays();
Seeds written_arrays(const std::function<void(std::ostream&, const Array&)>& write);

std::vector<Target> trace_targets();
std::vector<Target> array_targets();
std::vector<Target> text_targets();
std::vector<Target> machine_targets();

}  // namespace anisofwi::fuzz
