#pragma once

// Tiny files in the formats that wrap an array.

#include <string>
#include <vector>

namespace anisofwi::samples {

/// The bytes of a file in tests/fixtures/models.
std::string model_fixture(const std::string& name);

/// A deflate stream with no wrapper, of `start` and then that many MiB of zeros.
std::string deflated(const std::string& start, int mebibytes = 0);
std::string gzip_file(const std::string& contents);

std::string fortran_file(const std::vector<std::string>& records, int marker_size = 4, bool big = false);

}  // namespace anisofwi::samples
