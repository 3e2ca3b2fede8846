// A whole physics in one file. Waves run along straight rays, and an absorption α weakens them:
//
//   p(t) = exp(−A)·w(t − T),   with T = ∫ ds / vp and A = ∫ α ds from the source to the receiver.
#include <complex>

#include "core/vectors.hpp"
#include "physics/physics.hpp"

namespace anisofwi {
namespace {

const Property absorption =
    declare_property({"absorption", Quantity::magnitude, "1/m", 0.0, 1.0, "α of the toy physics."});

/// The scheme for one model. The whole run is one segment, and it is computed on the host.
class Rays final : public TimePhysics {
 public:
  struct Trace {
    std::vector<std::size_t> nodes;  ///< One for each equal piece of the ray.
    double piece;                    ///< In m.
    std::vector<float> samples;
    std::vector<double> rates;  ///< dp/dt
  };

  Rays(const Setup& setup, const Model& model) : survey(setup.survey), setup_(setup), model_(model) {
    time_ = {.step = survey.end_time(), .segments = 1, .highest_frequency = setup.wavelet.highest_frequency};
  }

  [[nodiscard]] const TimeGrid& time() const override { return time_; }
  [[nodiscard]] std::vector<int> nodes() const override { return {model_.grid.x.count, model_.grid.z.count}; }
  [[nodiscard]] double node_updates(int /*shot*/) const override { return 1.0 * pieces() * survey.most_receivers(); }
  [[nodiscard]] std::string describe() const override { return fmt::format("{} pieces per ray", pieces()); }
  [[nodiscard]] Footprint footprint(const Imaging& /*imaging*/) const override { return {.image = 16.0 * size()}; }
  [[nodiscard]] std::unique_ptr<Propagator> make_propagator(Device& device, int batch, const Imaging& imaging,
                                                            const Storage& storage) const override;

  /// An image is ∂misfit/∂slowness, and then ∂misfit/∂α.
  [[nodiscard]] Sensitivity sensitivity(const std::vector<double>& image, const Imaging& /*imaging*/) const override {
    Gradient gradient = zero_gradient(model_);
    for (int i = 0; i < size(); ++i) {
      gradient[Property::vp][i] = -image[i] / square(model_.value(Property::vp, i));
      gradient[absorption][i] = image[size() + i];
    }
    return {gradient, {}};
  }

  [[nodiscard]] int size() const { return static_cast<int>(model_.grid.size()); }

  [[nodiscard]] Trace trace(const Shot& shot, const Point& receiver) const {
    const Point& source = shot.source;
    Trace result{{}, std::hypot(receiver.x - source.x, receiver.z - source.z) / pieces(), {}, {}};
    double delay = 0.0;
    double loss = 0.0;
    for (int piece = 0; piece < pieces(); ++piece) {
      const auto nearest = [&](const Axis& axis, double from, double to) {
        return static_cast<int>(std::lround(axis.node_of(std::lerp(from, to, (piece + 0.5) / pieces()))));
      };
      const Grid& grid = model_.grid;
      result.nodes.push_back(grid.index(nearest(grid.x, source.x, receiver.x), nearest(grid.z, source.z, receiver.z)));
      delay += result.piece / model_.value(Property::vp, result.nodes.back());
      loss += result.piece * model_.value(absorption, result.nodes.back());
    }

    const double step = 0.5 / shot.time.end();
    std::vector<std::complex<double>> spectrum(static_cast<std::size_t>(time_.highest_frequency / step));
    for (int k = 0; k < count_of(spectrum); ++k)
      spectrum[k] = 2.0 * step * std::exp(-loss) * setup_.wavelet.spectrum(k * step);
    for (int n = 0; n < shot.time.samples; ++n) {
      const std::complex<double> turn = std::polar(1.0, 2.0 * pi * step * (shot.time.at(n) - delay));
      std::complex<double> value;
      std::complex<double> rate;
      for (int k = count_of(spectrum) - 1; k >= 0; --k) {
        value = value * turn + spectrum[k];
        rate = rate * turn + spectrum[k] * std::complex(0.0, 2.0 * pi * k * step);
      }
      result.samples.push_back(static_cast<float>(value.real()));
      result.rates.push_back(rate.real());
    }
    return result;
  }

  const Survey& survey;

 private:
  [[nodiscard]] int pieces() const { return setup_.physics.settings.whole("pieces"); }

  const Setup& setup_;
  const Model& model_;
  TimeGrid time_;
};

/// With no wavefield to step through or to store, it does all its work when records come and go.
class RayPropagator final : public Propagator {
 public:
  RayPropagator(const Rays& rays, Device& device) : rays_(rays), device_(device) {}

  void begin(std::span<const int> shots) override { shots_.assign(shots.begin(), shots.end()); }
  void forward(int /*segment*/, int /*snapshot*/, bool /*record*/) override {}
  void save(int /*checkpoint*/) override {}
  void restore(int /*checkpoint*/) override {}
  void adjoint(int /*segment*/, int /*snapshot*/) override {}

  void read_records(const DeviceRecords& records) override {
    for (int slot = 0; slot < count_of(shots_); ++slot) {
      const Shot& shot = rays_.survey.shots[shots_[slot]];
      std::vector<float> traces(product(records.receivers, records.pitch));
      for (int i = 0; i < count_of(shot.receivers); ++i)
        std::ranges::copy(rays_.trace(shot, shot.receivers[i]).samples, &traces[product(i, records.pitch)]);
      device_.upload(records.traces(slot), traces.data(), sizeof(float) * traces.size());
    }
  }

  void begin_adjoint(const DeviceRecords& derivative) override {
    sources_.clear();
    for (const int shot : shots_)
      sources_.push_back(download_record(device_, derivative, count_of(sources_), rays_.survey.shots[shot]));
  }

  [[nodiscard]] std::vector<double> image(int slot, double scale) override {
    const Shot& shot = rays_.survey.shots[shots_[slot]];
    std::vector<double> sums(product(2, rays_.size()));
    const float* source = sources_[slot].data();
    for (const Point& receiver : shot.receivers) {
      const Rays::Trace trace = rays_.trace(shot, receiver);
      double by_delay = 0.0;
      double by_loss = 0.0;
      for (int n = 0; n < shot.time.samples; ++n, ++source) {
        by_delay -= scale * *source * trace.rates[n];
        by_loss -= scale * *source * trace.samples[n];
      }
      for (const std::size_t node : trace.nodes) {
        sums[node] += trace.piece * by_delay;
        sums[rays_.size() + node] += trace.piece * by_loss;
      }
    }
    return sums;
  }

 private:
  const Rays& rays_;
  Device& device_;
  std::vector<int> shots_;
  std::vector<Record> sources_;
};

std::unique_ptr<Propagator> Rays::make_propagator(Device& device, int /*batch*/, const Imaging& /*imaging*/,
                                                  const Storage& /*storage*/) const {
  return std::make_unique<RayPropagator>(*this, device);
}

PhysicsFactory ray_operators(const Setup& setup) {
  return [&setup](const Model& model) { return std::make_unique<Rays>(setup, model); };
}

Setup ray_probe() {
  const Grid grid{{5, 50.0}, {}, {4, 50.0}};
  const Model model{grid, {{Property::vp, Field(grid.size(), 2000.0)}, {absorption, Field(grid.size(), 4e-3)}}};
  const Shot shot{{0.0, 0.0, 20.0}, {{200.0, 0.0, 130.0}}, {60, 0.004}};
  return {physics_registry().make("rays"), model, {{shot}, {Component::p}, {}}, ricker_wavelet(10.0, 0.1)};
}

Physics rays() {
  const auto usual_absorption = [](const Thomsen<double>& /*node*/) { return 1e-3; };
  return {.name = "rays",
          .waves = "straight rays in isotropic rock",
          .fields = {{Property::vp}, {absorption, usual_absorption, "0.001 per m"}},
          .parameterizations = {Parameterization::thomsen},
          .usual_update = {Property::vp},
          .components = {Component::p},
          .usual_components = {Component::p},
          .keys = {{"pieces", type::whole(1, 1000), 40.0, "A ray is cut into so many."}},
          .nodes_per_wavelength = [](const Settings& /*numerics*/) { return 2.0; },
          .operators = ray_operators,
          .self_check = {ray_probe}};
}

const bool rays_are_registered = physics_registry().add(rays());

}  // namespace
}  // namespace anisofwi
