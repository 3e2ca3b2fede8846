#include "tests/support/exact_solutions.hpp"

#include <array>
#include <cmath>
#include <complex>

namespace anisofwi::exact {
namespace {

using Complex = std::complex<double>;
constexpr Complex i{0.0, 1.0};

/// A displacement (x, z) · exp(i (kx·x + kz·z + ω·t)).
struct PlaneWave {
  Complex kz;
  Complex x;
  Complex z;
};

class Christoffel {
 public:
  Christoffel(const Stiffness<double>& c, double kx, Complex omega)
      : c_(c),
        kx_(kx),
        xx_(c.c11 * kx * kx - c.rho * omega * omega),
        zz_(c.c55 * kx * kx - c.rho * omega * omega),
        linear_(c.c33 * xx_ + c.c55 * zz_ - square((c.c13 + c.c55) * kx)) {}

  /// The two vertical wavenumbers that decay in the direction `sign`.
  [[nodiscard]] std::array<Complex, 2> roots(double sign) const {
    const Complex root = std::sqrt(linear_ * linear_ - 4.0 * c_.c33 * c_.c55 * xx_ * zz_);
    const auto decaying = [&](Complex sum) { return sign * i * std::sqrt(-sum / (2.0 * c_.c33 * c_.c55)); };
    return {decaying(root - linear_), decaying(-root - linear_)};
  }

  /// The adjugate of the Christoffel matrix times a force, at a root.
  [[nodiscard]] PlaneWave response(Complex kz, Complex fx, Complex fz) const {
    const Complex coupling = (c_.c13 + c_.c55) * kx_ * kz;
    return {kz, (zz_ + c_.c33 * kz * kz) * fx - coupling * fz, (xx_ + c_.c55 * kz * kz) * fz - coupling * fx};
  }

  [[nodiscard]] Complex determinant_slope(Complex kz) const {
    return 2.0 * kz * (2.0 * c_.c33 * c_.c55 * kz * kz + linear_);
  }

 private:
  Stiffness<double> c_;
  double kx_;
  Complex xx_;
  Complex zz_;
  Complex linear_;
};

Complex measure(const Stiffness<double>& c, const PlaneWave& wave, double kx, Complex omega, Component component) {
  if (component == Component::p) return -0.5 * i * ((c.c11 + c.c13) * kx * wave.x + (c.c13 + c.c33) * wave.kz * wave.z);
  const Complex displacement = component == Component::ux || component == Component::vx ? wave.x : wave.z;
  return component == Component::vx || component == Component::vz ? i * omega * displacement : displacement;
}

/// Bouchon's method: sums `at_wavenumber(kx, ω)` over a row of repeated sources, at frequencies damped enough to keep
/// the repeats in space and time out of the record.
template <class Integrand>
std::vector<double> synthesize(const Problem& problem, double x, const Integrand& at_wavenumber) {
  const double period = 2.0 * problem.time.end() + 3.0 / problem.frequency;
  const double damping = 11.0 / period;
  const double length = 1.3 * value_of(Property::vh, problem.medium) * period + std::abs(x);
  const double taper = 2.0 * pi * 4.5 * problem.frequency / problem.medium.vs + 60.0 / std::max(std::abs(x), 200.0);
  const auto wavenumbers = static_cast<int>(2.0 * taper * length / (2.0 * pi));

  std::vector<double> trace(problem.time.samples);
  for (int bin = 0; bin < 4.0 * problem.frequency * period; ++bin) {
    const Complex omega(2.0 * pi * bin / period, -damping);
    Complex sum;
    for (int n = -wavenumbers; n < wavenumbers; ++n) {
      const double kx = 2.0 * pi * (n + 0.5) / length;
      sum += 0.5 * std::erfc(8.0 * (std::abs(kx) / taper - 1.5)) * std::polar(1.0 / length, kx * x) *
             at_wavenumber(kx, omega);
    }
    const Complex ratio = square(omega / (2.0 * pi * problem.frequency));
    sum *= 2.0 / (std::sqrt(pi) * problem.frequency) * ratio * std::exp(-ratio - i * omega * 1.5 / problem.frequency);
    for (int n = 0; n < problem.time.samples; ++n) {
      trace[n] += (bin == 0 ? 1.0 : 2.0) / period * (sum * std::exp(i * omega * problem.time.at(n))).real();
    }
  }
  return trace;
}

}  // namespace

std::vector<double> full_space(const Problem& problem, const Point& offset, Component component) {
  const Stiffness<double> c = stiffness_of(problem.medium);
  const Mechanism& source = problem.mechanism;
  const double sign = offset.z > 0.0 ? 1.0 : -1.0;
  return synthesize(problem, offset.x, [&](double kx, Complex omega) {
    const Christoffel matrix(c, kx, omega);
    Complex residues;
    for (const Complex kz : matrix.roots(sign)) {
      const PlaneWave wave =
          source.explosion ? matrix.response(kz, -i * kx, -i * kz) : matrix.response(kz, source.x, source.z);
      residues += measure(c, wave, kx, omega, component) * std::exp(i * kz * offset.z) / matrix.determinant_slope(kz);
    }
    return sign * i * residues;
  });
}

std::vector<double> half_space(const Problem& problem, const Point& offset, Component component) {
  const Stiffness<double> c = stiffness_of(problem.medium);
  return synthesize(problem, offset.x, [&](double kx, Complex omega) {
    const Christoffel matrix(c, kx, omega);
    std::array<PlaneWave, 2> waves{};
    std::array<Complex, 2> shear;
    std::array<Complex, 2> normal;
    for (std::size_t mode = 0; mode < 2; ++mode) {
      const PlaneWave& wave = waves[mode] = matrix.response(matrix.roots(1.0)[mode], 1.0, 0.0);
      shear[mode] = i * c.c55 * (wave.kz * wave.x + kx * wave.z);
      normal[mode] = i * (c.c13 * kx * wave.x + c.c33 * wave.kz * wave.z);
    }
    // The two waves' traction on the surface balances the force.
    Complex sum;
    for (std::size_t mode = 0; mode < 2; ++mode) {
      const std::size_t other = 1 - mode;
      const Complex amplitude = (problem.mechanism.z * shear[other] - problem.mechanism.x * normal[other]) /
                                (shear[mode] * normal[other] - shear[other] * normal[mode]);
      sum += amplitude * measure(c, waves[mode], kx, omega, component) * std::exp(i * waves[mode].kz * offset.z);
    }
    return sum;
  });
}

std::vector<double> fluid_pressure(const Problem& problem, double distance) {
  // p = w'' / vp², convolved with the Green's function; substituting time = (distance / vp) · cosh s removes its pole.
  constexpr double ds = 0.002;
  const double rate = square(pi * problem.frequency);
  std::vector<double> trace(problem.time.samples);
  for (int n = 0; n < problem.time.samples; ++n) {
    for (int step = 0; step < 3000; ++step) {
      const double lag = distance / problem.medium.vp * std::cosh((step + 0.5) * ds);
      const double a = rate * square(problem.time.at(n) - lag - 1.5 / problem.frequency);
      if (a < 50.0) trace[n] += rate * (-6.0 + 24.0 * a - 8.0 * a * a) * std::exp(-a);
    }
    trace[n] *= ds / (2.0 * pi * square(problem.medium.vp));
  }
  return trace;
}

}  // namespace anisofwi::exact
