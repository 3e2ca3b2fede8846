#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "anisofwi/error.hpp"
#include "io/model_file.hpp"
#include "tests/support/scratch.hpp"

namespace anisofwi {

std::filesystem::path source_directory();

/// A file of the public data, from ANISOFWI_DATA or ../shared/data, if it is there.
std::optional<std::filesystem::path> public_data(const std::string& name);

/// The fields of an HDF5 file in the program's own layout, such as a result, with no check of their values.
ModelFile read_model_file(const std::filesystem::path& file);

/// The message with which `action` refuses its input, or "accepted".
template <class Action>
std::string refusal_of(const Action& action) {
  try {
    static_cast<void>(action());
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

template <class... Parts>
auto mentions(const Parts&... parts) {
  return testing::AllOf(testing::HasSubstr(parts)...);
}

}  // namespace anisofwi
