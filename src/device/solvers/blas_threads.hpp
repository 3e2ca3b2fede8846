#pragma once

// OpenBLAS comes in builds with OpenMP, with threads of its own, and with none, and the system chooses among them.

namespace anisofwi::lapack {

/// Sets the threads of BLAS for a scope. The build with OpenMP takes so many in this thread, and one inside a parallel
/// region. The build with its own threads has one number for the whole process, so it takes one while any limit lives.
class ThreadLimit {
 public:
  explicit ThreadLimit(int threads);
  ~ThreadLimit();
  ThreadLimit(const ThreadLimit&) = delete;
  ThreadLimit& operator=(const ThreadLimit&) = delete;

 private:
  int before_;
};

/// OpenBLAS maps a buffer for each thread that calls it, and if that fails it tries again for ever. Under a limit on
/// the address space, these have it map them beforehand. It then uses no threads of its own, which would need more.
///
/// The bytes that are still to be mapped for so many callers at once.
double unmapped_buffer_bytes(int callers);
/// Refuses if there is no room for them.
void map_buffers(int callers);

}  // namespace anisofwi::lapack
