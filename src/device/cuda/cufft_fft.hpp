#pragma once

#include <memory>

#include "device/cuda/stream.hpp"
#include "device/device.hpp"
#include "device/grid_fft.hpp"

namespace anisofwi::cuda {

std::unique_ptr<RealFft> plan_cufft(const Stream& stream, const FftShape& shape);
std::unique_ptr<GridFft> plan_cufft(const Stream& stream, const GridFftShape& shape);

}  // namespace anisofwi::cuda
