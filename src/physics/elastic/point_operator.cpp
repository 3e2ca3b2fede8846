#include "physics/elastic/point_operator.hpp"

#include <map>
#include <numeric>
#include <tuple>
#include <utility>

namespace anisofwi::elastic {
namespace {

namespace k = kernels::elastic;
using kernels::strip_width;

/// The weights along z of every depth in use, cut into strips. Points at one depth share them, and hence their taps.
class Profiles {
 public:
  struct Piece {
    int strip;
    int profile;
  };

  explicit Profiles(const PaddedGrid& padded) : padded_(padded) {}

  const std::vector<Piece>& pieces(int field, double z) {
    const auto [entry, is_new] = known_.try_emplace({field, z});
    if (is_new) entry->second = cut(field, z);
    return entry->second;
  }

  std::vector<float> sampling;
  std::vector<float> injection;  ///< The transpose of sampling, in the scheme's norm.

 private:
  std::vector<Piece> cut(int field, double z) {
    const Interpolation along_z = padded_.boundary.interpolation(field, padded_.top + padded_.grid.z.node_of(z));
    std::vector<Piece> result;
    for (int i = 0; i < count_of(along_z.weights); ++i) {
      const int column = along_z.first + i;
      if (result.empty() || column % strip_width == 0) {
        result.push_back({column / strip_width, count_of(sampling) / strip_width});
        sampling.resize(sampling.size() + strip_width);
        injection.resize(sampling.size());
      }
      const std::size_t at = sampling.size() - strip_width + column % strip_width;
      const double cells = padded_.z_weight(field == k::uz ? kernels::to_half : kernels::to_node, column);
      sampling[at] = static_cast<float>(along_z.weights[i]);
      injection[at] = static_cast<float>(along_z.weights[i] / cells);
    }
    return result;
  }

  const PaddedGrid& padded_;
  std::map<std::pair<int, double>, std::vector<Piece>> known_;
};

/// One tap's part in one column.
struct Link {
  k::Tap tap;
  int column;
  double weight;
  double cells;

  [[nodiscard]] auto tap_key() const { return std::tuple(tap.chunk, tap.field, tap.profile); }
};

std::vector<Link> sorted_links(const PaddedGrid& padded, const std::vector<PointTerm>& terms, Profiles& profiles) {
  std::vector<Link> links;
  for (const PointTerm& term : terms) {
    const int target = term.field == k::ux ? kernels::to_half : kernels::to_node;
    const Interpolation along_x = windowed_sinc(padded.left + padded.grid.x.node_of(term.position.x) - 0.5 * target);
    for (const auto [strip, profile] : profiles.pieces(term.field, term.position.z)) {
      for (int i = 0; i < count_of(along_x.weights); ++i) {
        const int row = along_x.first + i;
        const auto chunk = static_cast<int>(padded.layout.chunk(term.shot, strip, row));
        links.push_back({{chunk, profile, term.field},
                         term.column,
                         term.weight * along_x.weights[i],
                         padded.x_weight(target, row)});
      }
    }
  }
  std::ranges::stable_sort(links, {}, &Link::tap_key);
  return links;
}

}  // namespace

double PointOperator::bytes(const PaddedGrid& padded, std::size_t terms, int steps) {
  constexpr double links_per_term = 16.0;
  constexpr double bytes_per_link = 32.0;
  const double taps = std::min(links_per_term * static_cast<double>(terms), 0.5 * padded.rows() * padded.columns());
  return static_cast<double>(sizeof(int) * padded.layout.chunks(1)) + taps * (bytes_per_link + 4.0 * steps);
}

void PointOperator::assign(const std::vector<PointTerm>& terms, int shots, int columns) {
  Profiles profiles(padded_);
  const std::vector<Link> links = sorted_links(padded_, terms, profiles);

  std::vector<k::Tap> taps;
  std::vector<int> first_tap(padded_.layout.chunks(shots) + 1);
  std::vector<Mix::Entry> to_columns;
  std::vector<Mix::Entry> to_taps;
  has_stress_ = false;
  for (std::size_t i = 0; i < links.size(); ++i) {
    const Link& link = links[i];
    if (i == 0 || link.tap_key() != links[i - 1].tap_key()) {
      taps.push_back(link.tap);
      ++first_tap[link.tap.chunk + 1];
    }
    const int tap = count_of(taps) - 1;
    const bool adjoint_stress = role_ == Role::receivers && link.tap.field == k::sxx;
    has_stress_ = has_stress_ || link.tap.field == k::sxx;
    to_columns.push_back({link.column, tap, static_cast<float>(link.weight)});
    to_taps.push_back({tap, link.column + (adjoint_stress ? columns : 0),
                       static_cast<float>((adjoint_stress ? -1.0 : 1.0) * link.weight / link.cells)});
  }
  std::partial_sum(first_tap.begin(), first_tap.end(), first_tap.begin());

  tap_count_ = count_of(taps);

  taps_.assign(device_, taps);
  first_tap_.assign(device_, first_tap);
  injection_profiles_.assign(device_, profiles.injection);
  to_taps_.assign(device_, to_taps, tap_count_);
  if (role_ == Role::receivers) {
    sampling_profiles_.assign(device_, profiles.sampling);
    to_columns_.assign(device_, to_columns, columns);
  }
  if (values_.size() < product(steps_, tap_count_)) values_ = Buffer<float>(device_, product(steps_, tap_count_));
}

k::Taps PointOperator::begin_sampling() {
  values_.clear(product(steps_, tap_count_));  // The steps skip taps that no wave has reached.
  return taps_with(sampling_profiles_);
}

void PointOperator::end_sampling(int steps, float* series) {
  run(to_columns_, steps, values_.data(), tap_count_, series);
}

k::Taps PointOperator::injection(int steps, const float* series, kernels::Index pitch) {
  run(to_taps_, steps, series, pitch, values_.data());
  return taps_with(injection_profiles_);
}

k::Taps PointOperator::taps_with(const Buffer<float>& profiles) const {
  return {.count = tap_count_,
          .taps = taps_.data(),
          .first = first_tap_.data(),
          .profiles = profiles.data(),
          .values = values_.data(),
          .injects_strain = role_ == Role::receivers && has_stress_};
}

void PointOperator::run(const Mix& mix, int steps, const float* from, kernels::Index from_pitch, float* to) const {
  const kernels::Extent blocks{mix.rows, divide_up(steps, kernels::MixColumns::block)};
  device_.run(kernels::MixColumns{blocks, steps, mix.first.data(), mix.columns.data(), mix.weights.data(), from,
                                  from_pitch, to, mix.rows});
}

}  // namespace anisofwi::elastic
