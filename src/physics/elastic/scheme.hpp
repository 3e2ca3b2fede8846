#pragma once

#include <optional>
#include <vector>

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

}  // namespace anisofwi::elastic
