#include "device/cpu/fftw_fft.hpp"

#include <fftw3.h>

#include "core/error.hpp"
#include "core/fourier.hpp"
#include "core/numbers.hpp"
#include "kernels/cpu/flush_denormals.hpp"

namespace anisofwi {
namespace {

fftwf_complex* as_complex(float* pairs) {
  return reinterpret_cast<fftwf_complex*>(pairs);
}

class FftwFft final : public RealFft {
 public:
  explicit FftwFft(const FftShape& shape) {
    // Plans run on other arrays of the same alignment. FFTW_ESTIMATE does not touch these, and unlike a measured
    // plan it rounds the same way in every run.
    using Array = std::unique_ptr<float, decltype(&fftwf_free)>;
    const Array series(fftwf_alloc_real(product(shape.count, shape.real_pitch)), fftwf_free);
    const Array spectra(fftwf_alloc_real(product(2, shape.count, shape.complex_pitch)), fftwf_free);
    const FftwPlannerLock lock;
    forward_.reset(fftwf_plan_many_dft_r2c(1, &shape.length, shape.count, series.get(), nullptr, 1, shape.real_pitch,
                                           as_complex(spectra.get()), nullptr, 1, shape.complex_pitch, FFTW_ESTIMATE));
    inverse_.reset(fftwf_plan_many_dft_c2r(1, &shape.length, shape.count, as_complex(spectra.get()), nullptr, 1,
                                           shape.complex_pitch, series.get(), nullptr, 1, shape.real_pitch,
                                           FFTW_ESTIMATE));
    if (!forward_ || !inverse_) fail("FFTW could not plan a transform of length {}", shape.length);
  }

  void forward(float* series, float* spectra) override {
    const kernels::cpu::FlushDenormals flush;
    fftwf_execute_dft_r2c(forward_.get(), series, as_complex(spectra));
  }

  void inverse(float* spectra, float* series) override {
    const kernels::cpu::FlushDenormals flush;
    fftwf_execute_dft_c2r(inverse_.get(), as_complex(spectra), series);
  }

 private:
  std::unique_ptr<fftwf_plan_s, FftwPlanDeleter> forward_;
  std::unique_ptr<fftwf_plan_s, FftwPlanDeleter> inverse_;
};

}  // namespace

std::unique_ptr<RealFft> plan_fftw(const FftShape& shape) {
  return std::make_unique<FftwFft>(shape);
}

}  // namespace anisofwi
