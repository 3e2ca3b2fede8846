
#include "physics/pseudo_analytic/point_map.hpp"
#include "physics/pseudo_analytic/scattering_angle.hpp"
#include "physics/pseudo_analytic/wave_operator.hpp"
#include "physics/recorder.hpp"

namespace anisofwi::pseudo_analytic {
namespace {

constexpr int levels_per_checkpoint = 2;

/// Step n samples level n, takes the sources of level n, and makes level n + 1; the adjoint's makes level n − 1. A
/// snapshot is of the first step of its segment.
class PurePPropagator final : public Propagator {
 public:
  PurePPropagator(const Scheme& scheme, Device& device, int batch, const Imaging& imaging, const Storage& storage)
      : scheme_(scheme),
        domain_(scheme.domain),
        device_(device),
        imaging_(imaging),
        workload_(scheme, imaging),
        operator_(device, scheme, workload_, batch),
        forward_memory_(device, domain_, batch, Wave::fields),
        adjoint_memory_(device, domain_, batch, imaging.gradient ? Wave::fields : 0),
        sums_(device, domain_, batch, workload_.sums),
        snapshots_(device, domain_, batch, storage.snapshots * workload_.snapshot),
        checkpoints_(device, domain_, batch, storage.checkpoints * levels_per_checkpoint),
        wave_(forward_memory_.view()),
        adjoint_(imaging.gradient ? adjoint_memory_.view() : Stack{}),
        source_series_(device, scheme.source),
        sources_(device, domain_),
        receivers_(device, domain_),
        recorder_(device, scheme.survey, scheme.time, {{{0.0, false}, scheme.unit_pressure}}, batch, imaging.gradient) {
  }

  void begin(std::span<const int> shots) override {
    shots_.assign(shots.begin(), shots.end());
    recorder_.begin(count_of(shots), scheme_.survey.shots[shots.front()].time);
    operator_.begin(shots);
    std::vector<PointTerm> sources;
    std::vector<PointTerm> receivers;
    const double share = domain_.axes[2].mirrored ? 0.5 : 1.0;  // A receiver and its image each hear the whole wave.
    for (int slot = 0; slot < count_of(shots); ++slot) {
      const Shot& shot = scheme_.survey.shots[shots[slot]];
      const PerAxis<int>& origin = domain_.origins[shots[slot]];
      sources.push_back({slot, origin, shot.source, 0, 1.0});
      for (int i = 0; i < count_of(shot.receivers); ++i) {
        receivers.push_back({slot, origin, shot.receivers[i], recorder_.column(0, slot, i), share});
      }
    }
    sources_.assign(sources, 1);
    receivers_.assign(receivers, recorder_.columns());
    restore(none);
    if (imaging_.scatters) adjoint_memory_.clear();
  }

  void forward(int segment, int snapshot, bool record) override {
    const int first = segment * scheme_.time.stride;
    for (int step = first; step < first + scheme_.time.stride; ++step) {
      if (record) receivers_.sample(wave_.now, recorder_.row(step));
      operator_.apply(wave_);
      sources_.subtract(source_series_.data() + step, operator_.result());
      const bool keeps = snapshot != none && step == first;
      if (keeps && workload_.anisotropy) copy(kept_spectrum(snapshot), wave_.spectrum);
      if (keeps && workload_.slopes) copy(kept_wave(snapshot), wave_.now);
      operator_.advance(wave_, keeps ? kept(snapshot)[0] : nullptr);
    }
  }

  void set_change(const Fields& change) override { operator_.set_change(change, scheme_.time.stride); }

  // The scattered wave borrows the adjoint's memory.
  void scatter(int segment, int snapshot) override {
    forward(segment, snapshot, false);
    const int first = segment * scheme_.time.stride;
    for (int step = first; step < first + scheme_.time.stride; ++step) {
      receivers_.sample(adjoint_.now, recorder_.row(step));
      step == first ? operator_.apply_scattered(adjoint_, kept(snapshot)[0], kept_spectrum(snapshot))
                    : operator_.apply(adjoint_);
      operator_.advance(adjoint_, nullptr);
    }
  }

  void save(int checkpoint) override {
    copy(checkpoints_[levels_per_checkpoint * checkpoint], wave_.now);
    copy(checkpoints_[levels_per_checkpoint * checkpoint + 1], wave_.before);
  }

  void restore(int checkpoint) override {
    if (checkpoint == none) {
      forward_memory_.clear();
      return;
    }
    copy(wave_.now, checkpoints_[levels_per_checkpoint * checkpoint]);
    copy(wave_.before, checkpoints_[levels_per_checkpoint * checkpoint + 1]);
    operator_.resume(wave_);
  }

  void read_records(const DeviceRecords& records) override { recorder_.to_records(records); }

  void begin_adjoint(const DeviceRecords& derivative) override {
    recorder_.from_records(derivative);
    adjoint_memory_.clear();
    sums_.clear();
  }

  void adjoint(int segment, int snapshot) override {
    const int first = segment * scheme_.time.stride;
    for (int step = first + scheme_.time.stride - 1; step >= first; --step) {
      if (step == first) {
        float* illumination = imaging_.illumination ? sums_[workload_.image - 1] : nullptr;
        device_.run(kernels::pseudo_analytic::Correlate{operator_.extent(), 1, adjoint_.now, kept(snapshot),
                                                        sums_.view(), illumination});
        if (workload_.slopes) operator_.correlate_slopes(kept_wave(snapshot), adjoint_.now, sums_[workload_.image]);
      }
      operator_.apply_transpose(adjoint_, step == first && workload_.anisotropy ? kept_spectrum(snapshot) : nullptr,
                                sums_.view().from(1));
      receivers_.subtract(recorder_.row(step), operator_.result());
      operator_.advance(adjoint_, nullptr);
    }
  }

  std::vector<double> image(int shot, double scale) override {
    const std::size_t nodes = domain_.grid.size();
    const double factor = -scale * recorder_.adjoint_unit() * scheme_.time.stride;
    std::vector<double> result(workload_.image * nodes);
    for (int field = 0; field < workload_.image; ++field) {
      double* sums = &result[field * nodes];
      if (field == 0 && workload_.slopes) {
        add_filtered_image(shot, 2.0 * factor, sums);
        continue;
      }
      const bool is_illumination = imaging_.illumination && field == workload_.image - 1;
      const double weight = is_illumination ? 1.0 : (field == 0 ? 2.0 : 1.0) * factor;
      const std::vector<float> values = download(field, shot);
      const float* next = values.data();
      domain_.for_each_node(domain_.origins[shots_[shot]],
                            [&](const auto& /*place*/, std::size_t user) { sums[user] += weight * *next++; });
    }
    return result;
  }

 private:
  void copy(float* to, const float* from) { device_.copy(to, from, operator_.field_bytes()); }
  [[nodiscard]] Stack kept(int snapshot) const { return snapshots_.view().from(snapshot * workload_.snapshot); }
  [[nodiscard]] float* kept_spectrum(int snapshot) const { return kept(snapshot)[1]; }
  [[nodiscard]] float* kept_wave(int snapshot) const { return kept(snapshot)[workload_.snapshot - 1]; }

  [[nodiscard]] std::vector<float> download(int field, int shot) const {
    std::vector<float> values(domain_.size());
    device_.download(values.data(), sums_[field] + shot * values.size(), sizeof(float) * values.size());
    return values;
  }

  /// One of the sums on the shot's window, without the layers.
  [[nodiscard]] Field in_window(int field, int shot) const {
    const auto& [x, y, z] = domain_.axes;
    const Grid window = domain_.window();
    const std::vector<float> values = download(field, shot);
    Field result(window.size());
    for (int column = 0; column < x.window * y.window; ++column) {
      const float* from =
          &values[product((x.before + column / y.window) * y.length + y.before + column % y.window, z.length) +
                  z.before];
      for (int iz = 0; iz < z.window; ++iz)
        result[product(column, z.window) + iz] = from[iz] + (z.mirrored && iz > 0 ? from[-iz] : 0.0F);
    }
    return result;
  }

  void add_filtered_image(int shot, double weight, double* sums) const {
    const Grid window = domain_.window();
    ScatteringParts parts(in_window(0, shot), in_window(workload_.image, shot));
    const Field image =
        imaging_.velocity == VelocityImage::reflectivity
            ? std::move(parts.backward)
            : long_wavelength_part(window, std::move(parts), scheme_.tuning.typical_speed / scheme_.tuning.frequency);
    const PerAxis<int>& origin = domain_.origins[shots_[shot]];
    for (int column = 0; column < window.x.count * window.y.count; ++column) {
      double* to = sums + domain_.grid.index(origin[0] + column / window.y.count, origin[1] + column % window.y.count,
                                             origin[2]);
      for (int iz = 0; iz < window.z.count; ++iz) to[iz] += weight * image[product(column, window.z.count) + iz];
    }
  }

  const Scheme& scheme_;
  const Domain& domain_;
  Device& device_;
  Imaging imaging_;
  Workload workload_;
  WaveOperator operator_;
  FieldStack forward_memory_;
  FieldStack adjoint_memory_;
  FieldStack sums_;  ///< Those of the image, then the slopes'.
  FieldStack snapshots_;
  FieldStack checkpoints_;
  Wave wave_;
  Wave adjoint_;
  Buffer<float> source_series_;
  PointMap sources_;
  PointMap receivers_;
  Recorder recorder_;
  std::vector<int> shots_;
};

class PseudoAnalyticPhysics final : public TimePhysics {
 public:
  PseudoAnalyticPhysics(const Model& model, const Survey& survey, const Wavelet& wavelet, const Tuning& tuning,
                        const PseudoAnalyticOptions& options)
      : scheme_(model, survey, wavelet, tuning, options) {}

  [[nodiscard]] const TimeGrid& time() const override { return scheme_.time; }

  [[nodiscard]] std::vector<int> nodes() const override {
    const auto& [x, y, z] = scheme_.domain.axes;
    return scheme_.dimensions() == 3 ? std::vector{x.length, y.length, z.length} : std::vector{x.length, z.length};
  }

  [[nodiscard]] double node_updates(int /*shot*/) const override {
    return static_cast<double>(scheme_.domain.size()) * scheme_.time.steps();
  }

  [[nodiscard]] std::string describe() const override {
    const bool is_reciprocal = !scheme_.axis || scheme_.terms.directions.empty();
    return fmt::format("{} transforms per step{}", transforms_per_step(),
                       is_reciprocal ? "" : ", not reciprocal without numerics.self_adjoint");
  }

  [[nodiscard]] int transforms_per_step() const override { return Workload(scheme_, {}).transforms_per_step(); }

  [[nodiscard]] Footprint footprint(const Imaging& imaging) const override {
    const Domain& domain = scheme_.domain;
    const Workload workload(scheme_, imaging);
    const auto field = static_cast<double>(sizeof(float) * (domain.size() + FieldStack::stagger));
    constexpr double transform = 1.2;  // A plan's work area, with its padding.
    const Shot& busiest =
        *std::ranges::max_element(scheme_.survey.shots, {}, [](const Shot& shot) { return shot.receivers.size(); });
    const double points = PointMap::bytes(domain, busiest.receivers) + PointMap::bytes(domain, {busiest.source});
    const int own_medium = domain.moves() ? workload.medium + workload.change : 0;

    Footprint footprint{
        .shared = field * (workload.symbols + workload.medium + workload.change - own_medium) + 32.0 * domain.rows() +
                  sizeof(float) * count_of(scheme_.source),
        .per_shot = field * ((imaging.gradient ? 2 : 1) * Wave::fields + workload.work + workload.sums + own_medium +
                             transform) +
                    points,
        .snapshot = field * workload.snapshot,
        .checkpoint = field * levels_per_checkpoint,
        .image = static_cast<double>(product(sizeof(double), workload.image, domain.grid.size())),
        .host_per_worker = field + points + (workload.slopes ? long_wavelength_bytes(domain.window()) : 0.0)};
    Recorder::add_footprint(footprint, scheme_.survey, scheme_.time, imaging.gradient);
    return footprint;
  }

  [[nodiscard]] std::unique_ptr<Propagator> make_propagator(Device& device, int batch, const Imaging& imaging,
                                                            const Storage& storage) const override {
    return std::make_unique<PurePPropagator>(scheme_, device, batch, imaging, storage);
  }

  /// An image is `Workload::image` fields on the user's grid: ∂misfit/∂ln vp, ∂misfit/∂ε, ∂misfit/∂δ and illumination.
  [[nodiscard]] Sensitivity sensitivity(const std::vector<double>& image, const Imaging& imaging) const override {
    const Field& vp = scheme_.model.stored.at(Property::vp);
    const auto size = static_cast<std::ptrdiff_t>(vp.size());
    Sensitivity result{zero_gradient(scheme_.model), {}};
    std::ranges::transform(vp, image, result.gradient.at(Property::vp).begin(),
                           [](double v, double sum) { return sum / v; });
    if (imaging.anisotropy) {
      std::copy_n(image.begin() + size, size, result.gradient.at(Property::epsilon).begin());
      std::copy_n(image.begin() + 2 * size, size, result.gradient.at(Property::delta).begin());
    }
    // Σ (A p)² is the pseudo-Hessian of a relative change in vp, and bounds those of ε and δ.
    if (imaging.illumination) result.illumination.assign(image.end() - size, image.end());
    return result;
  }

 private:
  Scheme scheme_;
};

}  // namespace
}  // namespace anisofwi::pseudo_analytic

namespace anisofwi {

PhysicsFactory pseudo_analytic_physics(const Model& start, const Survey& survey, const Wavelet& wavelet,
                                       const PseudoAnalyticOptions& options) {
  return
      [&survey, &wavelet, options,
       tuning = pseudo_analytic::Tuning(start, wavelet, options.whole_grid.value_or(start.grid))](const Model& model) {
        return std::make_unique<pseudo_analytic::PseudoAnalyticPhysics>(model, survey, wavelet, tuning, options);
      };
}

}  // namespace anisofwi
