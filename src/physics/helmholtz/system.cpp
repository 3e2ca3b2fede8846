#include "physics/helmholtz/system.hpp"

#include <algorithm>
#include <map>

#include "kernels/blocks.hpp"

namespace anisofwi::helmholtz {
namespace {

namespace k = kernels::helmholtz;

std::vector<int> nodes_of_sources(const Spread& spread, std::span<const int> shots) {
  const SparseRows& all = spread.sources;
  std::vector<int> nodes;
  for (const int shot : shots)
    nodes.insert(nodes.end(), all.columns.begin() + all.starts[shot], all.columns.begin() + all.starts[shot + 1]);
  std::ranges::sort(nodes);
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  return nodes;
}

}  // namespace

ShotSources::ShotSources(Device& device, const Mesh& mesh, const Spread& spread, std::span<const int> shots)
    : spread_(spread),
      shots_(shots.begin(), shots.end()),
      nodes_(nodes_of_sources(spread, shots)),
      values_(device, count_of(nodes_)) {
  std::vector<int> rows(mesh.size(), -1);
  for (int row = 0; row < count_of(nodes_); ++row) {
    rows[nodes_[row]] = row;
    support_.insert(support_.end(), {nodes_[row] - mesh.z.count, nodes_[row], nodes_[row] + mesh.z.count});
  }
  row_of_node_ = Buffer<int>(device, rows);
}

void ShotSources::set(std::span<const Complex> strengths) {
  const SparseRows& all = spread_.sources;
  std::vector<Complex> values(product(shots_.size(), nodes_.size()));
  for (std::size_t lane = 0; lane < shots_.size(); ++lane) {
    const int shot = shots_[lane];
    for (int entry = all.starts[shot]; entry < all.starts[shot + 1]; ++entry) {
      const auto row = std::ranges::lower_bound(nodes_, all.columns[entry]) - nodes_.begin();
      values[lane * nodes_.size() + row] = all.weights[entry] * strengths[shot];
    }
  }
  values_.upload(values, count_of(shots_));
}

System::System(Device& device, const Mesh& mesh, const Spread& spread, const Solving& solving)
    : device_(device),
      mesh_(mesh),
      spread_(spread),
      pattern_(mesh.x.count, mesh.z.count, reach_of(solving)),
      solver_(device, solving.solver, pattern_),
      terms_(device, mesh.size()),
      change_(device, mesh.size()),
      values_(device, pattern_.columns.size()),
      at_probes_(device, spread.probes.rows()),
      sums_(device, mesh.size()),
      totals_(device, mesh.size()) {
  sums_.zeros(Block::granule);
}

double System::bytes(const Mesh& mesh, const Solving& solving) {
  return solver_bytes(solving.solver, mesh.x.count, mesh.z.count, reach_of(solving)) +
         1.0 * mesh.size() * (2 * sizeof(Terms) + 24 * sizeof(Complex));
}

k::Medium System::medium() const {
  const k::Line* lines = lines_.data();
  const int nx = mesh_.x.count;
  const int nz = mesh_.z.count;
  return {nx,
          nz,
          pattern_.reach > 1,
          terms_.data(),
          lines,
          lines + nx,
          lines + nx + nz,
          lines + nx + nz + nx,
          mesh_.x.beta(),
          mesh_.z.beta()};
}

void System::upload_on_mesh(const Coefficients& terms, Buffer<Terms>& to) const {
  const double mass = mesh_.mass_factor(frequency_);
  std::vector<Terms> padded(mesh_.size());
  for (int node = 0; node < mesh_.size(); ++node) {
    padded[node] = terms_of(terms, mesh_.user_node(node));
    padded[node].m *= mass;
  }
  to.upload(padded);
}

void System::factor(const Coefficients& terms, double frequency) {
  if (frequency != frequency_) {
    frequency_ = frequency;
    const std::vector<k::Line> dx = mesh_.x.lines(frequency);
    const std::vector<k::Line> dz = mesh_.z.lines(frequency);
    std::vector<k::Line> all;
    for (const std::vector<k::Line>& part : {dx, dz, MeshAxis::adjoint(dx), MeshAxis::adjoint(dz)})
      all.insert(all.end(), part.begin(), part.end());
    lines_.assign(device_, all);
    place_probes(dx, dz);
  }
  upload_on_mesh(terms, terms_);
  device_.run(k::Assemble{{mesh_.z.count, mesh_.x.count, 2 * pattern_.reach + 1},
                          medium(),
                          solver_.row_starts(),
                          as_coefficients(values_.data())});
  solver_.factor(values_.data());
}

void System::place_probes(const std::vector<k::Line>& dx, const std::vector<k::Line>& dz) {
  const SparseRows& probes = spread_.probes;
  const auto average = [](const MeshAxis& axis, const k::Line& line, int offset) {
    return (offset == 0 ? 1.0 : 0.0) + axis.beta() * Complex(line.at(offset).re, line.at(offset).im);
  };
  std::vector<Matrix::Entry> by_probe;
  std::vector<Matrix::Entry> by_node;
  for (int probe = 0; probe < probes.rows(); ++probe) {
    std::map<int, Complex> row;
    for (int entry = probes.starts[probe]; entry < probes.starts[probe + 1]; ++entry) {
      const int node = probes.columns[entry];
      const int iz = node % mesh_.z.count;
      for (int jx = -1; jx <= 1; ++jx) {
        for (int jz = iz > 0 ? -1 : 0; jz <= 1; ++jz) {
          row[node + jx * mesh_.z.count + jz] +=
              probes.weights[entry] * average(mesh_.x, dx[node / mesh_.z.count], jx) * average(mesh_.z, dz[iz], jz);
        }
      }
    }
    for (const auto& [node, weight] : row) {
      by_probe.push_back({probe, node, weight});
      by_node.push_back({node, probe, std::conj(weight)});
    }
  }

  sampling_.assign(device_, std::move(by_probe), probes.rows());
  probed_nodes_ = injection_.assign(device_, std::move(by_node), 0);
}

void System::multiply(const Matrix& matrix, const Block& from, const Block& to) {
  const auto& [rows, first, columns, weights, targets] = matrix;
  device_.run(kernels::blocks::SparseProduct{{from.width, rows},
                                             targets.data(),
                                             first.data(),
                                             columns.data(),
                                             as_coefficients(weights.data()),
                                             from,
                                             to,
                                             0.0,
                                             1.0});
}

void System::excite(const Wave& wave, const Block& to, bool add) {
  using Kernel = k::Excite<false>;
  device_.run(
      Kernel{{to.width, mesh_.z.count, divide_up(mesh_.x.count, Kernel::run)}, medium(), wave, nullptr, to, add});
}

void System::set_change(const Coefficients& change) {
  upload_on_mesh(change, change_);
}

void System::scatter(const Wave& wave, const Block& to) {
  using Kernel = k::Excite<true>;
  device_.run(Kernel{
      {to.width, mesh_.z.count, divide_up(mesh_.x.count, Kernel::run)}, medium(), wave, change_.data(), to, false});
}

void System::scatter_adjoint(const Extension& adjoint, const Block& to) {
  device_.run(k::ScatterAdjoint{{to.width, mesh_.z.count, mesh_.x.count}, medium(), adjoint, change_.data(), to});
}

void System::solve(Operation operation, const Block& block, std::span<const int> nonzero) {
  solver_.solve(operation, block, {nonzero, {}});
}

std::vector<Complex> System::solve_at_probes(const Block& block, std::span<const int> nonzero) {
  solver_.solve(Operation::plain, block, {nonzero, probed_nodes_});
  return sample(block);
}

std::vector<Complex> System::sample(const Block& y) {
  multiply(sampling_, y, at_probes_.zeros(y.count));
  return at_probes_.download();
}

Block System::back_propagate(std::span<const Complex> values, BlockBuffer& into) {
  const Block from = at_probes_.upload(values, count_of(values) / spread_.probes.rows());
  const Block lambda = into.zeros(from.count);
  multiply(injection_, from, lambda);
  // Probes that are zero in all these vectors start nothing.
  const SparseRows& probes = spread_.probes;
  std::vector<char> live(probes.rows());
  for (std::size_t i = 0; i < values.size(); ++i) live[i % live.size()] |= values[i] != 0.0 ? 1 : 0;
  std::vector<int> nonzero;
  for (int probe = 0; probe < probes.rows(); ++probe) {
    for (int entry = probes.starts[probe]; live[probe] != 0 && entry < probes.starts[probe + 1]; ++entry) {
      for (const int node :
           {probes.columns[entry] - mesh_.z.count, probes.columns[entry], probes.columns[entry] + mesh_.z.count}) {
        nonzero.insert(nonzero.end(), {node - 1, node, node + 1});
      }
    }
  }
  solve(Operation::adjoint, lambda, nonzero);
  return lambda;
}

void System::correlate(const Wave& wave, const Extension& e, double q_weight) {
  device_.run(k::Correlate{
      {Block::granule, mesh_.z.count, mesh_.x.count}, medium(), wave, e, change_.data(), q_weight, sums_.block()});
}

std::vector<Field> System::correlate_each(const Wave& wave, const Extension& e, double q_weight, BlockBuffer& scratch) {
  const Block sums = scratch.zeros(wave.y.count);
  device_.run(
      k::Correlate{{sums.width, mesh_.z.count, mesh_.x.count}, medium(), wave, e, change_.data(), q_weight, sums});
  std::vector<double> packed(product(2, mesh_.size(), sums.width));
  device_.download(packed.data(), sums.data, sizeof(double) * packed.size());
  std::vector<Field> result(sums.count, Field(mesh_.grid.size()));
  for (int node = 0; node < mesh_.size(); ++node) {
    const std::size_t user = mesh_.user_node(node);
    for (int lane = 0; lane < sums.count; ++lane) result[lane][user] += packed[product(2, node, sums.width) + lane];
  }
  return result;
}

void System::collect(Image& into) {
  device_.run(k::CollectSums{{mesh_.z.count, mesh_.x.count}, sums_.block(), as_coefficients(totals_.data())});
  const std::vector<Complex> totals = totals_.to_host();
  into.correlation.resize(mesh_.grid.size());
  into.pseudo_hessian.resize(mesh_.grid.size());
  for (int node = 0; node < mesh_.size(); ++node) {
    into.correlation[mesh_.user_node(node)] += totals[node].real();
    into.pseudo_hessian[mesh_.user_node(node)] += totals[node].imag();
  }
}

}  // namespace anisofwi::helmholtz
