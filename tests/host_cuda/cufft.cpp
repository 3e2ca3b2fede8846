// A stand-in for the part of cuFFT in use, by plain sums in double precision. It enforces the documented contract,
// traps included; it can only check our reading of that, which is why `anisofwi selftest` exists.

#include <cufft.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <map>
#include <numbers>
#include <numeric>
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
  std::vector<int> grid;  ///< The lengths of a complex transform, the slowest first.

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

/// Along one axis of a grid, by Stockham's scheme: after each prime factor, every line holds `left` interleaved
/// transforms of length `done`.
void transform_axis(std::vector<Complex>& values, int length, std::size_t stride, int direction) {
  std::vector<Complex> roots(length);
  for (int n = 0; n < length; ++n) roots[n] = std::polar(1.0, 2.0 * std::numbers::pi * direction * n / length);
  std::vector<Complex> next(values.size());
  for (int done = 1, factor = 2; done < length; done *= factor) {
    while (length / done % factor != 0) ++factor;
    const int left = length / done / factor;
    const std::size_t run = left * stride;
    std::ranges::fill(next, Complex{});
    for (std::size_t slab = 0; slab < values.size(); slab += length * stride) {
      for (int bin = 0; bin < done * factor; ++bin) {
        for (int part = 0; part < factor; ++part) {
          const Complex root = roots[bin * part * left % length];
          const Complex* from = &values[slab + (bin % done * factor + part) * run];
          Complex* to = &next[slab + bin * run];
          for (std::size_t i = 0; i < run; ++i) to[i] += root * from[i];
        }
      }
    }
    values.swap(next);
  }
}

void transform_grids(const Plan& plan, const cufftComplex* input, cufftComplex* output, int direction) {
  std::vector<Complex> values(plan.input_distance * plan.count);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = {input[i].x, input[i].y};
  std::size_t stride = plan.input_distance;
  for (const int length : plan.grid) transform_axis(values, length, stride /= length, direction);
  for (std::size_t i = 0; i < values.size(); ++i)
    output[i] = {static_cast<float>(values[i].real()), static_cast<float>(values[i].imag())};
}

cufftResult plan_grids(Plan& plan, const std::vector<int>& sizes, int count, std::size_t* work_bytes) {
  if (sizes.empty() || sizes.size() > 3) return CUFFT_INVALID_VALUE;
  if (std::ranges::min(sizes) < 1 || count < 1) return CUFFT_INVALID_SIZE;
  plan.grid = sizes;
  plan.count = count;
  plan.input_distance = std::accumulate(sizes.begin(), sizes.end(), std::size_t{1}, std::multiplies<>());
  *work_bytes = sizeof(cufftComplex) * plan.input_distance * count;
  return cudaMalloc(&plan.work_area, *work_bytes) == cudaSuccess ? CUFFT_SUCCESS : CUFFT_ALLOC_FAILED;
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
  if (type == CUFFT_C2C && input_embedding == nullptr && output_embedding == nullptr) {
    return plan_grids(plans().at(handle), {sizes, sizes + rank}, count, work_bytes);
  }
  if (rank != 1 || input_stride != 1 || output_stride != 1 || (type != CUFFT_R2C && type != CUFFT_C2R)) {
    host_cuda::fault("the stand-in has only dense complex transforms, and contiguous one-dimensional real ones");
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

cufftResult cufftExecC2C(cufftHandle handle, cufftComplex* input, cufftComplex* output, int direction) {
  if (direction != CUFFT_FORWARD && direction != CUFFT_INVERSE) return CUFFT_INVALID_VALUE;
  return execute(handle, CUFFT_C2C, input, output,
                 [direction](const Plan& plan, const cufftComplex* from, cufftComplex* to) {
                   transform_grids(plan, from, to, direction);
                 });
}

cufftResult cufftDestroy(cufftHandle handle) {
  const std::scoped_lock lock(host_cuda::api_mutex());
  if (!plans().contains(handle)) return CUFFT_INVALID_PLAN;
  if (plans().at(handle).work_area != nullptr) cudaFree(plans().at(handle).work_area);
  plans().erase(handle);
  return CUFFT_SUCCESS;
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
