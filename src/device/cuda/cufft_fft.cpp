#include "device/cuda/cufft_fft.hpp"

namespace anisofwi::cuda {
namespace {

/// A plan belongs to the GPU that was current when it was made, and has a work area for one stream.
class Plan {
 public:
  Plan(const Stream& stream, FftShape shape, cufftType type) : Plan(stream) {
    // cuFFT ignores the distances between series unless the embedding sizes are given too.
    const bool forward = type == CUFFT_R2C;
    int input_pitch = forward ? shape.real_pitch : shape.complex_pitch;
    int output_pitch = forward ? shape.complex_pitch : shape.real_pitch;
    std::size_t work_bytes = 0;
    check(cufftMakePlanMany(handle_, 1, &shape.length, &input_pitch, 1, input_pitch, &output_pitch, 1, output_pitch,
                            type, shape.count, &work_bytes),
          "plan a transform");
    check(cufftSetStream(handle_, stream.get()), "take a stream");
  }
  Plan(const Stream& stream, GridFftShape shape) : Plan(stream) {
    // Without embedding sizes, arrays are dense and follow each other.
    const int rank = shape.lengths[1] > 1 ? 3 : 2;
    shape.lengths[rank - 1] = shape.lengths[2];
    std::size_t work_bytes = 0;
    check(cufftMakePlanMany(handle_, rank, shape.lengths.data(), nullptr, 1, 0, nullptr, 1, 0, CUFFT_C2C, shape.count,
                            &work_bytes),
          "plan a transform of a grid");
    check(cufftSetStream(handle_, stream.get()), "take a stream");
  }
  ~Plan() {
    stream_.drain();
    cufftDestroy(handle_);
  }
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;

  [[nodiscard]] cufftHandle get() const {
    stream_.select();
    return handle_;
  }

 private:
  /// Once this has run, the destructor will, even if planning throws.
  explicit Plan(const Stream& stream) : stream_(stream) {
    stream.select();
    check(cufftCreate(&handle_), "create a plan");
  }

  const Stream& stream_;
  cufftHandle handle_ = 0;
};

class CufftFft final : public RealFft {
 public:
  CufftFft(const Stream& stream, const FftShape& shape)
      : forward_(stream, shape, CUFFT_R2C), inverse_(stream, shape, CUFFT_C2R) {}

  void forward(float* series, float* spectra) override {
    check(cufftExecR2C(forward_.get(), series, reinterpret_cast<cufftComplex*>(spectra)), "transform");
  }
  void inverse(float* spectra, float* series) override {
    check(cufftExecC2R(inverse_.get(), reinterpret_cast<cufftComplex*>(spectra), series), "transform back");
  }

 private:
  Plan forward_;
  Plan inverse_;
};

class CufftGridFft final : public GridFft {
 public:
  CufftGridFft(const Stream& stream, const GridFftShape& shape) : plan_(stream, shape) {}

  [[nodiscard]] bool reverses_axes() const override { return false; }
  void forward(float* fields, float* spectra) override { run(fields, spectra, CUFFT_FORWARD); }
  void inverse(float* spectra, float* fields) override { run(spectra, fields, CUFFT_INVERSE); }

 private:
  void run(float* from, float* to, int direction) {
    check(cufftExecC2C(plan_.get(), reinterpret_cast<cufftComplex*>(from), reinterpret_cast<cufftComplex*>(to),
                       direction),
          "transform a grid");
  }

  Plan plan_;
};

}  // namespace

std::unique_ptr<GridFft> plan_cufft(const Stream& stream, const GridFftShape& shape) {
  return std::make_unique<CufftGridFft>(stream, shape);
}

std::unique_ptr<RealFft> plan_cufft(const Stream& stream, const FftShape& shape) {
  return std::make_unique<CufftFft>(stream, shape);
}

}  // namespace anisofwi::cuda
