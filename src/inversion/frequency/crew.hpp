#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "inversion/frequency/station.hpp"
#include "parallel/workforce.hpp"
#include "survey/wavelet_estimate.hpp"

namespace anisofwi::frequency {

/// What a survey recorded at one frequency. Both values are after the stage's filter.
struct Observation {
  double frequency = 0.0;
  Complex wavelet;
  Traces traces;
};

/// Stations that share the shots of a survey at one frequency: one alone, or one on every device of every process. Each
/// factors the operator for itself. Results are for the whole survey, and the same in every process; Station says what
/// they are.
class Crew {
 public:
  /// Without a workforce there is one station, and it works in the calling thread.
  Crew(const Setting& setting, std::vector<std::unique_ptr<Station>> stations, Workforce* workforce);

  [[nodiscard]] const Setting& setting() const { return setting_; }
  [[nodiscard]] int stations() const { return count_of(stations_); }

  /// Returns to plain modelling, with one wavelet for all shots. It factors only if the operator is new.
  void prepare(const std::vector<Terms>& terms, double frequency, Complex wavelet);
  /// As `prepare`, but it leaves the wave as it is if the operator is not new.
  void resume(const std::vector<Terms>& terms, double frequency, std::span<const Complex> strengths);
  void extend(std::optional<Traces> v, double q_share);
  [[nodiscard]] const std::vector<Complex>& strengths() const { return strengths_; }

  [[nodiscard]] Traces record(bool needed_again);
  /// observed − predicted. If the wavelet is to be estimated, the sources first get the spectra that fit best.
  [[nodiscard]] Traces residual(const Traces& observed, WaveletEstimate estimate, bool needed_again);
  [[nodiscard]] std::vector<Complex> apply_data_space(std::span<const Complex> columns, double q_share);
  [[nodiscard]] std::vector<Quotient> divide(const Traces* v, std::span<const Divisor> divisors);
  [[nodiscard]] std::vector<Traces> respond(std::span<const std::vector<Terms>> changes);
  [[nodiscard]] Quotient correlate_reflections(std::span<const Terms> reflectivity, const Traces& v);
  [[nodiscard]] Quotient divide_reflections(std::span<const Terms> reflectivity, const Traces& v);

  /// Runs `work(number, station)` on all of this process's stations at once.
  void each(const std::function<void(int, Station&)>& work);
  /// Over the processes of the crew.
  void sum(std::span<Complex> values);

 private:
  void set_strengths(std::vector<Complex> strengths);
  std::vector<Quotient> sum_quotients(std::size_t count,
                                      const std::function<void(Station&, std::span<Quotient>)>& work);

  const Setting& setting_;
  std::vector<std::unique_ptr<Station>> stations_;
  Workforce* workforce_;
  std::vector<Terms> terms_;
  double frequency_ = 0.0;
  std::vector<Complex> strengths_;
  std::optional<Traces> extension_;
};

/// Re(aᴴ·b)
double real_product(const Traces& a, const Traces& b);
void add_scaled(Traces& to, double factor, const Traces& other);

}  // namespace anisofwi::frequency
