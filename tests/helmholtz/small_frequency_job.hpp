#pragma once

#include <string>

namespace anisofwi {

/// An inversion in transmission that takes a fraction of a second.
inline std::string small_frequency_job(const std::string& model = "vh = 2000.0") {
  return R"(physics = "helmholtz"
[grid]
nx = 31
nz = 25
dx = 25.0
[model]
)" + model +
         R"(
[truth]
builtin = "anomalies"
[survey]
sources = { x = 10.0, z = 0.0, step = 145.0, count = 6 }
receivers = { x = 5.0, z = 590.0, step = 35.0, count = 22 }
[wavelet]
ricker = 7.0
[[stage]]
method = "ewi"
update = ["vh", "eta"]
frequencies = [6.0, 9.0]
iterations = 3
)";
}

}  // namespace anisofwi
