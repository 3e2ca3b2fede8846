#include "io/hdf5.hpp"
#include "tests/support/experiment.hpp"
#include "tests/support/field_jobs.hpp"

namespace anisofwi {
namespace {

constexpr int columns = 71;
constexpr int rows = 36;

/// A flat reflector between the nodes at 480 and 500 m, under VTI rock.
class Migrating : public FieldJobs, public testing::WithParamInterface<const char*> {
 protected:
  Migrating() {
    std::vector<float> vp(product(columns, rows));
    for (std::size_t i = 0; i < vp.size(); ++i) vp[i] = i % rows < 25 ? 2400.0F : 2700.0F;
    scratch.write_floats("vp.bin", vp);
  }

  static std::string reflection(const std::string& physics) {
    const bool is_elastic = physics == "elastic";
    return fmt::format(R"(physics = "{}"
grid = {{ nx = 71, nz = 36, dx = 20.0 }}
truth = {{ vp = "vp.bin", vs = 1500.0, epsilon = 0.2, delta = 0.1 }}
model = {{ vp = 2400.0, vs = 1500.0, epsilon = 0.2, delta = 0.1 }}
wavelet.ricker = 10.0
migration.offsets = 4
[survey]
sources = {{ x = 100.0, z = 20.0, step = 150.0, count = 9 }}
receivers = {{ x = 0.0, z = 20.0, step = 20.0, count = 71 }}
{}
{}
)",
                       physics, physics == "helmholtz" ? "" : "duration = 0.95\ndt = 0.004",
                       is_elastic ? "force = 'explosion'\nrecord = ['p']"
                                  : (physics == "helmholtz" ? "" : "[numerics]\nabsorbing_nodes = 20"));
  }

  [[nodiscard]] double flatness(const Keys& keys) const {
    return nlohmann::json::parse(migrate(job(reflection(GetParam()), keys), into("image")).summary)["flatness"];
  }

  /// Of the image's largest value below the sources, in the middle.
  [[nodiscard]] double depth_of_peak() const {
    const std::vector<double> image = hdf5::Group::open_file(scratch / "image/image.h5").read_doubles("image");
    const auto column = image.begin() + std::ptrdiff_t{rows} * (columns / 2);
    return 20.0 * static_cast<double>(std::max_element(column + 8, column + rows) - column);
  }
};

TEST_P(Migrating, TheRightModelPlacesAReflectorAndFlattensItsGathers) {
  const double right = measured("flatness in the right model", flatness({}));
  EXPECT_NEAR(depth_of_peak(), 490.0, 11.0);
  const hdf5::Group file = hdf5::Group::open_file(scratch / "image/image.h5");
  EXPECT_EQ(file.shape("gathers"), (hdf5::Shape{4, columns, rows}));
  std::vector<double> sum(product(columns, rows));
  const std::vector<double> gathers = file.read_doubles("gathers");
  for (std::size_t i = 0; i < gathers.size(); ++i) sum[i % sum.size()] += gathers[i];
  EXPECT_LT(relative_difference(sum, file.read_doubles("image")), 1e-6);
  EXPECT_LT(measured("without the anisotropy", flatness({"model.epsilon=0", "model.delta=0"})), 0.8 * right);
}

INSTANTIATE_TEST_SUITE_P(EachPhysics, Migrating, testing::Values("elastic", "pseudo-analytic", "helmholtz"),
                         [](const auto& test) {
                           return std::string(test.param).substr(0, std::string(test.param).find('-'));
                         });

}  // namespace
}  // namespace anisofwi
