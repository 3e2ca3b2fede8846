#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <vector>

namespace anisofwi {

class Archive;

/// L-BFGS-B 3.0 (Byrd, Lu, Nocedal and Zhu), by reverse communication: the caller does what `advance` asks.
class Lbfgsb {
 public:
  enum class Request : std::uint8_t {
    evaluate,  ///< Set `value` and `gradient` at `x`.
    accepted,  ///< An iteration has ended, at the point last evaluated.
    finished   ///< It has converged, or its line search has given up.
  };

  static constexpr int corrections = 10;

  /// Every variable has both bounds. The first trial point is then x − gradient, projected onto them.
  Lbfgsb(std::vector<double> start, std::vector<double> lower, std::vector<double> upper);

  /// Its bytes for each variable.
  static constexpr double bytes_per_variable = 8.0 * (2 * corrections + 5 + 4) + 4.0 * 4;

  /// Its workspace has an index of 32 bits.
  static constexpr int most_variables =
      (std::numeric_limits<int>::max() - (11 * corrections + 8) * corrections) / (2 * corrections + 5);

  Request advance();
  /// All of its state but the bounds.
  void keep(const Archive& archive);

  std::vector<double> x;
  double value = 0.0;
  std::vector<double> gradient;

 private:
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<int> bound_kinds_;
  std::vector<double> workspace_;
  std::vector<int> integer_workspace_;
  std::array<char, 60> task_{};
  std::array<char, 60> saved_text_{};
  std::array<int, 4> saved_flags_{};
  std::array<int, 44> saved_integers_{};
  std::array<double, 29> saved_numbers_{};
};

}  // namespace anisofwi
