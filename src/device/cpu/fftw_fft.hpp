#pragma once

#include <memory>

#include "device/device.hpp"

namespace anisofwi {

std::unique_ptr<RealFft> plan_fftw(const FftShape& shape);

}  // namespace anisofwi
