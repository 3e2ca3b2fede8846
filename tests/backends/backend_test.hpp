#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <optional>
#include <string>

#include "core/progress.hpp"
#include "parallel/workforce.hpp"

namespace anisofwi {

struct Backend {
  std::string name;
  /// Refuses if this machine does not have it.
  std::function<Workforce(Communicator&, Progress&)> open_devices;

  friend std::ostream& operator<<(std::ostream& stream, const Backend& backend) { return stream << backend.name; }
};

inline std::string backend_name(const testing::TestParamInfo<Backend>& info) {
  return info.param.name;
}

/// The tests that every back end must pass. Each test program instantiates them for the back ends that it can reach.
class BackendTest : public testing::TestWithParam<Backend> {
 protected:
  void SetUp() override;
  Workforce& tested() { return workforce_.value(); }

  Communicator alone;
  Progress progress{Verbosity::silent};

 private:
  std::optional<Workforce> workforce_;
};

}  // namespace anisofwi
