#include "physics/pseudo_analytic/wave_operator.hpp"

#include <utility>

namespace anisofwi::pseudo_analytic {
namespace {

namespace k = kernels::pseudo_analytic;

/// The symbols of the wave at its two levels come first.
constexpr int first_term_symbol = 2;

template <template <int> class Kernel, class... Arguments>
void run_in(int dimensions, Device& device, const Arguments&... arguments) {
  if (dimensions == 2) {
    device.run(Kernel<2>{arguments...});
  } else {
    device.run(Kernel<3>{arguments...});
  }
}

}  // namespace

auto WaveOperator::uploader(Stack fields, int slot, const PerAxis<int>& origin) {
  return [=, this, field = 0, values = std::vector<float>(scheme_.domain.size())](const auto& formula) mutable {
    float* next = values.data();
    scheme_.domain.for_each_node(origin, [&](const PerAxis<int>& place, std::size_t user) {
      *next++ = static_cast<float>(formula(place, user));
    });
    device_.upload(fields[field++] + slot * values.size(), values.data(), sizeof(float) * values.size());
  };
}

WaveOperator::WaveOperator(Device& device, const Scheme& scheme, const Workload& workload, int batch)
    : device_(device),
      scheme_(scheme),
      workload_(workload),
      moves_(scheme.domain.moves()),
      medium_(device, scheme.domain, moves_ ? batch : 1, workload.medium),
      change_(device, scheme.domain, moves_ ? batch : 1, workload.change),
      symbols_(device, scheme.domain, 1, workload.symbols),
      work_(device, scheme.domain, batch, workload.work) {
  const auto& [x, y, z] = scheme.domain.axes;
  std::vector<float> across;
  for (const double in_x : x.damping) {
    for (const double in_y : y.damping) across.push_back(static_cast<float>((in_x + in_y) * scheme.time.step));
  }
  std::vector<float> downward(z.length);
  std::ranges::transform(z.damping, downward.begin(),
                         [&](double in_z) { return static_cast<float>(in_z * scheme.time.step); });
  row_damping_ = Buffer<float>(device, across);
  lane_damping_ = Buffer<float>(device, downward);
  if (!moves_) upload_medium(0, scheme.domain.origins.front());
}

void WaveOperator::begin(std::span<const int> shots) {
  const Domain& domain = scheme_.domain;
  for (int slot = 0; slot < count_of(shots) && moves_; ++slot) {
    upload_medium(slot, domain.origins[shots[slot]]);
    if (change_on_host_ != nullptr) upload_change(slot, domain.origins[shots[slot]]);
  }
  if (fft_ && shots_ == count_of(shots)) return;
  shots_ = count_of(shots);
  fft_.reset();
  fft_ = device_.plan_grid_fft({{domain.axes[0].length, domain.axes[1].length, domain.axes[2].length / 2}, shots_});
  const SpectrumLayout layout(scheme_, fft_->reverses_axes());
  spectrum_extent_ = layout.extent(shots_);
  if (row_pairs_.size() > 0) return;

  int field = 0;
  for (const Symbol& symbol : symbols_of(scheme_, workload_)) {
    device_.upload(symbols_[field++], layout.tabulate(symbol).data(), sizeof(float) * domain.size());
  }
  row_pairs_ = Buffer<k::RowPair>(device_, layout.row_pairs());
}

void WaveOperator::upload_medium(int slot, const PerAxis<int>& origin) {
  using Place = const PerAxis<int>&;
  const NodeReader& node = scheme_.node;
  auto add = uploader(medium_.view(), slot, origin);
  add([&](Place place, std::size_t user) { return scheme_.step_factor(place, user); });
  for (int term = 1; term < workload_.terms; ++term) {
    add([&](Place, std::size_t user) { return scheme_.terms.weight(scheme_.terms.directions[term - 1], node(user)); });
  }
  if (workload_.terms == workload_.medium) return;
  add([&](Place, std::size_t user) { return 2.0 * node(user).epsilon; });
  add([&](Place, std::size_t user) { return node(user).delta; });
  for (int i = 0; i < scheme_.dimensions(); ++i) {
    add([&](Place place, std::size_t user) { return scheme_.axis_at(place, user)[kernel_axes[i]]; });
  }
}

void WaveOperator::set_change(const Fields& change, double factor) {
  change_on_host_ = &change;
  change_factor_ = factor;
  if (!moves_) upload_change(0, scheme_.domain.origins.front());
}

void WaveOperator::upload_change(int slot, const PerAxis<int>& origin) {
  using Place = const PerAxis<int>&;
  const NodeReader change(*change_on_host_);
  const bool is_tilted = workload_.strains > 0;
  auto add = uploader(change_.view(), slot, origin);
  add([&](Place, std::size_t user) { return 2.0 * change_factor_ * change(user).vp / scheme_.node(user).vp; });
  if (!workload_.anisotropy) return;
  add([&](Place, std::size_t user) { return (is_tilted ? 2.0 : 1.0) * change_factor_ * change(user).epsilon; });
  add([&](Place, std::size_t user) { return change_factor_ * change(user).delta; });
  for (int i = 0; is_tilted && i < scheme_.dimensions(); ++i)
    add([&](Place place, std::size_t user) { return scheme_.axis_at(place, user)[kernel_axes[i]]; });
}

void WaveOperator::expand(const float* spectrum, int first_symbol, int count, int first_work) {
  if (count == 0) return;
  device_.run(k::SplitSpectrum{spectrum_extent_, row_pairs_.data(), count, spectrum, symbols_[first_symbol],
                               symbols_.view().stride, work_[first_work], work_.view().stride});
  for (int field = first_work; field < first_work + count; ++field) fft_->inverse(work_[field], work_[field]);
}

void WaveOperator::gather(const Wave& wave, int count) {
  k::MergeSpectra merge{spectrum_extent_,
                        row_pairs_.data(),
                        first_term_symbol + count,
                        {{symbols_[0], wave.spectrum}, {symbols_[1], wave.earlier_spectrum}},
                        result()};
  for (int i = 0; i < count; ++i) {
    fft_->forward(work_[1 + i], work_[1 + i]);
    merge.products[first_term_symbol + i] = {symbols_[first_term_symbol + i], work_[1 + i]};
  }
  device_.run(merge);
  fft_->inverse(result(), result());
  pending_terms_ = 1;
}

void WaveOperator::strains_to_result(const Wave& wave) {
  run_in<k::TiltedStress>(scheme_.dimensions(), device_, extent(), work_.view().from(1), medium(workload_.terms));
  gather(wave, workload_.strains);
}

void WaveOperator::apply(const Wave& wave) {
  fft_->forward(wave.now, wave.spectrum);
  if (workload_.strains > 0) {
    expand(wave.spectrum, first_term_symbol, workload_.strains, 1);
    strains_to_result(wave);
    return;
  }
  gather(wave, 0);
  expand(wave.spectrum, first_term_symbol, workload_.terms - 1, 1);
  pending_terms_ = workload_.terms;
}

void WaveOperator::apply_scattered(const Wave& wave, float* forward_t, const float* forward_spectrum) {
  const int strains = workload_.strains;
  if (workload_.anisotropy && strains > 0) {  // The stress is linear in ε and δ.
    fft_->forward(wave.now, wave.spectrum);
    expand(wave.spectrum, first_term_symbol, strains, 1);
    expand(forward_spectrum, first_term_symbol, strains, 1 + strains);
    run_in<k::TiltedStress>(scheme_.dimensions(), device_, extent(), work_.view().from(1), medium(workload_.terms));
    run_in<k::TiltedStress>(scheme_.dimensions(), device_, extent(), work_.view().from(1 + strains), change(1));
    for (int i = 1; i <= strains; ++i)
      device_.run(k::AddTerms{extent(), 1, work_.view().from(strains + i), {}, work_[i]});
    gather(wave, strains);
  } else {
    apply(wave);
  }
  if (workload_.anisotropy && strains == 0) {
    expand(forward_spectrum, workload_.symbols - 2, 2, workload_.terms);
    device_.run(k::AddTerms{extent(), 2, work_.view().from(workload_.terms), change(1), result()});
  }
  device_.run(k::AddTerms{extent(), 1, {forward_t}, change(0), result()});
}

void WaveOperator::apply_transpose(const Wave& wave, const float* forward_spectrum, const Stack& sums) {
  fft_->forward(wave.now, wave.spectrum);
  if (const int strains = workload_.strains; strains > 0) {
    expand(wave.spectrum, first_term_symbol, strains, 1);
    if (forward_spectrum != nullptr) {
      expand(forward_spectrum, first_term_symbol, strains, 1 + strains);
      run_in<k::CorrelateStrains>(scheme_.dimensions(), device_, extent(), work_.view().from(1 + strains),
                                  work_.view().from(1), medium(workload_.terms), sums);
    }
    strains_to_result(wave);
    return;
  }
  if (forward_spectrum != nullptr) {
    expand(forward_spectrum, workload_.symbols - 2, 2, 0);
    device_.run(k::Correlate{extent(), 2, wave.now, work_.view(), sums, nullptr});
  }
  if (workload_.terms > 1) device_.run(k::WeighTerms{extent(), workload_.terms, work_.view(), medium(0), wave.now});
  gather(wave, workload_.terms - 1);
}

void WaveOperator::advance(Wave& wave, float* kept) {
  device_.run(k::Advance{extent(), pending_terms_, work_.view(), medium(0), row_damping_.data(), lane_damping_.data(),
                         wave.now, wave.before, kept});
  std::swap(wave.now, wave.before);
  std::swap(wave.spectrum, wave.earlier_spectrum);
}

void WaveOperator::correlate_slopes(const float* a, const float* b, float* sum) {
  const auto& [x, y, z] = scheme_.domain.axes;
  const auto inner = [](const PaddedAxis& axis) { return std::max(axis.length - 2 * k::CorrelateSlopes<2>::reach, 1); };
  const auto per_node = [&](const PaddedAxis& axis) { return static_cast<float>(scheme_.spacing / axis.user.step); };
  run_in<k::CorrelateSlopes>(scheme_.dimensions(), device_, kernels::Extent{inner(z), inner(x) * inner(y), shots_},
                             extent(), y.length, k::Spacings{{per_node(z), per_node(x), per_node(y)}}, a, b,
                             medium(workload_.terms), sum);
}

}  // namespace anisofwi::pseudo_analytic
