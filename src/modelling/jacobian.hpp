#pragma once

#include <functional>

#include "anisofwi/arrays.hpp"
#include "earth/parameterization.hpp"

namespace anisofwi {

/// J, the derivative of an objective's traces with respect to the fields of one model. The traces have the objective's
/// band and weights, and an estimated wavelet is held at that model's. Only the objective's `update` may change. Every
/// process makes the same calls.
class Jacobian {
 public:
  /// It gets one shot's traces as `predicted`, at one frequency if there are any, and may replace them. Threads call it
  /// at once, and a process may get only some of the shots or frequencies.
  using OnTraces = std::function<void(const ShotPair&)>;
  /// `part` numbers the shots, within each frequency if there are any. Each comes in one process only.
  using OnPart = std::function<void(int part, const Gradient&)>;

  virtual ~Jacobian() = default;

  /// Born modelling: `visit` gets J·change.
  void born(const Fields& change, const OnTraces& visit) { run({&change, visit, false}); }
  /// Jᵀ·v, where `source` replaces the traces by v.
  [[nodiscard]] Gradient adjoint(const OnTraces& source) { return run({nullptr, source, true}); }
  /// Likewise, without the sum over shots and frequencies.
  void adjoint_in_parts(const OnTraces& source, const OnPart& deliver) { run({nullptr, source, true, deliver}); }
  /// The Gauss-Newton product Jᵀ·W·J·change, where `weigh` applies W.
  [[nodiscard]] Gradient product(const Fields& change, const OnTraces& weigh) { return run({&change, weigh, true}); }

 protected:
  struct Run {
    const Fields* change;  ///< Without one, no wave is scattered.
    OnTraces on_traces;
    bool goes_back;
    OnPart on_part{};
  };

  virtual Gradient run(const Run& run) = 0;
};

}  // namespace anisofwi
