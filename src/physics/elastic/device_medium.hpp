#pragma once

#include "device/buffer.hpp"
#include "physics/elastic/scheme.hpp"

namespace anisofwi::elastic {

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
