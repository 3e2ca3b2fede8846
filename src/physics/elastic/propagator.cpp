
#include "physics/elastic/scheme.hpp"

namespace anisofwi::elastic {
namespace {

namespace k = kernels::elastic;

/// Density needs the displacement one step before a snapshot as well.
int levels_per_snapshot(const Imaging& imaging) {
  return imaging.density ? 2 : 1;
}

k::Taps after_steps(k::Taps taps, int steps) {
  taps.values += product(steps, taps.count);
  return taps;
}

template <int Radius>
class ElasticPropagator final : public Propagator {
 public:
  ElasticPropagator(const Model& model, const Scheme& scheme, Device& device, int batch, const Imaging& imaging,
                    const Storage& storage)
      : model_(model),
        scheme_(scheme),
        padded_(scheme.padded),
        device_(device),
        batch_(batch),
        stride_(scheme.time.stride),
        imaging_(imaging),
        medium_(device, scheme),
        source_series_(device, scheme.source),
        wave_(strips(k::wave_fields, 1)),
        filtered_(strips(k::displacement_fields, 1)),
        adjoint_(strips(k::wave_fields, imaging.gradient)),
        adjoint_before_(strips(k::displacement_fields, imaging.density)),
        snapshots_(strips(k::displacement_fields, storage.snapshots * levels_per_snapshot(imaging))),
        checkpoints_(strips(k::wave_fields, storage.checkpoints)),
        stiffness_image_(strips(k::stiffness_fields, imaging.gradient)),
        density_image_(strips(k::displacement_fields, imaging.density)),
        illumination_(strips(1, imaging.illumination)),
        sources_(device, padded_, PointOperator::Role::sources, stride_),
        receivers_(device, padded_, PointOperator::Role::receivers, stride_),
        recorder_(device, scheme.survey, scheme.time, scheme.outputs(), batch, imaging.gradient) {}

  void begin(std::span<const int> shots) override {
    const Survey& survey = scheme_.survey;
    shots_ = count_of(shots);
    recorder_.begin(shots_, survey.shots[shots.front()].time);

    const int strips = padded_.layout.strips;
    std::vector<PointTerm> sources;
    std::vector<PointTerm> receivers;
    std::vector<kernels::RowRange> active(product(scheme_.time.segments, shots_, strips));
    for (int slot = 0; slot < shots_; ++slot) {
      std::ranges::copy(scheme_.source_terms(shots[slot], slot), std::back_inserter(sources));
      const std::vector<Point>& positions = survey.shots[shots[slot]].receivers;
      for (int component = 0; component < count_of(survey.components); ++component) {
        for (int i = 0; i < count_of(positions); ++i) {
          receivers.push_back(
              {slot, positions[i], field_of(survey.components[component]), recorder_.column(component, slot, i), 1.0});
        }
      }
      const std::vector<kernels::RowRange> rows = scheme_.active_rows(shots[slot]);
      for (int segment = 0; segment < scheme_.time.segments; ++segment) {
        std::copy_n(&rows[product(segment, strips)], strips, &active[product(segment * shots_ + slot, strips)]);
      }
    }
    sources_.assign(sources, shots_, 1);
    receivers_.assign(receivers, shots_, recorder_.columns());
    active_.assign(device_, active);
    restore(none);
    if (imaging_.scatters) adjoint_.clear();
  }

  void forward(int segment, int snapshot, bool record) override {
    const int first_step = segment * stride_;
    const k::Taps sources = sources_.injection(stride_, source_series_.data() + first_step, 1);
    const k::Taps receivers = record ? receivers_.begin_sampling() : k::Taps{};
    const int leading = snapshot != none && imaging_.density ? stride_ - 1 : stride_;
    advance(wave_, segment, leading, sources, receivers);
    if (leading < stride_) {
      copy_displacement(wave_, snapshot_at(snapshot, 1));
      advance(wave_, segment, 1, after_steps(sources, leading), after_steps(receivers, leading));
    }
    if (snapshot != none) copy_displacement(wave_, snapshot_at(snapshot, 0));
    if (record) receivers_.end_sampling(stride_, recorder_.row(first_step));
  }

  void set_change(const Fields& change) override {
    const CoefficientChange staggered(model_, change, padded_, stride_, scheme_.stiffness_scale);
    stiffness_change_.assign(device_, staggered.stiffness);
    if (imaging_.density) buoyancy_change_.assign(device_, staggered.buoyancy);
  }

  // The scattered wave borrows the adjoint's memory. It steps first, so that `filtered_` ends as the forward wave's.
  void scatter(int segment, int snapshot) override {
    const k::Taps receivers = receivers_.begin_sampling();
    advance(adjoint_, segment, stride_, {}, receivers);
    forward(segment, snapshot, false);
    const kernels::Extent extent = padded_.layout.extent(shots_);
    if (imaging_.density) {
      device_.run(k::ScatterDensity{extent, padded_.layout, active_in(segment), snapshot_at(snapshot, 0),
                                    snapshot_at(snapshot, 1), filtered_.data(), buoyancy_change_.data(),
                                    adjoint_.data()});
      device_.run(k::SampleTaps{{receivers.count}, receivers, adjoint_.data(), stride_ - 1});
    }
    receivers_.end_sampling(stride_, recorder_.row(segment * stride_));
    k::Medium change = medium_.view();
    change.stiffness = stiffness_change_.data();
    device_.run(
        k::ScatterStiffness<Radius>{extent, change, active_in(segment), snapshot_at(snapshot, 0), adjoint_.data()});
  }

  void save(int checkpoint) override { device_.copy(checkpoint_at(checkpoint), wave_.data(), state_bytes()); }

  void restore(int checkpoint) override {
    if (checkpoint == none) {
      wave_.clear();
    } else {
      device_.copy(wave_.data(), checkpoint_at(checkpoint), state_bytes());
    }
  }

  void read_records(const DeviceRecords& records) override { recorder_.to_records(records); }

  void begin_adjoint(const DeviceRecords& derivative) override {
    recorder_.from_records(derivative);
    // Like a force, the adjoint source enters the once-integrated equation as a running sum.
    device_.run(
        kernels::SumFromEnd{{recorder_.columns()}, recorder_.row(0), scheme_.time.steps(), recorder_.columns()});
    for (Buffer<float>* buffer : {&adjoint_, &stiffness_image_, &density_image_, &illumination_}) buffer->clear();
  }

  void adjoint(int segment, int snapshot) override {
    const k::Taps sources =
        receivers_.injection(stride_, recorder_.row((segment + 1) * stride_ - 1), -recorder_.columns());
    const kernels::Extent extent = padded_.layout.extent(shots_);
    device_.run(k::ImageStiffness<Radius>{extent, medium_.view(), active_in(segment), snapshot_at(snapshot, 0),
                                          adjoint_.data(), sources, stiffness_image_.data(), illumination_.data()});
    const int leading = imaging_.density ? 1 : 0;
    if (imaging_.density) {
      copy_displacement(adjoint_, adjoint_before_.data());
      advance(adjoint_, segment, 1, sources, {});
      device_.run(k::ImageDensity{extent, padded_.layout, active_in(segment), snapshot_at(snapshot, 0),
                                  snapshot_at(snapshot, 1), adjoint_before_.data(), adjoint_.data(), filtered_.data(),
                                  density_image_.data()});
    }
    if (segment > 0) advance(adjoint_, segment, stride_ - leading, after_steps(sources, leading), {});
  }

  std::vector<double> image(int shot, double scale) override {
    std::vector<double> result;
    result.reserve(ImageLayout(padded_, imaging_).size);
    const auto append = [&](const Buffer<float>& sums, int fields, double factor) {
      if (sums.size() == 0) return;
      std::vector<float> values(padded_.floats_per_shot(fields));
      sums.download(values, shot * values.size());
      for (const float value : values) result.push_back(factor * value);
    };
    const double factor = -scale * recorder_.adjoint_unit() * stride_;
    append(stiffness_image_, k::stiffness_fields, factor * scheme_.stiffness_scale);
    append(density_image_, k::displacement_fields, factor / unit_density);
    append(illumination_, 1, 1.0);
    return result;
  }

 private:
  /// Room for `copies` batches, which share the strips of zeros between them.
  [[nodiscard]] Buffer<float> strips(int fields, int copies) const {
    return {device_, copies > 0 ? padded_.floats(fields, batch_ * copies) : 0};
  }
  [[nodiscard]] float* snapshot_at(int snapshot, int levels_back) const {
    const int index = snapshot * levels_per_snapshot(imaging_) + levels_back;
    return snapshots_.data() + product(index, batch_, padded_.floats_per_shot(k::displacement_fields));
  }
  [[nodiscard]] float* checkpoint_at(int checkpoint) const {
    return checkpoints_.data() + product(checkpoint, batch_, padded_.floats_per_shot(k::wave_fields));
  }
  [[nodiscard]] std::size_t state_bytes() const {
    return product(sizeof(float), shots_, padded_.floats_per_shot(k::wave_fields));
  }
  [[nodiscard]] const kernels::RowRange* active_in(int segment) const {
    return active_.data() + product(segment, shots_, padded_.layout.strips);
  }

  void advance(Buffer<float>& wave, int segment, int steps, const k::Taps& sources, const k::Taps& receivers) {
    device_.run(k::Steps<Radius>{medium_.view(), shots_, steps, wave.data(), filtered_.data(), active_in(segment),
                                 sources, receivers});
  }

  void copy_displacement(const Buffer<float>& wave, float* to) {
    device_.run(k::Snapshot{padded_.layout.extent(shots_), padded_.layout, wave.data(), to});
  }

  const Model& model_;
  const Scheme& scheme_;
  const PaddedGrid& padded_;
  Device& device_;
  int batch_;
  int stride_;
  Imaging imaging_;
  DeviceMedium medium_;
  Buffer<float> source_series_;
  Buffer<float> wave_;
  Buffer<float> filtered_;
  Buffer<float> adjoint_;
  Buffer<float> adjoint_before_;
  Buffer<float> snapshots_;
  Buffer<float> checkpoints_;
  Buffer<float> stiffness_image_;
  Buffer<float> density_image_;
  Buffer<float> illumination_;
  Buffer<float> stiffness_change_;
  Buffer<float> buoyancy_change_;
  Buffer<kernels::RowRange> active_;  ///< [segment][shot][strip]
  PointOperator sources_;
  PointOperator receivers_;
  Recorder recorder_;
  int shots_ = 0;
};

class ElasticPhysics final : public TimePhysics {
 public:
  ElasticPhysics(const Model& model, const Survey& survey, const Wavelet& wavelet, const ElasticOptions& options)
      : model_(model), scheme_(model, survey, wavelet, options) {}

  [[nodiscard]] const TimeGrid& time() const override { return scheme_.time; }
  [[nodiscard]] std::vector<int> nodes() const override { return {scheme_.padded.rows(), scheme_.padded.columns()}; }

  [[nodiscard]] std::string describe() const override { return fmt::format("order {}", 2 * scheme_.padded.radius); }

  [[nodiscard]] double node_updates(int shot) const override {
    double rows = 0.0;
    for (const kernels::RowRange& range : scheme_.active_rows(shot)) rows += range.end - range.first;
    return rows * kernels::strip_width * scheme_.time.stride;
  }

  [[nodiscard]] Footprint footprint(const Imaging& imaging) const override {
    const PaddedGrid& padded = scheme_.padded;
    const Survey& survey = scheme_.survey;
    const auto bytes = [&](int fields) { return static_cast<double>(sizeof(float) * padded.floats_per_shot(fields)); };
    int fields = k::wave_fields + k::displacement_fields;
    if (imaging.gradient) fields += k::wave_fields + k::stiffness_fields;
    if (imaging.density) fields += 2 * k::displacement_fields;
    if (imaging.illumination) fields += 1;

    const double closing_strips = bytes(fields + k::wave_fields + k::displacement_fields) / padded.layout.strips;
    Footprint footprint{
        .shared = (imaging.scatters ? 2 : 1) * bytes(k::stiffness_fields + k::displacement_fields) + closing_strips,
        .per_shot =
            bytes(fields) + PointOperator::bytes(padded, 2, scheme_.time.stride) +
            PointOperator::bytes(padded, survey.components.size() * survey.most_receivers(), scheme_.time.stride) +
            static_cast<double>(product(sizeof(kernels::RowRange), scheme_.time.segments, padded.layout.strips)),
        .snapshot = bytes(k::displacement_fields * levels_per_snapshot(imaging)),
        .checkpoint = bytes(k::wave_fields),
        .image = imaging.gradient ? 2.0 * bytes(k::stiffness_fields + k::displacement_fields) : 0.0,
        .host_shared = bytes(k::stiffness_fields + k::displacement_fields)};
    Recorder::add_footprint(footprint, survey, scheme_.time, imaging.gradient);
    return footprint;
  }

  [[nodiscard]] std::unique_ptr<Propagator> make_propagator(Device& device, int batch, const Imaging& imaging,
                                                            const Storage& storage) const override {
    if (scheme_.padded.radius == 2)
      return std::make_unique<ElasticPropagator<2>>(model_, scheme_, device, batch, imaging, storage);
    return std::make_unique<ElasticPropagator<4>>(model_, scheme_, device, batch, imaging, storage);
  }

  [[nodiscard]] Sensitivity sensitivity(const std::vector<double>& image, const Imaging& imaging) const override {
    const PaddedGrid& padded = scheme_.padded;
    const ImageLayout layout(padded, imaging);
    const std::span<const double> sums(image);
    Sensitivity result;
    result.gradient = gradient_at_nodes(model_, padded, sums.first(layout.density),
                                        sums.subspan(layout.density, layout.illumination - layout.density));
    if (imaging.illumination) result.illumination = illumination_at_nodes(sums.subspan(layout.illumination));
    return result;
  }

 private:
  /// Strain energy, times the square of stiffness: the pseudo-Hessian of a relative change in the model. An edge node
  /// also stands for the layer that repeats it.
  [[nodiscard]] Field illumination_at_nodes(std::span<const double> energy) const {
    const PaddedGrid& padded = scheme_.padded;
    Field result(model_.grid.size());
    for (int row = 0; row < padded.rows(); ++row) {
      for (int column = 0; column < padded.columns(); ++column) {
        const double cells = padded.x_weight(kernels::to_node, row) * padded.z_weight(kernels::to_node, column);
        result[padded.user_node(row, column)] += cells * energy[padded.offset(row, column, 0, 1)];
      }
    }
    for (std::size_t i = 0; i < result.size(); ++i) result[i] *= square(stiffness_of(model_.node(i)).c33);
    return result;
  }

  const Model& model_;
  Scheme scheme_;
};

}  // namespace
}  // namespace anisofwi::elastic

namespace anisofwi {

std::unique_ptr<TimePhysics> make_elastic_physics(const Model& model, const Survey& survey, const Wavelet& wavelet,
                                                  const ElasticOptions& options) {
  return std::make_unique<elastic::ElasticPhysics>(model, survey, wavelet, options);
}

}  // namespace anisofwi
