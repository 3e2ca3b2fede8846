#include "inversion/spaces/model_space.hpp"

#include <algorithm>
#include <numeric>

#include "core/field_filters.hpp"
#include "inversion/spaces/vertical_time.hpp"

namespace anisofwi {
namespace {

/// Beds whose velocities differ by less than this share are taken to be alike.
constexpr double velocity_contrast = 0.08;

/// A field that starts on a bound begins 0.7 of these widths inside it. A narrower one for anisotropy leaves η stuck at
/// zero, and a wider one makes isotropic rock anisotropic. It was chosen on the Marmousi.
double softness(Property field) {
  return is_anisotropy(field) ? 1.0 / 60.0 : 1.0 / 200.0;
}

/// ln(1 + exp(value))
Dual softplus(Dual value) {
  if (std::abs(value.value) > 36.0) return value.value > 0.0 ? value : Dual{};
  const double power = std::exp(value.value);
  return {std::log1p(power), value.slope * power / (1.0 + power)};
}

Dual softly_within(const Interval& limits, double width, Dual value) {
  return value + width * (softplus((limits.low - value) / width) - softplus((value - limits.high) / width));
}

/// The logarithm of a field is half of that of its normalised value, or all of it for a density.
double normalized_power(Property field) {
  return is_velocity(field) || is_anisotropy(field) ? 2.0 : 1.0;
}

Interval logarithms_of(Property field, const Interval& values) {
  constexpr double tiny = 1e-9;
  const auto of = [&](double value) {
    return logarithm_of(field, std::max(value, is_anisotropy(field) ? tiny - 0.5 : tiny));
  };
  return {of(values.low), of(values.high)};
}

/// Over the upper two thirds of a grid, since data hardly reach the rest.
double upper_rms(const Field& field, int length, int depths) {
  const std::size_t upper = divide_up(2 * depths, 3);
  double sum = 0.0;
  for (std::size_t first = 0; first < field.size(); first += length)
    sum += dot_product({&field[first], upper}, {&field[first], upper});
  const std::size_t columns = field.size() / length;
  return std::sqrt(sum / static_cast<double>(columns * upper));
}

}  // namespace

ModelSpace::ModelSpace(Model base, const UpdateRules& rules, bool soft_bounds)
    : base_(std::move(base)),
      rules_(rules),
      prior_(rules.stage.prior.value()),
      soft_bounds_(soft_bounds),
      unknowns_(base_, rules.stage.update, rules),
      velocity_(members_of(rules.stage.parameterization).front()),
      reference_(base_.grid) {
  const int depths = base_.grid.z.count;
  if (prior_.vertical_time) reference_.z.count += divide_up(depths, 5);
  for (std::size_t top = 0; top < base_.grid.size(); top += depths) {
    int& anchor = anchors_.emplace_back(0);
    const auto stays = [&](std::size_t node) {
      return rules.is_frozen(node) || (base_.has(Property::vs) && base_.value(Property::vs, node) == 0.0);
    };
    while (anchor + 1 < depths && stays(top + anchor + 1)) ++anchor;
  }

  const auto [slowest, fastest] = logarithms_of(velocity_, rules.bounds.defaults.at(velocity_));
  levels_ = {slowest, velocity_contrast, static_cast<int>(std::ceil((fastest - slowest) / velocity_contrast)) + 1};
  for (const auto& [field, parts] : prior_.fields) {
    for (const PriorPart& part : parts) {
      GaussianField basis(reference_, part.across, part.down);
      const std::size_t count = basis.lattice().size() * (part.follows_velocity ? levels_.count : 1);
      parts_.push_back({field, part, std::move(basis), parts_.empty() ? 0 : size(), count});
    }
    limits_[field].assign(base_.grid.size(), {-HUGE_VAL, HUGE_VAL});
  }
  for (std::size_t i = 0; i < unknowns_.size(); ++i) {
    const Normalization& scale = unknowns_.normalization(i);
    const auto at = [&](double change) { return scale.physical(scale.normalized(scale.start) + change); };
    const auto [low, high] = unknowns_.limits()[i];
    limits_[scale.member][unknowns_.node(i)] = logarithms_of(scale.member, {at(low), at(high)});
  }
  for (const Property field : std::views::keys(prior_.fields)) start_[field] = on_reference_axis(field);
  if (!start_.contains(velocity_)) start_[velocity_] = on_reference_axis(velocity_);
}

// Nodes that cannot change take the value of the next one down that can, so that water does not ring into the rock.
Field ModelSpace::on_reference_axis(Property field) const {
  const Field values = base_.field(field);
  const int depths = base_.grid.z.count;
  Field result(reference_.size());
  for (std::size_t column = 0; column < anchors_.size(); ++column) {
    double value = 0.0;
    for (int iz = reference_.z.count - 1; iz >= 0; --iz) {
      const std::size_t node = column * depths + std::min(iz, depths - 1);
      const bool is_free = !limits_.contains(field) || limits_.at(field)[node].low > -HUGE_VAL;
      if (is_free || (iz >= depths - 1 && values[node] > 0.0)) value = logarithm_of(field, values[node]);
      result[column * reference_.z.count + iz] = value;
    }
  }
  return result;
}

Tape::Id ModelSpace::expand(Linearisation& at, const Part& part, const Vector& unknowns, Tape::Id guide) const {
  const std::size_t index = &part - parts_.data();
  const Tape::Id coefficients = at.coefficients_[index] =
      at.tape_.add({part.of(unknowns).begin(), part.of(unknowns).end()});
  return at.expanded_[index] = part.prior.follows_velocity ? levels_.expand(at.tape_, part.basis, coefficients, guide)
                                                           : at.tape_.linear(part.basis.map(), coefficients);
}

// Diving waves fix vh first. So anisotropy moves the P velocity along with it, to leave the smooth part of vh as it is.
Tape::Id ModelSpace::move_in_vertical_time(Linearisation& at, std::map<Property, Tape::Id>& sums) const {
  const Part* background = nullptr;
  for (const Part& part : parts_) {
    if (part.field == velocity_ && (background == nullptr || part.prior.down > background->prior.down))
      background = &part;
  }
  if (background == nullptr) fail("vertical time needs a prior of the P velocity");
  const auto smoothing = [this, across = background->prior.across * 2.0 / 3.0, down = background->prior.down](
                             const Field& field) { return smooth_symmetrically(reference_, field, across, down); };

  Tape& tape = at.tape_;
  Tape::Id stretch = at.expanded_[background - parts_.data()];
  for (const Property field : std::views::keys(prior_.fields)) {
    if (!is_anisotropy(field)) continue;
    const Interval limits = logarithms_of(field, rules_.bounds.of(field));
    const Tape::Id change =
        tape.pointwise(sums.at(field), [&, &start = start_.at(field)](std::size_t node, Dual value) {
          return (soft_bounds_ ? softly_within(limits, softness(field), value) : value) - start[node];
        });
    const Tape::Id smooth = tape.linear({smoothing, smoothing}, change);
    const double of_vh = logarithmic_slope(Property::vh, rules_.stage.parameterization, field);
    const double of_vp = logarithmic_slope(Property::vp, rules_.stage.parameterization, field);
    sums.at(velocity_) = tape.sum(sums.at(velocity_), smooth, -of_vh);
    stretch = tape.sum(stretch, smooth, of_vp - of_vh);
  }
  return reference_positions(tape, stretch, reference_.z.count, base_.grid.z.count, anchors_);
}

Tape::Id ModelSpace::bounded(Tape& tape, Property field, Tape::Id logarithms) const {
  return tape.pointwise(logarithms,
                        [&limits = limits_.at(field), width = softness(field)](std::size_t node, Dual value) {
                          return softly_within(limits[node], width, value);
                        });
}

void ModelSpace::finish(Linearisation& at) const {
  Vector changes(unknowns_.size());
  Vector rates(unknowns_.size());
  for (std::size_t i = 0; i < changes.size(); ++i) {
    const Normalization& scale = unknowns_.normalization(i);
    const double power = normalized_power(scale.member);
    const double change =
        at.tape_[at.logarithms_.at(scale.member)][unknowns_.node(i)] - logarithm_of(scale.member, scale.start);
    changes[i] = scale.normalized(scale.start) * std::expm1(power * change);
    rates[i] = power * (scale.normalized(scale.start) + changes[i]);
  }
  at.model = unknowns_.model(changes);
  at.slopes_ = unknowns_.slopes(changes);
  for (Field& slopes : std::views::values(at.slopes_)) slopes = times(std::move(slopes), rates);
}

ModelSpace::Linearisation ModelSpace::at(const Vector& unknowns) const {
  Linearisation at;
  at.space_ = this;
  at.coefficients_.resize(parts_.size());
  at.expanded_.resize(parts_.size());
  Tape& tape = at.tape_;
  std::map<Property, Tape::Id> sums;
  for (const auto& [field, start] : start_) sums[field] = tape.add(start);
  // The guide is the P velocity before anisotropy moves it.
  for (const bool of_velocity : {true, false}) {
    for (const Part& part : parts_) {
      if ((part.field == velocity_) == of_velocity)
        sums.at(part.field) = tape.sum(sums.at(part.field), expand(at, part, unknowns, sums.at(velocity_)));
    }
  }
  const Tape::Id positions = prior_.vertical_time ? move_in_vertical_time(at, sums) : 0;
  for (const Property field : std::views::keys(prior_.fields)) {
    const Tape::Id in_depth =
        prior_.vertical_time ? resampled(tape, sums.at(field), reference_.z.count, positions) : sums.at(field);
    at.logarithms_[field] = soft_bounds_ ? bounded(tape, field, in_depth) : in_depth;
  }
  finish(at);
  return at;
}

Tape::Arrays ModelSpace::Linearisation::changes_from(const Vector& change) const {
  Tape::Arrays changes = tape_.zeros();
  for (std::size_t k = 0; k < coefficients_.size(); ++k) {
    const std::span<const double> own = space_->parts_[k].of(change);
    changes[coefficients_[k]].assign(own.begin(), own.end());
  }
  tape_.push_forward(changes);
  return changes;
}

Fields ModelSpace::Linearisation::push_forward(const Vector& change) const {
  const Tape::Arrays changes = changes_from(change);
  const Unknowns& unknowns = space_->unknowns_;
  Vector of_logarithms(unknowns.size());
  for (std::size_t i = 0; i < unknowns.size(); ++i)
    of_logarithms[i] = changes[logarithms_.at(unknowns.member(i))][unknowns.node(i)];
  Fields result = zero_gradient(model);
  for (auto& [field, sums] : result) {
    const Field& slopes = slopes_.at(field);
    for (std::size_t i = 0; i < unknowns.size(); ++i) sums[unknowns.node(i)] += slopes[i] * of_logarithms[i];
  }
  return result;
}

Vector ModelSpace::Linearisation::pull_back(const Gradient& gradient) const {
  const Unknowns& unknowns = space_->unknowns_;
  Vector by_logarithms(unknowns.size());
  for (const auto& [field, slopes] : slopes_) {
    const Field& values = gradient.at(field);
    for (std::size_t i = 0; i < unknowns.size(); ++i) by_logarithms[i] += slopes[i] * values[unknowns.node(i)];
  }
  Tape::Arrays derivatives = tape_.zeros();
  for (const Tape::Id id : std::views::values(logarithms_)) derivatives[id].resize(model.grid.size());
  for (std::size_t i = 0; i < unknowns.size(); ++i)
    derivatives[logarithms_.at(unknowns.member(i))][unknowns.node(i)] = by_logarithms[i];
  tape_.pull_back(derivatives);
  Vector result;
  result.reserve(space_->size());
  for (const Tape::Id id : coefficients_) result.insert(result.end(), derivatives[id].begin(), derivatives[id].end());
  return result;
}

double ModelSpace::Linearisation::largest_change(const Vector& change) const {
  const Tape::Arrays changes = changes_from(change);
  double largest = 0.0;
  for (const Tape::Id id : expanded_) largest = std::max(largest, largest_magnitude(changes[id]));
  return largest;
}

// The likeliest coefficients, given the change to within a tenth of the least standard deviation.
Vector ModelSpace::fitted(Property field, const Field& change, bool means_only) const {
  std::vector<const Part*> chosen;
  double tolerance = HUGE_VAL;
  for (const Part& part : parts_) {
    if (part.field != field || part.prior.follows_velocity || (means_only && !part.prior.mean)) continue;
    chosen.push_back(&part);
    tolerance = std::min(tolerance, 0.1 * part.prior.std);
  }
  const auto covariance = [&](const Vector& weights) {
    Field sum = plus_scaled(Field(weights.size()), square(tolerance), weights);
    for (const Part* part : chosen)
      add_scaled(sum, square(part->prior.std), part->basis.expand(part->basis.transposed(weights)));
    return sum;
  };
  Vector result(size());
  if (chosen.empty()) return result;
  const Vector weights = conjugate_gradients(covariance, change, std::identity(), 200, 1e-3);
  for (const Part* part : chosen)
    add_scaled(part->of(result), square(part->prior.std), part->basis.transposed(weights));
  return result;
}

Vector ModelSpace::means() const {
  Vector result(size());
  for (const Part& part : parts_) {
    if (!part.prior.mean) continue;
    Field change = start_.at(part.field);
    for (std::size_t i = 0; i < change.size(); ++i) {
      const double share = std::min(static_cast<double>(i % reference_.z.count) / (base_.grid.z.count - 1), 1.0);
      change[i] = logarithm_of(part.field, std::lerp(part.prior.mean->top, part.prior.mean->bottom, share)) - change[i];
    }
    add_scaled(result, 1.0, fitted(part.field, change, true));
  }
  return result;
}

// Anisotropy varies by a share of its own size. A velocity has as much of each scale as has been found of it.
Vector ModelSpace::adapted(const Model& model, const Vector& unknowns, bool has_begun) const {
  const int depths = base_.grid.z.count;
  Vector result(size());
  for (const Part& part : parts_) {
    const Field own(part.of(unknowns).begin(), part.of(unknowns).end());
    double deviation = part.prior.std;
    if (part.prior.adapt > 0.0 && (has_begun || largest_magnitude(own) > 0.0)) {
      const double found = is_anisotropy(part.field) ? upper_rms(model.field(part.field), depths, depths)
                                                     : upper_rms(part.basis.expand(own), reference_.z.count, depths);
      deviation = std::max(part.prior.adapt * found, deviation / 3.0);
    }
    std::ranges::fill(part.of(result), deviation);
  }
  return result;
}

Vector ModelSpace::deviations(const Vector& unknowns) const {
  return adapted(at(unknowns).model, unknowns, false);
}

Vector ModelSpace::deviations_of_base() const {
  Vector found(size());
  for (const auto& [field, parts] : prior_.fields) {
    if (is_anisotropy(field) || std::ranges::max(parts, {}, &PriorPart::adapt).adapt == 0.0) continue;
    const double across = std::ranges::max(parts, {}, &PriorPart::across).across;
    const double down = std::ranges::max(parts, {}, &PriorPart::down).down;
    const Field& all = start_.at(field);
    add_scaled(
        found, 1.0,
        fitted(field, plus_scaled(all, -1.0, smooth_symmetrically(reference_, all, 2.0 * across, 2.0 * down)), false));
  }
  return adapted(base_, found, true);
}

double about_unknowns(const Prior& prior, const Grid& grid) {
  constexpr double usual_levels = 30.0;
  double count = 0.0;
  for (const PriorPart& part : std::views::join(std::views::values(prior.fields))) {
    const auto size = static_cast<double>(GaussianField(grid, part.across, part.down).lattice().size());
    count += size * (part.follows_velocity ? usual_levels : 1.0);
  }
  return (prior.vertical_time ? 1.2 : 1.0) * count;
}

}  // namespace anisofwi
