#pragma once

#include <string>

namespace anisofwi {

/// A whole inversion that takes a second. Tests count on its line numbers.
inline std::string small_job() {
  return R"(physics = "elastic"
[grid]
nx = 41
nz = 25
dx = 20.0
[model]
vp = { top = 2400.0, bottom = 2600.0 }
vs = { ratio = 1.8 }
epsilon = 0.1
rho = "gardner"
[truth]
vp = { top = 2450.0, bottom = 2750.0 }
vs = { ratio = 1.8 }
epsilon = 0.1
rho = "gardner"
[survey]
sources = { x = 105.0, z = 30.0, step = 300.0, count = 3 }
receivers = { x = 0.0, z = 450.0, step = 40.0, count = 21 }
duration = 0.8
dt = 0.004
[wavelet]
ricker = 6.0
[[stage]]
update = ["vh", "vs"]
iterations = 4
max_frequency = 8.0
)";
}

}  // namespace anisofwi
