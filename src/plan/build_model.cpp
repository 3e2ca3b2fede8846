#include "plan/steps.hpp"

#include <algorithm>
#include <utility>

#include "core/error.hpp"
#include "core/field_filters.hpp"
#include "earth/completion.hpp"
#include "earth/plausibility.hpp"

namespace anisofwi {
namespace {

bool is_complete(const ArrayLayout& keys) {
  return keys.x.count && keys.z.count && keys.x.step;
}

/// The axis that `keys` describe. Without a count, it runs to the end of `known`.
Axis completed(const ArrayLayout::AxisKeys& keys, const Axis& known) {
  Axis axis{0, keys.step.value_or(known.step), keys.origin.value_or(known.origin)};
  axis.count = keys.count.value_or(static_cast<int>(std::clamp(axis.node_of(known.end()) + 1.001, 2.0, 1e9)));
  return axis;
}

Grid completed(const ArrayLayout& keys, const Grid& known) {
  const bool is_3d = keys.y.count ? *keys.y.count > 1 : known.is_3d();
  return {completed(keys.x, known.x), is_3d ? completed(keys.y, known.y) : Axis{}, completed(keys.z, known.z)};
}

std::optional<Grid> grid_in_files(const ModelSpec& spec) {
  if (spec.file) return at_place(spec.place, [&] { return grid_of_field_file(*spec.file, {}); });
  for (const auto& entry : spec.fields) {
    const auto* file = std::get_if<FieldSpec::File>(&entry.second.source);
    if (file == nullptr) continue;
    const auto grid = at_place(entry.second.place, [&] { return grid_of_field_file(file->path, file->layout); });
    if (grid) return grid;
  }
  return std::nullopt;
}

bool same_nodes(const Axis& a, const Axis& b) {
  return a.count == b.count && a.step == b.step;
}

void check_covers(const Grid& from, const Grid& to) {
  if (from.is_3d() && !to.is_3d()) {
    refuse("it is 3D, and the grid is 2D; give a section of shape (nx, nz), or with the {} physics ny under [grid]",
           join(physics_registry().names(&Physics::has_3d), " or "));
  }
  const auto covers = [](const Axis& have, const Axis& want) {
    return have.node_of(want.origin) > -1.001 && have.node_of(want.end()) < have.count + 0.001;
  };
  // A section is repeated along y.
  if (covers(from.x, to.x) && covers(from.z, to.z) && (!from.is_3d() || covers(from.y, to.y))) return;
  const bool transposed = from.x.count == to.z.count && from.z.count == to.x.count;
  refuse("its {} nodes cover {}, but the grid's {} cover {}; {}", from.describe_shape(), from.describe_extent(),
         to.describe_shape(), to.describe_extent(),
         transposed ? "it looks transposed: arrays are (nx, nz) or (nx, ny, nz)"
                    : "check the shape, spacing and origin of both");
}

/// Water and rock are resampled and smoothed apart, so vs comes first: it says which is where.
class ModelBuilder {
 public:
  ModelBuilder(ModelSpec spec, const Physics& physics, const Grid& job_grid, const Grid& grid, Progress& progress)
      : spec_(std::move(spec)), physics_(physics), job_grid_(job_grid), grid_(grid), progress_(progress) {}

  Model build() {
    leave_out_other_keys();
    at_place(spec_.place, [&] { read_section(); });
    Fields given;
    const auto add_key = [&](Property property) {
      const auto key = spec_.fields.find(property);
      if (key != spec_.fields.end() && !follows_from_vp(key->second))
        given[property] = build_field(property, key->second);
    };
    add_key(Property::vs);
    for (const Property property : property_names.values()) {
      if (property != Property::vs) add_key(property);
    }
    Fields fallback;
    for (const auto& [property, field] : section_.fields) fallback[property] = onto_grid({section_.grid, field});
    model_ = at_place(spec_.place, [&] { return complete_model(grid_, given, fallback); });
    leave_out_other_fields();
    for (const FieldUse& use : physics_.fields) complete(use);
    at_place(spec_.place, [&] {
      settle_stiffness(model_);
      if (spec_.smooth == 0.0) return;
      model_ = smoothed(std::move(model_), spec_.smooth);
      settle_stiffness(model_);
    });
    return std::move(model_);
  }

 private:
  void leave_out_other_keys() {
    for (const Property property : property_names.values()) {
      if (physics_.has(property) || property == Property::tilt || spec_.fields.erase(property) == 0) continue;
      progress_.warn(fmt::format("{}: {} is not used: the {} physics has {}", spec_.place, property_names[property],
                                 physics_.name, physics_.waves));
    }
  }

  void leave_out_other_fields() {
    if (!physics_.has(Property::tilt) && model_.has(Property::tilt) &&
        largest_magnitude(model_.stored.at(Property::tilt)) > 0.0) {
      const auto others = physics_registry().names([](const Physics& other) { return other.has(Property::tilt); });
      refuse("{}: it has a tilt, but {} media must have a vertical axis; set tilt = 0, or use the {} physics",
             spec_.place, physics_.name, join(others, " or "));
    }
    std::erase_if(model_.stored, [&](const auto& field) { return !physics_.has(field.first); });
  }

  /// Adds a field that follows from vp, or that the job leaves out.
  void complete(const FieldUse& use) {
    const Property property = use.property;
    const auto key = spec_.fields.find(property);
    if (key != spec_.fields.end() && follows_from_vp(key->second))
      model_.stored[property] = build_field(property, key->second);
    if (model_.has(property) || is_angle(property)) return;
    const std::string_view name = property_names[property];
    if (use.fallback == nullptr)
      refuse("{0}: there is no {1}; give it, for example as {1} = {2}", spec_.place, name, use.words);
    progress_.note(fmt::format("{}: no {} is given, so it is {}", spec_.place, name, use.words));
    model_.stored[property] = tabulate([&](std::size_t i) { return use.fallback(model_.node(i)); }).values;
  }

  static bool follows_from_vp(const FieldSpec& field) {
    return std::holds_alternative<FieldSpec::VpRatio>(field.source) ||
           std::holds_alternative<FieldSpec::Gardner>(field.source);
  }

  void read_section() {
    if (spec_.builtin) section_ = {grid_, generate_model(*spec_.builtin, grid_).fields(), {}};
    if (spec_.file) {
      section_ = read_section_file(*spec_.file, job_grid_, progress_);
      at_place(spec_.file->string(), [&] { check_covers(section_.grid, job_grid_); });
    }
    std::erase_if(section_.fields,
                  [&](const auto& field) { return !physics_.has(field.first) && !is_angle(field.first); });
    if (section_.fields.contains(Property::vs) && !spec_.fields.contains(Property::vs)) {
      locate_water({section_.grid, section_.fields.at(Property::vs)});
    }
  }

  void locate_water(const StoredField& vs) {
    const auto zeros = std::ranges::count(vs.values, 0.0);
    if (zeros > 0 && std::cmp_less(zeros, vs.values.size())) sea_ = vs;
  }

  [[nodiscard]] Field onto_grid(const StoredField& stored) const {
    const bool shares_sea = sea_ && same_nodes(sea_->grid.x, stored.grid.x) && same_nodes(sea_->grid.z, stored.grid.z);
    return shares_sea ? regrid_within(stored.grid, stored.values, grid_, sea_->values)
                      : regrid(stored.grid, stored.values, grid_);
  }

  Field build_field(Property property, const FieldSpec& spec) {
    return at_place(spec.place, [&] {
      const StoredField stored =
          std::visit([&](const auto& source) { return scaled(property, source, spec); }, spec.source);
      const auto check = [&] {
        check_covers(stored.grid, job_grid_);
        check_field(stored.grid, property, stored.values);
      };
      const auto* file = std::get_if<FieldSpec::File>(&spec.source);
      file != nullptr ? at_place(file->path.string(), check) : check();

      if (property == Property::vs) locate_water(stored);
      if (!sea_) return smooth(grid_, onto_grid(stored), spec.smooth);
      return smooth_within(grid_, onto_grid(stored), spec.smooth, onto_grid(*sea_));
    });
  }

  template <class Formula>
  [[nodiscard]] StoredField tabulate(const Formula& formula) const {
    Field field(grid_.size());
    for (std::size_t i = 0; i < field.size(); ++i) field[i] = formula(i);
    return {grid_, std::move(field)};
  }

  [[nodiscard]] StoredField read(Property /*property*/, const FieldSpec::Ramp& ramp) const {
    return tabulate([&](std::size_t i) {
      return ramp.top + (ramp.bottom - ramp.top) * static_cast<double>(i % grid_.z.count) / (grid_.z.count - 1);
    });
  }

  [[nodiscard]] StoredField read(Property /*property*/, const FieldSpec::VpRatio& vs) const {
    return tabulate([&](std::size_t i) { return model_.node(i).vp / vs.ratio; });
  }

  [[nodiscard]] StoredField read(Property /*property*/, const FieldSpec::Gardner& /*rho*/) const {
    return tabulate([&](std::size_t i) { return gardner_density(model_.node(i)); });
  }

  [[nodiscard]] StoredField read(Property property, const FieldSpec::FromSection& /*source*/) const {
    if (!section_.fields.contains(property)) {
      refuse("say where the field comes from: file, top and bottom, or a file for the whole section that holds it");
    }
    return {section_.grid, section_.fields.at(property)};
  }

  template <class Source>
  [[nodiscard]] StoredField scaled(Property property, const Source& source, const FieldSpec& spec) const {
    StoredField stored = read(property, source);
    for (double& value : stored.values) value = spec.scale * value + spec.add;
    return stored;
  }

  [[nodiscard]] StoredField scaled(Property property, const FieldSpec::File& /*source*/, const FieldSpec& spec) const {
    return read_field_file(spec, property, job_grid_, progress_);
  }

  ModelSpec spec_;
  const Physics& physics_;
  const Grid& job_grid_;
  const Grid& grid_;
  Progress& progress_;
  ModelFile section_;
  std::optional<StoredField> sea_;  ///< vs as it was read, if it has both water and rock.
  Model model_;
};

}  // namespace

Grid build_grid(const JobSpec& job) {
  if (is_complete(job.grid)) return completed(job.grid, {});
  std::optional<Grid> known = grid_in_files(job.model);
  if (!known && job.truth) known = grid_in_files(*job.truth);
  if (!known) refuse("{}: the grid is not known; give nx, nz and dx under [grid]", job.grid_place);
  if (!job.physics.has_3d) known->y = {};
  return completed(job.grid, *known);
}

Model build_model(const ModelSpec& spec, const Physics& physics, const Grid& grid, Progress& progress,
                  const std::optional<Grid>& sample) {
  return ModelBuilder(spec, physics, grid, sample ? *sample : grid, progress).build();
}

}  // namespace anisofwi
