#pragma once

#include <memory>

#include "device/cuda/stream.hpp"
#include "device/device.hpp"

namespace anisofwi::cuda {

std::unique_ptr<RealFft> plan_cufft(const Stream& stream, const FftShape& shape);

}  // namespace anisofwi::cuda
