#pragma once

#include <optional>
#include <vector>

#include "device/buffer.hpp"
#include "physics/earliest_arrivals.hpp"
#include "physics/elastic/coefficients.hpp"
#include "physics/elastic/elastic.hpp"
#include "physics/elastic/point_operator.hpp"
#include "physics/recorder.hpp"

namespace anisofwi::elastic {

/// Everything on the host that defines the discrete problem, and the units that keep the kernels' numbers near 1.
struct Scheme {
  Scheme(const Model& model, const Survey& shots, const Wavelet& wavelet, const ElasticOptions& options);

  /// The rows that a shot's steps compute, as [segment][strip].
  [[nodiscard]] std::vector<kernels::RowRange> active_rows(int shot) const;
  /// What drives a shot. `slot` is its place in a batch; all shots take column 0 of `source`.
  [[nodiscard]] std::vector<PointTerm> source_terms(int shot, int slot) const;
  [[nodiscard]] std::vector<Recorder::Output> outputs() const;

  const Survey& survey;
  PaddedGrid padded;
  Coefficients coefficients;
  TimeGrid time;
  double stiffness_scale;  ///< A kernel's stiffness per Pa.
  std::vector<float> source;
  double unit_displacement = 0.0;  ///< In m.
  std::optional<EarliestArrivals> arrivals;
};

/// The wave field that a component is sampled from.
int field_of(Component component);

/// Where each kind of sum starts in a shot's image, and where the image ends.
struct ImageLayout {
  ImageLayout(const PaddedGrid& padded, const Imaging& imaging);
  std::size_t density;
  std::size_t illumination;
  std::size_t size;
};

/// A scheme's coefficients and boundary tables in a device's memory.
class DeviceMedium {
 public:
  DeviceMedium(Device& device, const Scheme& scheme)
      : stiffness_(device, scheme.coefficients.stiffness),
        buoyancy_(device, scheme.coefficients.buoyancy),
        x_layer_(device, scheme.padded.x_layer_table()),
        z_layer_(device, scheme.padded.z_layer_table()),
        surface_(device, scheme.padded.surface_table()),
        view_(scheme.padded.medium()) {
    view_.stiffness = stiffness_.data();
    view_.buoyancy = buoyancy_.data();
    view_.uniform_density = scheme.coefficients.uniform_density;
    view_.x_layer = x_layer_.data();
    view_.z_layer = z_layer_.data();
    view_.surface = surface_.data();
  }

  [[nodiscard]] const kernels::elastic::Medium& view() const { return view_; }

 private:
  Buffer<float> stiffness_;
  Buffer<float> buoyancy_;
  Buffer<float> x_layer_;
  Buffer<float> z_layer_;
  Buffer<float> surface_;
  kernels::elastic::Medium view_;
};

}  // namespace anisofwi::elastic
