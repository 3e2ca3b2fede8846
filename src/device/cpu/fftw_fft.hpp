#pragma once

#include <atomic>
#include <memory>

#include "device/device.hpp"
#include "device/grid_fft.hpp"

namespace anisofwi {

std::unique_ptr<RealFft> plan_fftw(const FftShape& shape);

/// Each transform is shared among as many threads as `threads` then says, with the same result for any number.
std::unique_ptr<GridFft> plan_fftw_grid(Device& device, const GridFftShape& shape, const std::atomic<int>& threads);

}  // namespace anisofwi
