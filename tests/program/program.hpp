#pragma once

#include <gtest/gtest.h>

#include <nlohmann/json.hpp>
#include <string>

#include "tests/support/files.hpp"

namespace anisofwi {

/// Runs the built program as a user would, in a scratch folder that holds job.toml.
class Program : public testing::Test {
 protected:
  struct Ending {
    int status;
    std::string output;
    std::string messages;
  };

  Program();

  /// A shell command in which `anisofwi` is the program.
  [[nodiscard]] Ending shell(const std::string& command) const;
  /// Runs a command that must succeed, with --out `folder` appended, and returns its summary.
  // NOLINTNEXTLINE(modernize-use-nodiscard): some tests want only the files.
  nlohmann::json succeed(const std::string& command, const std::string& folder) const;
  /// The largest relative difference between the fields of two model or gradient files.
  [[nodiscard]] double file_difference(const std::string& a, const std::string& b) const;

  Scratch scratch;
};

}  // namespace anisofwi
