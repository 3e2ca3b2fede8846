#include "physics/elastic/coefficients.hpp"

#include <array>
#include <cmath>

namespace anisofwi::elastic {
namespace {

namespace k = kernels::elastic;
using kernels::halo;
using kernels::to_half;
using kernels::to_node;
using Line = std::vector<float>;

/// A value at every padded node, with zeros around.
class Plane {
 public:
  Plane(const PaddedGrid& padded, float value)
      : pitch_(padded.columns() + 2 * halo), values_(product(padded.rows() + 2 * halo, pitch_)) {
    for (int row = 0; row < padded.rows(); ++row) std::fill_n((*this)[row], padded.columns(), value);
  }
  float* operator[](int row) { return &values_[product(row + halo, pitch_) + halo]; }
  const float* operator[](int row) const { return &values_[product(row + halo, pitch_) + halo]; }

 private:
  int pitch_;
  std::vector<float> values_;
};

/// The scheme's operators with every weight replaced by its magnitude, in SI units. Each adds one row to `sum`.
class Magnitudes {
 public:
  explicit Magnitudes(const PaddedGrid& padded) : padded_(padded) {
    for (int column = 0; column < padded.columns(); ++column) {
      for (int field = 0; field < k::wave_fields; ++field) {
        const int target = z_target_of(field);
        for (int tap = 0; tap < 2 * halo; ++tap) {
          const double weight = padded.boundary.derivative_weight(field, column, target - halo + tap);
          d_dz_[field][tap].push_back(
              static_cast<float>(std::abs(weight) * padded.z.stretch[target][column] / padded.grid.z.step));
        }
      }
      for (const int target : {to_node, to_half}) {
        for (int tap = 0; tap < k::filter_taps; ++tap) {
          z_filter_[target][tap].push_back(static_cast<float>(std::abs(padded.z.filter[target][column][tap])));
        }
      }
    }
  }

  void add_d_dx(Line& sum, const Plane& from, int row, int target) const {
    for (int tap = 1; tap <= padded_.radius; ++tap) {
      const double weight = std::abs(kernels::staggered_weight(padded_.radius, tap)) / padded_.grid.x.step;
      add(sum, from[row + target + tap - 1], weight * padded_.x.stretch[target][row]);
      add(sum, from[row + target - tap], weight * padded_.x.stretch[target][row]);
    }
  }

  void add_d_dz(Line& sum, const Plane& from, int row, int field) const {
    for (int tap = 0; tap < 2 * halo; ++tap) add(sum, from[row] + z_target_of(field) - halo + tap, d_dz_[field][tap]);
  }

  void add_filter(Line& sum, const Plane& from, int row, int field) const {
    for (int tap = 0; tap < k::filter_taps; ++tap) {
      add(sum, from[row + tap - 2], std::abs(padded_.x.filter[field == k::ux ? to_half : to_node][row][tap]));
      add(sum, from[row] + tap - 2, z_filter_[field == k::uz ? to_half : to_node][tap]);
    }
  }

 private:
  static void add(Line& sum, const float* from, double weight) {
    if (weight == 0.0) return;
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += static_cast<float>(weight) * from[i];
  }
  static void add(Line& sum, const float* from, const Line& weights) {
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += weights[i] * from[i];
  }

  const PaddedGrid& padded_;
  std::array<std::array<Line, product(2, halo)>, k::wave_fields> d_dz_;
  std::array<std::array<Line, k::filter_taps>, 2> z_filter_;
};

class PowerIteration {
 public:
  PowerIteration(const PaddedGrid& padded, const Coefficients& coefficients)
      : padded_(padded),
        coefficients_(coefficients),
        operators_(padded),
        w_(k::displacement_fields, Plane(padded, 1.0F)),
        stress_(3, Plane(padded, 0.0F)) {}

  /// The largest dt² that the present vector proves stable. The vector then takes a step toward the worst mode.
  double iterate() {
    for (int row = 0; row < padded_.rows(); ++row) compute_stress(row);
    std::vector<Plane> stiff(k::displacement_fields, Plane(padded_, 0.0F));
    std::vector<Plane> damped = stiff;
    float bound = HUGE_VALF;
    for (int field = 0; field < k::displacement_fields; ++field) {
      for (int row = 0; row < padded_.rows(); ++row) {
        apply_operators(field, row, stiff[field][row], damped[field][row]);
        for (int i = 0; i < padded_.columns(); ++i) {
          bound = std::min(bound, (w_[field][row][i] - damped[field][row][i]) / (stiff[field][row][i] + 1e-20F));
        }
      }
    }
    best_ = std::max(best_, bound);
    for (int field = 0; field < k::displacement_fields; ++field) {
      for (int row = 0; row < padded_.rows(); ++row) {
        float* w = w_[field][row];
        for (int i = 0; i < padded_.columns(); ++i) {
          w[i] = 0.2F * w[i] + 0.8F * (best_ * stiff[field][row][i] + damped[field][row][i]);
        }
      }
    }
    return best_;
  }

 private:
  void compute_stress(int row) {
    Line xx(padded_.columns());
    Line zz = xx;
    Line shear = xx;
    operators_.add_d_dx(xx, w_[k::ux], row, to_node);
    operators_.add_d_dz(zz, w_[k::uz], row, k::uz);
    operators_.add_d_dx(shear, w_[k::uz], row, to_half);
    operators_.add_d_dz(shear, w_[k::ux], row, k::ux);
    for (int i = 0; i < padded_.columns(); ++i) {
      const float* c = &coefficients_.stiffness[padded_.offset(row, i, 0, k::stiffness_fields)];
      const float coupling = std::abs(c[kernels::field_offset(k::c13)]);
      stress(k::sxx)[row][i] = c[kernels::field_offset(k::c11)] * xx[i] + coupling * zz[i];
      stress(k::szz)[row][i] = coupling * xx[i] + c[kernels::field_offset(k::c33)] * zz[i];
      stress(k::sxz)[row][i] = c[kernels::field_offset(k::c55)] * shear[i];
    }
  }

  /// One row of |DᵀCD| w / 4ρ, and of |G| w / 2.
  void apply_operators(int field, int row, float* stiff, float* damped) {
    Line force(padded_.columns());
    Line filtered = force;
    const int vertical = field == k::ux ? k::sxz : k::szz;
    operators_.add_d_dx(force, stress(field == k::ux ? k::sxx : k::sxz), row, field == k::ux ? to_half : to_node);
    operators_.add_d_dz(force, stress(vertical), row, vertical);
    operators_.add_filter(filtered, w_[field], row, field);
    for (int i = 0; i < padded_.columns(); ++i) {
      const float buoyancy = coefficients_.buoyancy[padded_.offset(row, i, field, k::displacement_fields)];
      stiff[i] = static_cast<float>(0.25 / unit_density) * buoyancy * force[i];
      damped[i] = 0.5F * filtered[i];
    }
  }

  Plane& stress(int field) { return stress_[field - k::sxx]; }

  const PaddedGrid& padded_;
  const Coefficients& coefficients_;
  Magnitudes operators_;
  std::vector<Plane> w_;
  std::vector<Plane> stress_;
  float best_ = 0.0F;
};

}  // namespace

double stable_time_step(const PaddedGrid& padded, const Coefficients& coefficients) {
  constexpr int iterations = 3;
  constexpr double margin = 0.995;  // At the limit itself, the highest mode grows linearly.
  PowerIteration iteration(padded, coefficients);
  double squared = 0.0;
  for (int i = 0; i < iterations; ++i) squared = iteration.iterate();
  return margin * std::sqrt(squared);
}

}  // namespace anisofwi::elastic
