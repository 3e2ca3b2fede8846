#pragma once

// The elastic scheme written a second time: serial, in double precision, on plain arrays, and with no regard for speed.
// It shares the scheme's coefficients with the kernels, and none of their code.

#include <array>
#include <vector>

#include "physics/elastic/scheme.hpp"

namespace anisofwi::elastic {

namespace k = kernels::elastic;
using kernels::halo;
using kernels::to_half;
using kernels::to_node;

constexpr int offsets = 2 * halo + 1;

inline int x_position_of(int field) {
  return field == k::ux ? to_half : to_node;
}

inline int z_position_of(int field) {
  return field == k::uz ? to_half : to_node;
}

class Reference {
 public:
  /// Five fields, each as [row][column].
  using State = std::array<std::vector<double>, kernels::elastic::wave_fields>;

  explicit Reference(const Scheme& scheme)
      : scheme_(scheme), padded_(scheme.padded), rows_(padded_.rows()), columns_(padded_.columns()) {
    for (int field = 0; field < k::wave_fields; ++field) {
      for (int column = 0; column < columns_; ++column) {
        for (int offset = -halo; offset <= halo; ++offset) {
          z_weights_.push_back(padded_.boundary.derivative_weight(field, column, offset));
        }
      }
    }
  }

  [[nodiscard]] State at_rest() const {
    State state;
    state.fill(std::vector<double>(product(rows_, columns_)));
    return state;
  }

  [[nodiscard]] std::size_t index(int row, int column) const { return product(row, columns_) + column; }
  /// xx, zz and shear.
  [[nodiscard]] std::array<double, 3> strain(const State& state, int row, int column) const {
    return {d_dx(state, k::ux, to_node, row, column), d_dz(state, k::uz, row, column),
            d_dx(state, k::uz, to_half, row, column) + d_dz(state, k::ux, row, column)};
  }

  void step_stress(State& state) const {
    for (int row = 0; row < rows_; ++row) {
      for (int column = 0; column < columns_; ++column) {
        const auto c = [&](int which) -> double {
          return scheme_.coefficients.stiffness[padded_.offset(row, column, which, k::stiffness_fields)];
        };
        const auto [xx, zz, shear] = strain(state, row, column);
        state[k::sxx][index(row, column)] += c(k::c11) * xx + c(k::c13) * zz;
        state[k::szz][index(row, column)] += c(k::c13) * xx + c(k::c33) * zz;
        state[k::sxz][index(row, column)] += c(k::c55) * shear;
      }
    }
  }

  void step_displacement(State& state) const {
    for (const int field : {k::ux, k::uz}) {
      const std::vector<double> before = state[field];
      for (int row = 0; row < rows_; ++row) {
        for (int column = 0; column < columns_; ++column) {
          const double force = field == k::ux
                                   ? d_dx(state, k::sxx, to_half, row, column) + d_dz(state, k::sxz, row, column)
                                   : d_dx(state, k::sxz, to_node, row, column) + d_dz(state, k::szz, row, column);
          double filtered = 0.0;
          for (int tap = 0; tap < k::filter_taps; ++tap) {
            filtered += padded_.x.filter[x_position_of(field)][row][tap] * value(before, row + tap - 2, column) +
                        padded_.z.filter[z_position_of(field)][column][tap] * value(before, row, column + tap - 2);
          }
          state[field][index(row, column)] += buoyancy(field, row, column) * force - filtered;
        }
      }
    }
  }

  /// A shot's record, in the layout of Record.
  [[nodiscard]] std::vector<double> record(int shot) const {
    const Survey& survey = scheme_.survey;
    const Shot& geometry = survey.shots[shot];
    const std::size_t receivers = geometry.receivers.size();
    std::vector<std::vector<NodeWeight>> footprints;
    for (const Component component : survey.components) {
      for (const Point& receiver : geometry.receivers) footprints.push_back(footprint(receiver, field_of(component)));
    }

    std::vector<std::vector<double>> series(footprints.size());
    State state = at_rest();
    const std::vector<PointTerm> sources = scheme_.source_terms(shot, 0);
    for (int step = 0; step < scheme_.time.steps(); ++step) {
      step_stress(state);
      if (survey.mechanism.explosion) inject(state, sources.front(), scheme_.source[step]);
      step_displacement(state);
      for (const PointTerm& term : sources) {
        if (term.field != k::sxx) inject(state, term, scheme_.source[step]);
      }
      for (std::size_t trace = 0; trace < series.size(); ++trace) {
        series[trace].push_back(sample(state, footprints[trace], field_of(survey.components[trace / receivers])));
      }
    }

    constexpr int block = kernels::ResampleRows::block;
    std::vector<double> result;
    for (std::size_t component = 0; component < survey.components.size(); ++component) {
      const Recorder::Output output = scheme_.outputs()[component];
      const BandedMatrix matrix = resampling_matrix(scheme_.time, output.channel, geometry.time);
      for (std::size_t trace = component * receivers; trace < (component + 1) * receivers; ++trace) {
        for (int n = 0; n < geometry.time.samples; ++n) {
          double sum = 0.0;
          int step = matrix.first_input[n / block];
          for (kernels::Index tap = matrix.first_tap[n / block]; tap < matrix.first_tap[n / block + 1]; ++tap) {
            sum += matrix.weights[tap * block + n % block] * series[trace][step++];
          }
          result.push_back(output.scale * sum);
        }
      }
    }
    return result;
  }

 private:
  struct NodeWeight {
    int row;
    int column;
    double weight;
  };

  [[nodiscard]] double value(const std::vector<double>& field, int row, int column) const {
    return row >= 0 && row < rows_ && column >= 0 && column < columns_ ? field[index(row, column)] : 0.0;
  }

  [[nodiscard]] double d_dx(const State& state, int field, int target, int row, int column) const {
    double sum = 0.0;
    for (int tap = 1; tap <= padded_.radius; ++tap) {
      sum += kernels::staggered_weight(padded_.radius, tap) *
             (value(state[field], row + target + tap - 1, column) - value(state[field], row + target - tap, column));
    }
    return padded_.x.stretch[target][row] * sum / kernels::staggered_weight(padded_.radius, 1);
  }

  [[nodiscard]] double d_dz(const State& state, int field, int row, int column) const {
    double sum = 0.0;
    const double* weights = &z_weights_[product(field * columns_ + column, offsets) + halo];
    for (int offset = -halo; offset <= halo; ++offset)
      sum += weights[offset] * value(state[field], row, column + offset);
    return padded_.z.stretch[z_target_of(field)][column] * sum * padded_.grid.x.step /
           (padded_.grid.z.step * kernels::staggered_weight(padded_.radius, 1));
  }

  [[nodiscard]] double buoyancy(int field, int row, int column) const {
    return scheme_.coefficients.buoyancy[padded_.offset(row, column, field, k::displacement_fields)];
  }

  [[nodiscard]] std::vector<NodeWeight> footprint(const Point& point, int field) const {
    const Interpolation x = windowed_sinc(padded_.left + padded_.grid.x.node_of(point.x) - 0.5 * x_position_of(field));
    const Interpolation z = padded_.boundary.interpolation(field, padded_.top + padded_.grid.z.node_of(point.z));
    std::vector<NodeWeight> nodes;
    for (int i = 0; i < count_of(x.weights); ++i) {
      for (int j = 0; j < count_of(z.weights); ++j)
        nodes.push_back({x.first + i, z.first + j, x.weights[i] * z.weights[j]});
    }
    return nodes;
  }

  void inject(State& state, const PointTerm& term, double amplitude) const {
    for (const auto& [row, column, weight] : footprint(term.position, term.field)) {
      const double cells =
          padded_.x_weight(x_position_of(term.field), row) * padded_.z_weight(z_position_of(term.field), column);
      const double amount = amplitude * term.weight * weight / cells;
      if (term.field == k::sxx) {
        state[k::sxx][index(row, column)] += amount;
        state[k::szz][index(row, column)] += amount;
      } else {
        state[term.field][index(row, column)] += buoyancy(term.field, row, column) * amount;
      }
    }
  }

  [[nodiscard]] double sample(const State& state, const std::vector<NodeWeight>& nodes, int field) const {
    double sum = 0.0;
    for (const auto& [row, column, weight] : nodes) {
      sum += weight * (state[field][index(row, column)] + (field == k::sxx ? state[k::szz][index(row, column)] : 0.0));
    }
    return sum;
  }

  const Scheme& scheme_;
  const PaddedGrid& padded_;
  int rows_;
  int columns_;
  std::vector<double> z_weights_;  ///< [field][column][offset]
};

}  // namespace anisofwi::elastic
