#pragma once

#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "earth/parameterization.hpp"
#include "inversion/fit/misfit_kind.hpp"
#include "survey/band.hpp"
#include "survey/processing/processing.hpp"

namespace anisofwi {

enum class Method : std::uint8_t { fwi, ewi, rewi, wri };

inline constexpr Names<Method, 4> method_names{"method", {"fwi", "ewi", "rewi", "wri"}};

/// What updates vp in a pseudo-analytic inversion.
enum class VelocityKernel : std::uint8_t { exact, long_wavelength };

inline constexpr Names<VelocityKernel, 2> velocity_kernel_names{"kernel", {"exact", "long-wavelength"}};

enum class Variant : std::uint8_t { improved, paper };

inline constexpr Names<Variant, 2> variant_names{"variant", {"default", "paper"}};

enum class SolverKind : std::uint8_t;

/// One band of a multiscale inversion.
struct Stage {
  /// Fields that are updated together, and for how many iterations.
  struct Leg {
    std::vector<Property> fields;
    int iterations = 0;
  };

  Parameterization parameterization = Parameterization::horizontal;
  std::vector<Property> update;
  /// One count for all fields together, or one for each in turn.
  std::vector<int> iterations = {10};
  int sweeps = 1;
  Band band;
  Processing processing;
  Misfit misfit;
  std::map<Property, double> smooth;  ///< Gaussian σ of a field's update, in m.
  double freeze_above = -HUGE_VAL;
  bool freeze_water = false;
  bool precondition = true;
  std::map<Property, double> tv;    ///< The strength of a field's total variation.
  bool compare_without_tv = false;  ///< Run the whole inversion a second time, without.
  VelocityKernel kernel = VelocityKernel::exact;

  Method method = Method::fwi;
  std::vector<double> frequencies;  ///< In Hz, ascending; empty in the time domain.
  std::optional<double> weight;     ///< α² over the largest eigenvalue of H; if empty, it is chosen from the data.
  int inner = 2;
  Variant variant = Variant::improved;
  bool joint = false;             ///< One step of EWI changes all the fields of a leg.
  bool compare_with_fwi = false;  ///< Run the whole inversion a second time, by FWI.
  SolverKind solver{};

  /// The runs of the optimiser that one sweep consists of.
  [[nodiscard]] std::vector<Leg> legs() const {
    if (iterations.size() == 1) return {{update, iterations.front()}};
    std::vector<Leg> result;
    result.reserve(update.size());
    for (std::size_t i = 0; i < update.size(); ++i) result.push_back({{update[i]}, iterations[i]});
    return result;
  }
};

}  // namespace anisofwi
