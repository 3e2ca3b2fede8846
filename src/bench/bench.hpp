#pragma once

#include <string>
#include <vector>

#include "modelling/modelling.hpp"

namespace anisofwi {

/// Rates per second.
struct KernelRates {
  std::string kernel;
  double cells = 0.0;
  double bytes = 0.0;
  double flops = 0.0;
  double share_of_time = 0.0;  ///< Among the kernels of the run that it was timed in.
};

/// One GPU, or all the CPU's threads, each on shots of its own.
struct DeviceBench {
  std::string device;
  int threads = 1;
  int batch = 1;
  std::vector<int> nodes;
  double bandwidth = 0.0;  ///< Bytes per second in a = αa + βb, on arrays far larger than the grid's.
  std::vector<KernelRates> kernels;
};

/// Times every kernel within a real gradient, with every node computed, on about `nx` by `nz` nodes, layers included.
std::vector<DeviceBench> run_bench(Workforce& workforce, int nx, int nz, Progress& progress);

std::string bench_table(const std::vector<DeviceBench>& results);
std::string bench_json(const std::vector<DeviceBench>& results);

/// The seconds that a task would take, from a fraction of a second of its physics on the workforce.
double estimated_seconds(const Setup& setup, const Layout& layout, Workforce& workforce);

}  // namespace anisofwi
