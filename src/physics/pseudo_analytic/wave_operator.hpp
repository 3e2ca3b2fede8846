#pragma once

#include <memory>
#include <span>

#include "device/buffer.hpp"
#include "device/grid_fft.hpp"
#include "physics/pseudo_analytic/scheme.hpp"

namespace anisofwi::pseudo_analytic {

using kernels::pseudo_analytic::Stack;

/// Some fields for each shot of a batch.
class FieldStack {
 public:
  static constexpr std::size_t stagger = 80;  ///< Keeps one node's fields out of one cache set.

  FieldStack(Device& device, const Domain& domain, int batch, int fields)
      : stride_(product(batch, domain.size()) + stagger), memory_(device, fields * stride_) {}

  [[nodiscard]] Stack view() const { return {memory_.data(), static_cast<kernels::Index>(stride_)}; }
  [[nodiscard]] float* operator[](int field) const { return view()[field]; }
  void clear() { memory_.clear(); }

 private:
  std::size_t stride_;
  Buffer<float> memory_;
};

/// A wavefield at two levels, and their spectra.
struct Wave {
  static constexpr int fields = 4;
  explicit Wave(const Stack& memory)
      : now(memory[0]), before(memory[1]), spectrum(memory[2]), earlier_spectrum(memory[3]) {}

  float* now;
  float* before;
  float* spectrum;
  float* earlier_spectrum;
};

/// The medium and the symbols on a device, and the parts of a step. One step is `apply` or `apply_transpose`, then any
/// sources subtracted from `result`, then `advance`.
class WaveOperator {
 public:
  WaveOperator(Device& device, const Scheme& scheme, const Workload& workload, int batch);

  /// Puts the shots' windows of the medium on the device.
  void begin(std::span<const int> shots);
  [[nodiscard]] kernels::Extent extent() const {
    return {scheme_.domain.axes[2].length, scheme_.domain.rows(), shots_};
  }
  [[nodiscard]] std::size_t field_bytes() const { return product(sizeof(float), shots_, scheme_.domain.size()); }

  /// After `now` and `before` have been set.
  void resume(const Wave& wave) { fft_->forward(wave.before, wave.earlier_spectrum); }
  void apply(const Wave& wave);
  /// Comes before `begin`, for a workload that has a change. It is multiplied by `factor`, and must outlive this.
  void set_change(const Fields& change, double factor);
  /// As `apply`, plus what the change makes of a forward wave, of which `advance` kept t and `apply` left the spectrum.
  void apply_scattered(const Wave& wave, float* forward_t, const float* forward_spectrum);
  /// Given the spectrum of a forward wave, it also adds to `sums` the derivatives of wave · A forward by ε and δ.
  void apply_transpose(const Wave& wave, const float* forward_spectrum, const Stack& sums);
  [[nodiscard]] float* result() const { return work_[0]; }
  /// `kept` receives the whole of t, unless it is null.
  void advance(Wave& wave, float* kept);

  void correlate_slopes(const float* a, const float* b, float* sum);

 private:
  void upload_medium(int slot, const PerAxis<int>& origin);
  void upload_change(int slot, const PerAxis<int>& origin);
  /// Returns a function that uploads the next of some fields, from a formula of a node's place and its user's node.
  [[nodiscard]] auto uploader(Stack fields, int slot, const PerAxis<int>& origin);
  [[nodiscard]] kernels::pseudo_analytic::Medium change(int first) const {
    return {change_.view().from(first), moves_ ? 1 : 0};
  }
  [[nodiscard]] kernels::pseudo_analytic::Medium medium(int first) const {
    return {medium_.view().from(first), moves_ ? 1 : 0};
  }
  /// Multiplies by `count` symbols, and transforms back into the scratch fields from `first_work`.
  void expand(const float* spectrum, int first_symbol, int count, int first_work);
  /// Transforms `count` scratch fields from the second on, and leaves their sum with the wave's own term in `result`.
  void gather(const Wave& wave, int count);
  void strains_to_result(const Wave& wave);

  Device& device_;
  const Scheme& scheme_;
  Workload workload_;
  bool moves_;
  FieldStack medium_;
  FieldStack change_;
  const Fields* change_on_host_ = nullptr;
  double change_factor_ = 0.0;
  FieldStack symbols_;
  FieldStack work_;
  Buffer<float> row_damping_;
  Buffer<float> lane_damping_;
  Buffer<kernels::pseudo_analytic::RowPair> row_pairs_;
  std::unique_ptr<GridFft> fft_;
  kernels::Extent spectrum_extent_;
  int shots_ = 0;
  int pending_terms_ = 1;  ///< The scratch fields that `advance` is to sum.
};

}  // namespace anisofwi::pseudo_analytic
