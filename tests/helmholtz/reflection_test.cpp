#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "anisofwi/anisofwi.hpp"
#include "tests/support/experiment.hpp"
#include "tests/support/files.hpp"

namespace anisofwi {
namespace {

/// A broad lens among thin beds. Lengths are in metres.
struct LensCase {
  const char* name;
  double contrast;  ///< The lens's share of the velocity at its centre.
  double centre;
  std::vector<double> bed_depths;
  int longest_offset;
  double limit;  ///< Of the share of the smooth error that reflection EWI leaves.

  friend std::ostream& operator<<(std::ostream& stream, const LensCase& test) { return stream << test.name; }
};

/// The data have nothing below 6 Hz, and offsets too short for diving waves to cross the lens. The start has neither
/// the lens nor the beds.
class LensAmongBeds : public testing::TestWithParam<LensCase> {
 protected:
  static constexpr int nx = 101;
  static constexpr int nz = 41;
  static constexpr double spacing = 30.0;

  struct Left {
    double smooth_error;
    double misfit;
  };

  LensAmongBeds() {
    const LensCase& test = GetParam();
    for (int ix = 0; ix < nx; ++ix) {
      for (int iz = 0; iz < nz; ++iz) {
        const double z = spacing * iz;
        const double lens = bell((spacing * ix - test.centre) / 600.0) * bell((z - 540.0) / 240.0);
        // The beds are fast and slow in turn, so that they add little to the smooth part.
        double beds = 0.0;
        for (std::size_t bed = 0; bed < test.bed_depths.size(); ++bed)
          beds += (bed % 2 == 0 ? 0.15 : -0.15) * bell((z - test.bed_depths[bed]) / 24.0);
        start_.push_back(1800.0 + 0.75 * z);
        truth_.push_back(start_.back() * (1.0 + test.contrast * lens) * (1.0 + beds));
      }
    }
    write("start.h5", start_);
    write("truth.h5", truth_);
  }

  /// Inverts, and returns the shares that are left of the start's smooth error and of its misfit.
  [[nodiscard]] Left left_by(const std::string& method, int iterations) const {
    constexpr auto text = R"(physics = "helmholtz"
[model]
file = "start.h5"
[truth]
file = "truth.h5"
[survey]
streamer = true
sources = {{ x = 60.0, z = 0.0, step = 260.0, count = 12 }}
receivers = {{ x = {}, z = 0.0, step = 60.0, count = {} }}
[wavelet]
ricker = 9.0
[[stage]]
method = "{}"
update = ["vp"]
frequencies = {{ from = 6.0, to = 12.0, step = 1.5 }}
iterations = {}
)";
    const int offset = GetParam().longest_offset;
    const Result result =
        invert(Job::from_text(fmt::format(text, -offset, 2 * offset / 60 + 1, method, iterations), scratch_.path()),
               {.out = scratch_ / method, .device = "cpu", .threads = 1, .memory = {}, .quiet = true});
    const GridData found = read_fields(result.directory / "model.h5");
    return {smooth_error(found.fields.at("vp").values) / smooth_error(start_),
            result.misfit.value_or(NAN) / result.misfit_start.value_or(NAN)};
  }

 private:
  static double bell(double distance) { return std::exp(-distance * distance); }

  /// A Gaussian mean along one axis, with a σ of 150 m, which is about two thirds of a wavelength.
  static std::vector<double> blurred(const std::vector<double>& field, int count, int stride) {
    std::vector<double> result;
    for (int node = 0; node < nx * nz; ++node) {
      const int own = node / stride % count;
      double sum = 0.0;
      double weights = 0.0;
      for (int other = 0; other < count; ++other) {
        const double weight = bell(spacing * (other - own) / (std::numbers::sqrt2 * 150.0));
        sum += weight * field[node + (other - own) * stride];
        weights += weight;
      }
      result.push_back(sum / weights);
    }
    return result;
  }

  [[nodiscard]] double smooth_error(std::vector<double> error) const {
    std::ranges::transform(error, truth_, error.begin(), std::minus<>());
    error = blurred(blurred(error, nx, nz), nz, 1);
    return std::sqrt(std::inner_product(error.begin(), error.end(), error.begin(), 0.0));
  }

  void write(const std::string& name, const std::vector<double>& vp) const {
    write_fields(scratch_ / name,
                 {.fields = {{"vp", {{nx, nz}, vp}}}, .spacing = {spacing, spacing}, .origin = {0.0, 0.0}});
  }

  Scratch scratch_;
  std::vector<double> start_;
  std::vector<double> truth_;
};

TEST_P(LensAmongBeds, ReflectionEwiMendsTheBackgroundThatFwiCannot) {
  EXPECT_LT(measured("smooth error left by REWI", left_by("rewi", 6).smooth_error), GetParam().limit);

  // These iterations are for each frequency, and take longer than REWI's. FWI fits the data with misplaced beds, so
  // more of them do not help.
  const Left by_fwi = left_by("fwi", 20);
  EXPECT_GT(measured("smooth error left by FWI", by_fwi.smooth_error), 0.85);
  EXPECT_LT(measured("misfit left by FWI", by_fwi.misfit), 0.15);
}

INSTANTIATE_TEST_SUITE_P(
    Reflections, LensAmongBeds,
    testing::Values(LensCase{"Slow", -0.15, 1500.0, {335, 540, 745, 910, 1080}, 1200, 0.62},
                    LensCase{"FastWithShorterOffsets", 0.12, 1260.0, {300, 480, 660, 840, 985, 1105}, 900, 0.68}),
    testing::PrintToStringParamName());

}  // namespace
}  // namespace anisofwi
