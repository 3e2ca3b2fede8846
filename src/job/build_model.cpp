#include "job/build_model.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/error.hpp"
#include "core/field_filters.hpp"
#include "earth/completion.hpp"
#include "earth/plausibility.hpp"
#include "io/hdf5.hpp"
#include "io/model_file.hpp"

namespace anisofwi {
namespace {

constexpr double default_rock_density = 2000.0;
constexpr double water_density = 1000.0;

bool is_complete(const GridKeys& keys) {
  return keys.x.count && keys.z.count && keys.x.step;
}

/// The axis that `keys` describe. Without a count, it runs to the end of `known`.
Axis completed(const GridKeys::AxisKeys& keys, const Axis& known) {
  Axis axis{0, keys.step.value_or(known.step), keys.origin.value_or(known.origin)};
  axis.count = keys.count.value_or(static_cast<int>(std::clamp(axis.node_of(known.end()) + 1.001, 2.0, 1e9)));
  return axis;
}

Grid completed(const GridKeys& keys, const Grid& known) {
  return {completed(keys.x, known.x), {}, completed(keys.z, known.z)};
}

bool names_hdf5(const std::filesystem::path& file) {
  return hdf5::is_hdf5(file) || file.extension() == ".h5" || file.extension() == ".hdf5";
}

std::optional<Grid> grid_in_files(const ModelSpec& spec) {
  if (spec.file) return at_place(spec.place, [&] { return read_model_file(*spec.file).grid; });
  for (const auto& [property, field] : spec.fields) {
    const auto* file = std::get_if<FieldSpec::File>(&field.source);
    if (file == nullptr) continue;
    if (is_complete(file->layout)) return completed(file->layout, {});
    const auto grid = at_place(field.place, [&] {
      return names_hdf5(file->path) ? std::optional(read_model_file(file->path).grid) : std::nullopt;
    });
    if (grid) return grid;
  }
  return std::nullopt;
}

/// Checks a field where it was read, so that a message gives the file's own node, and moves it onto the job's grid.
Field onto_grid(const std::filesystem::path& file, Property property, const Grid& from, const Field& field,
                const Grid& to) {
  return at_place(file.string(), [&] {
    if (from.is_3d()) refuse("it is 3D, and the elastic physics is 2D; give a section of shape (nx, nz)");
    const auto covers = [](const Axis& have, const Axis& want) {
      return have.node_of(want.origin) > -1.001 && have.node_of(want.end()) < have.count + 0.001;
    };
    if (!covers(from.x, to.x) || !covers(from.z, to.z)) {
      const bool transposed = from.x.count == to.z.count && from.z.count == to.x.count;
      refuse("its {} nodes cover {}, but the grid's {} cover {}; {}", from.describe_shape(), from.describe_extent(),
             to.describe_shape(), to.describe_extent(),
             transposed ? "it looks transposed: arrays are (nx, nz)" : "check the shape, spacing and origin of both");
    }
    check_field(from, property, field);
    return property == Property::vs ? regrid_keeping_zeros(from, field, to) : regrid(from, field, to);
  });
}

class ModelBuilder {
 public:
  ModelBuilder(const ModelSpec& spec, const Grid& grid, Progress& progress)
      : spec_(spec), grid_(grid), progress_(progress) {}

  Model build() {
    at_place(spec_.place, [&] { read_section(); });
    Fields given;
    for (const auto& [property, field] : spec_.fields) {
      if (!follows_from_vp(field)) given[property] = build_field(property, field);
    }
    model_ = at_place(spec_.place, [&] { return complete_model(grid_, given, section_); });
    derive(Property::vs, &Thomsen<double>::vs);
    derive(Property::rho, &Thomsen<double>::rho);

    if (!has(Property::vs)) refuse("{}: there is no vs; give it, for example as vs = {{ ratio = 1.8 }}", spec_.place);
    if (!has(Property::rho)) {
      progress_.note(fmt::format("{}: no rho is given, so it is {:g} kg/m3 ({:g} in water)", spec_.place,
                                 default_rock_density, water_density));
      for (Thomsen<double>& node : model_.nodes) node.rho = node.vs == 0.0 ? water_density : default_rock_density;
    }
    mend_fluid_rounding(model_);
    at_place(spec_.place, [&] {
      check_elastic(model_);
      if (spec_.smooth == 0.0) return;
      model_ = smoothed(std::move(model_), spec_.smooth);
      mend_fluid_rounding(model_);
      check_elastic(model_);
    });
    return std::move(model_);
  }

 private:
  static bool follows_from_vp(const FieldSpec& field) {
    return std::holds_alternative<FieldSpec::VpRatio>(field.source) ||
           std::holds_alternative<FieldSpec::Gardner>(field.source);
  }

  [[nodiscard]] bool has(Property property) const {
    return spec_.fields.contains(property) || section_.contains(property);
  }

  void derive(Property property, double Thomsen<double>::* member) {
    const auto spec = spec_.fields.find(property);
    if (spec == spec_.fields.end() || !follows_from_vp(spec->second)) return;
    const Field field = build_field(property, spec->second);
    for (std::size_t i = 0; i < field.size(); ++i) model_.nodes[i].*member = field[i];
  }

  /// The section's file is completed on its own grid, where a redundant set of fields is consistent, and then
  /// resampled.
  void read_section() {
    if (spec_.builtin) section_ = generate_model(*spec_.builtin, grid_).fields();
    if (!spec_.file) return;
    ModelFile file = read_model_file(*spec_.file, grid_);
    for (const std::string& name : file.ignored) {
      progress_.warn(fmt::format("{}: {} is no field and was not read; the fields are {}", spec_.file->string(),
                                 in_quotes(name), join(property_names.all())));
    }
    at_place(spec_.file->string(), [&] {
      for (const auto& [property, field] : file.fields) check_field(file.grid, property, field);
      if (has_p_velocity(file.fields)) {
        const Model whole = complete_model(file.grid, file.fields);
        using enum Property;
        for (const Property derived : {vnmo, vh, eta}) file.fields.erase(derived);
        for (const Property basic : {vp, epsilon, delta}) file.fields[basic] = whole.field(basic);
      }
    });
    for (const auto& [property, field] : file.fields) {
      section_[property] = onto_grid(*spec_.file, property, file.grid, field, grid_);
    }
  }

  static void rescale(Field& field, const FieldSpec& spec) {
    for (double& value : field) value = spec.scale * value + spec.add;
  }

  Field build_field(Property property, const FieldSpec& spec) {
    return at_place(spec.place, [&] {
      Field field = std::visit([&](const auto& source) { return values(property, source, spec); }, spec.source);
      check_field(grid_, property, field);
      if (property != Property::vs) return smooth(grid_, std::move(field), spec.smooth);
      return smooth_within(grid_, field, spec.smooth, field);
    });
  }

  template <class Formula>
  Field tabulate(const FieldSpec& spec, const Formula& formula) const {
    Field field(grid_.size());
    for (std::size_t i = 0; i < field.size(); ++i) field[i] = formula(i);
    rescale(field, spec);
    return field;
  }

  Field values(Property /*property*/, const FieldSpec::Ramp& ramp, const FieldSpec& spec) const {
    return tabulate(spec, [&](std::size_t i) {
      return ramp.top + (ramp.bottom - ramp.top) * static_cast<double>(i % grid_.z.count) / (grid_.z.count - 1);
    });
  }

  Field values(Property /*property*/, const FieldSpec::VpRatio& vs, const FieldSpec& spec) const {
    return tabulate(spec, [&](std::size_t i) { return model_.nodes[i].vp / vs.ratio; });
  }

  Field values(Property /*property*/, const FieldSpec::Gardner& /*rho*/, const FieldSpec& spec) const {
    return tabulate(spec, [&](std::size_t i) { return gardner_density(model_.nodes[i]); });
  }

  Field values(Property property, const FieldSpec::FromSection& /*source*/, const FieldSpec& spec) const {
    if (section_.empty()) refuse("say where the field comes from: file, top and bottom, or the section's own file");
    Field field = field_in(grid_, section_, property);
    rescale(field, spec);
    return field;
  }

  Field values(Property property, const FieldSpec::File& source, const FieldSpec& spec) const {
    Grid from;
    Field field;
    if (names_hdf5(source.path)) {
      const ModelFile file =
          read_model_file(source.path, is_complete(source.layout) ? completed(source.layout, {}) : grid_);
      from = file.grid;
      field = at_place(source.path.string(), [&] { return field_in(file.grid, file.fields, property); });
    } else {
      from = completed(source.layout, grid_);
      field = read_raw_field(source.path, from);
    }
    rescale(field, spec);
    return onto_grid(source.path, property, from, field, grid_);
  }

  /// A field of a file, derived from the others if the file does not hold it.
  static Field field_in(const Grid& grid, const Fields& fields, Property property) {
    if (fields.contains(property)) return fields.at(property);
    if (property == Property::vs || property == Property::rho) refuse("it has no {}", property_names[property]);
    for (const auto& [other, field] : fields) check_field(grid, other, field);
    return complete_model(grid, fields).field(property);
  }

  const ModelSpec& spec_;
  const Grid& grid_;
  Progress& progress_;
  Fields section_;
  Model model_;
};

}  // namespace

Grid build_grid(const JobSpec& job) {
  if (is_complete(job.grid)) return completed(job.grid, {});
  std::optional<Grid> known = grid_in_files(job.model);
  if (!known && job.truth) known = grid_in_files(*job.truth);
  if (!known) refuse("{}: the grid is not known; give nx, nz and dx under [grid]", job.grid_place);
  return completed(job.grid, *known);
}

Model build_model(const ModelSpec& spec, const Grid& grid, Progress& progress) {
  return ModelBuilder(spec, grid, progress).build();
}

}  // namespace anisofwi
