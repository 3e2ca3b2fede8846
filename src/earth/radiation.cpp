#include "earth/radiation.hpp"

#include "earth/parameterization.hpp"

namespace anisofwi {
namespace {

/// A unit plane wave: its polarisation, and its strain per unit wavenumber.
struct PlaneWave {
  double ux;
  double uz;
  double exx;
  double ezz;
  double shear;
};

PlaneWave plane_wave(WaveMode mode, double nx, double nz) {
  const double ux = mode == WaveMode::p ? nx : nz;
  const double uz = mode == WaveMode::p ? nz : -nx;
  return {ux, uz, ux * nx, uz * nz, ux * nz + uz * nx};
}

}  // namespace

double radiation_amplitude(Parameterization parameterization, Property member, WaveMode mode, double opening_angle,
                           double vp_over_vs) {
  const Thomsen<double> background{.vp = vp_over_vs, .vs = 1.0, .epsilon = 0.0, .delta = 0.0, .rho = 1.0};
  const double speed = mode == WaveMode::p ? background.vp : background.vs;

  // The incident wave, and the scattered one reversed: both travel down, half the opening angle off the vertical.
  const double incidence = 0.5 * opening_angle * pi / 180.0;
  const PlaneWave a = plane_wave(mode, std::sin(incidence), std::cos(incidence));
  const PlaneWave b = plane_wave(mode, -std::sin(incidence), std::cos(incidence));

  // The same bilinear form as the gradient's imaging condition, through the same chain rule.
  const Stiffness<double> scattering{.c11 = a.exx * b.exx,
                                     .c13 = a.exx * b.ezz + a.ezz * b.exx,
                                     .c33 = a.ezz * b.ezz,
                                     .c55 = a.shear * b.shear,
                                     .rho = square(speed) * (a.ux * b.ux + a.uz * b.uz)};
  const double amplitude =
      member_derivative(background, thomsen_gradient(background, scattering), parameterization, member);

  if (parameterization == Parameterization::velocities && is_velocity(member)) return amplitude / (2.0 * speed);
  const double start = value_of(member, background);
  return amplitude * Normalization{member, start}.slope(start) / square(speed);
}

}  // namespace anisofwi
