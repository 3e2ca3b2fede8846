// A stand-in for the part of cuFFT in use, by plain sums in double precision. It enforces the documented contract,
// traps included; it can only check our reading of that, which is why `anisofwi selftest` exists.

#include <cufft.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <map>
#include <numbers>
#include <vector>

#include "tests/host_cuda/control.hpp"
#include "tests/host_cuda/runtime.hpp"

namespace {

using Complex = std::complex<double>;

struct Plan {
  int device = 0;
  cudaStream_t stream = nullptr;
  cufftType type = CUFFT_C2C;
  int length = 0;
  int count = 0;
  std::size_t input_distance = 0;
  std::size_t output_distance = 0;
  void* work_area = nullptr;

  [[nodiscard]] int bins() const { return length / 2 + 1; }
  [[nodiscard]] std::vector<Complex> roots() const {
    std::vector<Complex> result(length);
    for (int n = 0; n < length; ++n) result[n] = std::polar(1.0, 2.0 * std::numbers::pi * n / length);
    return result;
  }
};

std::map<cufftHandle, Plan>& plans() {
  static std::map<cufftHandle, Plan> instance;
  return instance;
}

void forward(const Plan& plan, const cufftReal* input, cufftComplex* output) {
  const std::vector<Complex> roots = plan.roots();
  for (int item = 0; item < plan.count; ++item, input += plan.input_distance, output += plan.output_distance) {
    for (int bin = 0; bin < plan.bins(); ++bin) {
      Complex sum;
      for (int n = 0; n < plan.length; ++n)
        sum += std::conj(roots[std::int64_t{bin} * n % plan.length]) * double{input[n]};
      sum *= host_cuda::settings().transform_error;
      const bool is_real = bin == 0 || 2 * bin == plan.length;
      output[bin] = {static_cast<float>(sum.real()), is_real ? 0.0F : static_cast<float>(sum.imag())};
    }
  }
}

void inverse(const Plan& plan, cufftComplex* input, cufftReal* output) {
  const std::vector<Complex> roots = plan.roots();
  for (int item = 0; item < plan.count; ++item, input += plan.input_distance, output += plan.output_distance) {
    if (input[0].y != 0.0F || (plan.length % 2 == 0 && input[plan.length / 2].y != 0.0F)) {
      host_cuda::fault("the input of a complex-to-real transform is not Hermitian");
    }
    for (int n = 0; n < plan.length; ++n) {
      double sum = 0.0;
      for (int bin = 0; bin < plan.bins(); ++bin) {
        const Complex root = roots[std::int64_t{bin} * n % plan.length];
        sum += (bin == 0 || 2 * bin == plan.length ? 1.0 : 2.0) *
               (input[bin].x * root.real() - input[bin].y * root.imag());
      }
      output[n] = static_cast<float>(sum);
    }
    std::fill_n(input, plan.bins(), cufftComplex{NAN, NAN});  // It always overwrites its input.
  }
}

template <class Input, class Output, class Transform>
cufftResult execute(cufftHandle handle, cufftType type, Input* input, Output* output, const Transform& transform) {
  const std::scoped_lock lock(host_cuda::api_mutex());
  const auto found = plans().find(handle);
  if (found == plans().end() || found->second.type != type) return CUFFT_INVALID_PLAN;
  if (found->second.device != host_cuda::current_device()) return CUFFT_EXEC_FAILED;
  if ((reinterpret_cast<std::uintptr_t>(input) | reinterpret_cast<std::uintptr_t>(output)) % sizeof(cufftComplex) !=
      0) {
    return CUFFT_INVALID_VALUE;
  }
  const cudaError_t status = host_cuda::enqueue(found->second.stream, [=] {
    if (!plans().contains(handle)) host_cuda::fault("a plan was destroyed before its transform had run");
    transform(plans().at(handle), input, output);
  });
  return status == cudaSuccess ? CUFFT_SUCCESS : CUFFT_EXEC_FAILED;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): NVIDIA's headers declare these.

cufftResult cufftCreate(cufftHandle* handle) {
  const std::scoped_lock lock(host_cuda::api_mutex());
  static cufftHandle last = 0;
  *handle = ++last;
  plans()[*handle].device = host_cuda::current_device();
  return CUFFT_SUCCESS;
}

cufftResult cufftMakePlanMany(cufftHandle handle, int rank, int* sizes, int* input_embedding, int input_stride,
                              int input_distance, int* output_embedding, int output_stride, int output_distance,
                              cufftType type, int count, std::size_t* work_bytes) {
  const std::scoped_lock lock(host_cuda::api_mutex());
  if (!plans().contains(handle)) return CUFFT_INVALID_PLAN;
  if (rank != 1 || input_stride != 1 || output_stride != 1 || (type != CUFFT_R2C && type != CUFFT_C2R)) {
    host_cuda::fault("the stand-in has only contiguous, one-dimensional real transforms");
  }
  if (sizes[0] < 1 || count < 1) return CUFFT_INVALID_SIZE;
  Plan& plan = plans().at(handle);
  plan.type = type;
  plan.length = sizes[0];
  plan.count = count;
  const int input_size = type == CUFFT_R2C ? plan.length : plan.bins();
  const int output_size = type == CUFFT_R2C ? plan.bins() : plan.length;
  const bool advanced = input_embedding != nullptr && output_embedding != nullptr;  // Otherwise distances are ignored.
  if (advanced && (input_embedding[0] < input_size || output_embedding[0] < output_size)) return CUFFT_INVALID_VALUE;
  plan.input_distance = advanced ? input_distance : input_size;
  plan.output_distance = advanced ? output_distance : output_size;
  *work_bytes = sizeof(cufftComplex) * plan.bins() * count;
  return cudaMalloc(&plan.work_area, *work_bytes) == cudaSuccess ? CUFFT_SUCCESS : CUFFT_ALLOC_FAILED;
}

cufftResult cufftSetStream(cufftHandle handle, cudaStream_t stream) {
  const std::scoped_lock lock(host_cuda::api_mutex());
  if (!plans().contains(handle)) return CUFFT_INVALID_PLAN;
  plans().at(handle).stream = stream;
  return CUFFT_SUCCESS;
}

cufftResult cufftExecR2C(cufftHandle handle, cufftReal* input, cufftComplex* output) {
  return execute(handle, CUFFT_R2C, input, output, forward);
}

cufftResult cufftExecC2R(cufftHandle handle, cufftComplex* input, cufftReal* output) {
  return execute(handle, CUFFT_C2R, input, output, inverse);
}

cufftResult cufftDestroy(cufftHandle handle) {
  const std::scoped_lock lock(host_cuda::api_mutex());
  if (!plans().contains(handle)) return CUFFT_INVALID_PLAN;
  if (plans().at(handle).work_area != nullptr) cudaFree(plans().at(handle).work_area);
  plans().erase(handle);
  return CUFFT_SUCCESS;
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
