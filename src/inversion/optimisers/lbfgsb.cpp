#include "inversion/optimisers/lbfgsb.hpp"

#include <algorithm>
#include <limits>
#include <string_view>
#include <utility>

#include "core/error.hpp"
#include "core/numbers.hpp"
#include "core/text.hpp"
#include "inversion/journal.hpp"

// The Fortran routine has no header. The lengths of its two strings follow the other arguments.
extern "C" void setulb_(const int* n, const int* m, double* x, const double* lower, const double* upper,
                        const int* bound_kinds, double* f, double* g, const double* factr, const double* pgtol,
                        double* wa, int* iwa, char* task, const int* iprint, char* csave, int* lsave, int* isave,
                        double* dsave, std::size_t task_length, std::size_t csave_length);

namespace anisofwi {

Lbfgsb::Lbfgsb(std::vector<double> start, std::vector<double> lower, std::vector<double> upper)
    : x(std::move(start)), gradient(x.size()), lower_(std::move(lower)), upper_(std::move(upper)) {
  constexpr int both_bounds = 2;
  const std::size_t doubles =
      product(2 * corrections + 5, x.size()) + product(11, corrections, corrections) + product(8, corrections);
  if (doubles > std::numeric_limits<int>::max()) {
    refuse("{} unknowns are more than L-BFGS-B can index; update fewer fields at a time", x.size());
  }
  bound_kinds_.assign(x.size(), both_bounds);
  workspace_.resize(doubles);
  integer_workspace_.resize(3 * x.size());
  task_.fill(' ');
  std::ranges::copy(std::string_view("START"), task_.begin());
}

Lbfgsb::Request Lbfgsb::advance() {
  const int count = count_of(x);
  const double no_tolerance = 0.0;  // The caller counts iterations.
  const int silent = -1;
  setulb_(&count, &corrections, x.data(), lower_.data(), upper_.data(), bound_kinds_.data(), &value, gradient.data(),
          &no_tolerance, &no_tolerance, workspace_.data(), integer_workspace_.data(), task_.data(), &silent,
          saved_text_.data(), saved_flags_.data(), saved_integers_.data(), saved_numbers_.data(), task_.size(),
          saved_text_.size());
  const std::string_view task(task_.data(), task_.size());
  if (task.starts_with("FG")) return Request::evaluate;
  if (task.starts_with("NEW_X")) return Request::accepted;
  if (task.starts_with("ERROR")) fail("L-BFGS-B: {}", trim(task));
  return Request::finished;
}

void Lbfgsb::keep(const Archive& archive) {
  // The workspace begins with the steps and the changes of the gradient, which fill a column in each iteration.
  const std::size_t history = product(corrections, x.size());
  archive.keep_fixed("steps", std::span(workspace_).first(history));
  archive.keep_fixed("turns", std::span(workspace_).subspan(history, history));
  archive.keep_fixed("wa", std::span(workspace_).subspan(2 * history));
  archive.keep_fixed("x", x);
  archive.keep("value", value);
  archive.keep_fixed("gradient", gradient);
  archive.keep_converted("iwa", integer_workspace_);
  archive.keep_converted("task", task_);
  archive.keep_converted("csave", saved_text_);
  archive.keep_converted("lsave", saved_flags_);
  archive.keep_converted("isave", saved_integers_);
  archive.keep_fixed("dsave", saved_numbers_);
}

}  // namespace anisofwi
