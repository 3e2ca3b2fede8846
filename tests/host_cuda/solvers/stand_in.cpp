#include "tests/host_cuda/solvers/stand_in.hpp"

#include <algorithm>
#include <cstdint>
#include <string>

namespace host_cuda {

SolverSettings& solver_settings() {
  static SolverSettings instance;
  return instance;
}

SolverCounters& solver_counters() {
  static SolverCounters instance;
  return instance;
}

void require(bool condition, const char* otherwise) {
  if (!condition) fault(otherwise);
}

void require_on_device(int device, const void* start, std::size_t bytes, std::size_t alignment, const char* what) {
  if (device_owning(start, bytes) != device) {
    fault((std::string(what) + ": not all in memory of the handle's device").c_str());
  }
  if (reinterpret_cast<std::uintptr_t>(start) % alignment != 0) fault((std::string(what) + ": misaligned").c_str());
}

void require_on_host(const void* start, const char* what) {
  if (start == nullptr || device_owning(start, 1) >= 0) fault((std::string(what) + ": not on the host").c_str());
}

void require_apart(const Complex* a, const Complex* b, std::size_t count) {
  require(a + count <= b || b + count <= a, "input and output overlap");
}

Object::Object() {
  const ApiLock lock(api_mutex());
  ++solver_counters().live_objects;
}

Object::~Object() {
  const ApiLock lock(api_mutex());
  --solver_counters().live_objects;
}

std::function<void()> Object::needed_by(std::function<void()> work) const {
  return [life = std::weak_ptr(life_), work = std::move(work)] {
    require(!life.expired(), "a library's object was destroyed before its work had run");
    work();
  };
}

void Handle::require_current() const {
  require(device == current_device(), "a handle was used while another device was current");
}

void Handle::queue(std::function<void()> work) const {
  require_current();
  require(enqueue(stream, needed_by(std::move(work))) == cudaSuccess, "a handle has a stream of another device");
}

void Handle::wait() const {
  queue([] {});
  cudaStreamSynchronize(stream);
}

bool Reservation::take(std::size_t bytes) {
  void* memory = nullptr;
  memory_.reset();
  if (cudaMalloc(&memory, bytes) != cudaSuccess) return false;
  memory_.reset(memory);
  return true;
}

Pattern::Pattern(int row_count, int nonzeros, const int* row_starts, const int* column_indices)
    : starts(row_starts, row_starts + row_count + 1), columns(column_indices, column_indices + nonzeros) {
  require(starts.front() == 0 && starts.back() == nonzeros && std::ranges::is_sorted(starts),
          "row starts do not run from the index base to the number of nonzeros");
  for_each([&](int row, int column, int entry) {
    require(column >= 0 && column < row_count, "a column is out of range");
    require(entry == starts[row] || columns[entry - 1] < column, "a row's columns do not ascend");
  });
}

int Pattern::find(int row, int column) const {
  const auto end = columns.begin() + starts[row + 1];
  const auto found = std::find(columns.begin() + starts[row], end, column);
  return found == end ? -1 : static_cast<int>(found - columns.begin());
}

int Pattern::half_bandwidth() const {
  int width = 0;
  for_each([&](int row, int column, int /*entry*/) { width = std::max(width, std::abs(row - column)); });
  return width;
}

}  // namespace host_cuda
