#pragma once

#include "modelling/frequency/survey_solver.hpp"

namespace anisofwi {

/// The adjoint of Born modelling for some members of a parameterization. Their images lie one after another in an array
/// of sums. The form and the model must outlive it.
class MemberImages {
 public:
  MemberImages(const LinearForm& form, const Model& model, std::vector<Property> members)
      : form_(form), model_(model), members_(std::move(members)), nodes_(model.grid.size()) {
    for (const Property member : members_)
      perturbations_.push_back({form.change(model, {{member, Field(nodes_, 1.0)}}), 1.0});
  }

  [[nodiscard]] std::size_t size() const { return members_.size() * nodes_; }
  [[nodiscard]] std::span<const Perturbation> perturbations() const { return perturbations_; }

  /// Adds `factor` times the images of an adjoint source, and returns the first member's pseudo-Hessian.
  Field add(SurveySolver& solver, const Traces& source, double factor, std::span<double> sums) const {
    std::vector<Image> images = solver.correlate(&source, perturbations_);
    for (std::size_t k = 0; k < images.size(); ++k)
      add_scaled(sums.subspan(k * nodes_, nodes_), factor, images[k].correlation);
    return std::move(images.front().pseudo_hessian);
  }

  [[nodiscard]] Gradient gradient(std::span<const double> sums) const {
    Fields by_unknown;
    for (std::size_t k = 0; k < members_.size(); ++k)
      by_unknown[members_[k]].assign(&sums[k * nodes_], &sums[k * nodes_] + nodes_);
    return form_.gradient(model_, by_unknown);
  }

 private:
  const LinearForm& form_;
  const Model& model_;
  std::vector<Property> members_;
  std::size_t nodes_;
  std::vector<Perturbation> perturbations_;
};

}  // namespace anisofwi
