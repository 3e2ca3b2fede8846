#pragma once

#include <stdexcept>

#pragma GCC visibility push(default)
namespace anisofwi {

/// The job, a file or an option is wrong, or the device asked for is absent. The program exits with status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Something failed after the input was accepted. The program exits with status 1.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace anisofwi
#pragma GCC visibility pop
