#pragma once

#include <gtest/gtest.h>

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "anisofwi/anisofwi.hpp"
#include "io/files.hpp"
#include "io/model_file.hpp"
#include "io/text_table.hpp"
#include "tests/support/files.hpp"

namespace anisofwi {

using Keys = std::vector<std::string>;

inline Keys operator+(Keys a, const Keys& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

/// Runs small jobs through the library, in a scratch folder.
class FieldJobs : public testing::Test {
 protected:
  /// A transmission survey of any physics, with one stage, and with neither [truth], [data] nor [wavelet].
  static std::string transmission(const std::string& physics);
  static const Keys truth;
  static const Keys ricker;

  [[nodiscard]] Job job(const std::string& text, const Keys& keys) const {
    return Job::from_text(text, scratch.path(), keys);
  }
  [[nodiscard]] Options into(const std::string& folder) const {
    return {.out = scratch / folder, .device = "cpu", .threads = 1, .memory = {}, .quiet = true, .overwrite = true};
  }
  /// Records in time of the true model, in data/data.h5, and the keys that name them.
  // NOLINTNEXTLINE(modernize-use-nodiscard)
  Keys record(const std::string& physics, const Keys& keys) const;
  /// Those of a run of `task`, one on each line.
  [[nodiscard]] std::string warnings_of(Result (*task)(const Job&, const Options&), const std::string& text,
                                        const Keys& keys) const;
  [[nodiscard]] TextTable wavelet_in(const std::string& folder) const {
    return {"wavelet.csv", read_text_file(scratch / folder / "wavelet.csv")};
  }

  Scratch scratch;
};

}  // namespace anisofwi
