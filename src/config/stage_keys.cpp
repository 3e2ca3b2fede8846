// [[stage]].

#include <algorithm>

#include "config/sections.hpp"

namespace anisofwi {
namespace {

constexpr int most_iterations = 100'000;

/// Those that a job can name.
constexpr Names<VelocityImage, 2> kernel_names{"kernel", {"exact", "long-wavelength"}};

/// Fills in the parameterization from the fields, or the fields from the parameterization.
void parse_unknowns(const Value& table, const Settings& given, const Physics& physics, Stage& stage) {
  const std::optional<Parameterization> chosen = given.choice("parameterization", parameterization_names);
  if (chosen && std::ranges::count(physics.parameterizations, *chosen) == 0) {
    table.find("parameterization")
        ->must_be(fmt::format("one of {} for this physics", parameterization_names.list(physics.parameterizations)));
  }
  const std::optional<Value> update = table.find("update");
  stage.update = update ? distinct_choices(*update, property_names) : physics.usual_update;
  if (chosen && !update) stage.update.front() = members_of(*chosen).front();
  std::vector<std::string_view> lacking;
  for (const Property field : property_names.values()) {
    if (!physics.has(field) && !is_angle(field)) lacking.push_back(property_names[field]);
  }
  const auto is_lacking = [&](Property field) { return std::ranges::count(lacking, property_names[field]) > 0; };
  if (std::ranges::any_of(stage.update, is_lacking))
    update->refuse("the {} physics has no {}; leave them out", physics.name, join(lacking, " or "));

  for (const Parameterization candidate : chosen ? std::vector{*chosen} : physics.parameterizations) {
    const std::vector<Property> members = physics.members(candidate);
    const auto outsider =
        std::ranges::find_if(stage.update, [&](Property field) { return std::ranges::count(members, field) == 0; });
    stage.parameterization = candidate;
    if (outsider == stage.update.end()) return;
    if (!chosen) continue;
    update->refuse("{} is not a member of the parameterization '{}', which has {}; change one or the other",
                   property_names[*outsider], parameterization_names[candidate], property_names.list(members));
  }
  update->refuse("no parameterization has all of {}; update them in separate stages",
                 property_names.list(stage.update));
}

/// A number for some of the updated fields.
std::map<Property, double> parse_per_field(const Value& table, const std::vector<Property>& fields) {
  KeyList keys;
  for (const Property field : fields) keys.push_back({property_names[field], type::not_negative(), {}, {}});
  const Settings given = table.read(keys);
  std::map<Property, double> values;
  for (const Property field : fields) {
    if (const std::optional<double> value = given.find(property_names[field])) values[field] = *value;
  }
  return values;
}

std::vector<int> parse_iterations(const Value& list, const std::vector<Property>& fields) {
  std::vector<int> counts;
  for (const Value& count : list.list())
    counts.push_back(static_cast<int>(count.number(type::whole(0, most_iterations))));
  if (list.is_list() && counts.size() != fields.size())
    list.must_be(fmt::format("a number, or one for each of {}", property_names.list(fields)));
  return counts;
}

void parse_method(const Value& table, const Settings& given, JobSpec& job, Stage& stage) {
  const auto suits = [&](const Method& method) { return job.physics.in_frequency() || !method.needs_frequencies; };
  const auto can_run = [&](const Method& method) {
    return suits(method) && (job.physics.has_born || !method.needs_born);
  };
  Method method = method_registry().make(given.text("method"));
  if (!can_run(method)) {
    table.find("method")->must_be(
        fmt::format("\"{}\" for the {} physics", join(method_registry().names(can_run), "\" or \""), job.physics.name));
  }
  configure(method, table, method_registry(), [&](const Value& value, const Method& owner) {
    if (!suits(owner)) value.refuse("it applies to frequency-domain inversion; remove the key");
    job.warnings.push_back(fmt::format("{}: it is not used by method = \"{}\"", value.place(), method.name));
  });
  parse_groups(table, job.physics, method, stage);
  stage.prior = parse_prior(table, stage, method);
  if (method.needs_frequencies && !stage.prior && table.find("precondition"))
    job.warnings.push_back(
        fmt::format("{}: it is not used by method = \"{}\"", table.find("precondition")->place(), method.name));
  if (stage.prior && table.find("joint") && method.settings.has("joint") && !method.settings.flag("joint"))
    job.warnings.push_back(table.find("joint")->place() +
                           ": it is not used, since a prior updates all fields together");
  at_place(table.find("update").value_or(table).place(), [&] { stage.use(std::move(method)); });
}

void parse_misfit(const Value& table, const Settings& given, const Physics& physics, Stage& stage) {
  stage.misfit = misfit_registry().make(given.text("misfit"));
  if (stage.prior && !stage.misfit.is_least_squares)
    refuse_keys(table, {"misfit"}, "a prior is weighed against the noise of least squares");
  if (stage.method.needs_least_squares && !stage.misfit.is_least_squares)
    table.find("misfit")->refuse("{} rests on least squares; use method = \"fwi\", or remove the key",
                                 stage.method.name);
  if (physics.in_frequency() && stage.misfit.needs_time) {
    const auto others = misfit_registry().names([](const Misfit& misfit) { return !misfit.needs_time; });
    table.find("misfit")->refuse("one frequency has no {}; use one of {}, or a physics in time", stage.misfit.name,
                                 join(others));
  }
  configure(stage.misfit, table, misfit_registry(), [](const Value& value, const Misfit& owner) {
    value.refuse("it applies to misfit = \"{}\"; remove the key", owner.name);
  });
}

}  // namespace

KeyList stage_keys() {
  const KeyType per_field{"a number for each field"};
  return {
      {"method", method_registry().choice(), "fwi",
       "How the model is updated. EWI, WRI and REWI need the frequency domain."},
      {"misfit", misfit_registry().choice(), "least-squares", "[How records are compared](field-data.md#misfits)."},
      {"parameterization", type::choice(parameterization_names), Usually{"the first that has the `update` fields"},
       "Its other members are held fixed."},
      {"update", {"fields"}, Usually{"the P velocity, and vs"}, "The members to change."},
      {"iterations",
       {"a count, or one for each field"},
       10.0,
       "A list updates the fields in turn, and a number together."},
      {"sweeps", type::whole(1, most_iterations), 1.0, "It repeats the stage."},
      {"smooth", per_field, {}, "Gaussian σ in m of a field's update, as in `{ eta = 100.0 }`."},
      {"tv", per_field, {}, "The strength of a field's [total variation](pseudo-analytic.md#total-variation)."},
      {"freeze_above", type::number(), {}, "Nodes with a smaller z keep their values."},
      {"freeze_water", type::flag(), false, "The water column keeps its values."},
      {"precondition", type::flag(), true, "Scale the updates of FWI by [illumination](methods.md#inversion)."},
      {"kernel", type::choice(kernel_names), "exact",
       "[What updates the P velocity](pseudo-analytic.md#the-long-wavelength-kernel)."},
      {"compare_without_tv", type::flag(), false, "Run all stages again without `tv`, for the report and the summary."},
      {"compare_with_fwi", type::flag(), false, "In the frequency domain, run all stages but REWI's again by FWI."},
      {"frequencies",
       {"frequencies, or a list of groups"},
       Usually{"the survey's or the data's"},
       "In the frequency domain. Those of a group are inverted at once, as in `[[2.0, 3.0], [3.0, 4.0]]`."},
      {"solver", type::choice(solver_names), "auto", "In the frequency domain; cusolver and cudss are for GPUs."}};
}

Stage parse_stage(const Value& table, JobSpec& job) {
  const Physics& physics = job.physics;
  KeyList known = joined({stage_keys(), weight_keys(), prior_keys()});
  for (const Misfit& misfit : misfit_registry().all()) known = joined({known, misfit.keys});
  for (const Method& method : method_registry().all()) known = joined({known, method.keys});
  table.allow_keys(names_of(known));
  if (physics.in_frequency()) refuse_keys(table, {"window"}, "in the frequency domain it belongs under [processing]");
  if (!physics.in_frequency())
    refuse_keys(table, {"solver", "compare_with_fwi"}, "it applies to frequency-domain inversion");

  const Settings given = table.settings(stage_keys());
  Stage stage;
  parse_unknowns(table, given, physics, stage);
  parse_method(table, given, job, stage);
  parse_misfit(table, given, physics, stage);
  stage.band = overlap(parse_band(table), job.processing.band);
  if (stage.band.min >= stage.band.max)
    table.refuse("its band lies outside that of [processing], {}; widen one of them", job.processing.band.describe());
  stage.processing = parse_weights(table, job.processing.weights);
  stage.solver = given.choice("solver", solver_names).value();
  stage.kernel = given.choice("kernel", kernel_names).value();
  if (stage.kernel != VelocityImage::exact && !physics.has_long_wavelength_kernel)
    table.find("kernel")->must_be(fmt::format("\"exact\" for the {} physics", physics.name));
  if (stage.kernel != VelocityImage::exact && stage.prior)
    table.find("kernel")->must_be("\"exact\" in a stage with a prior");

  if (stage.kernel != VelocityImage::exact && imaging_for(stage, stage.update).velocity == VelocityImage::exact)
    job.warnings.push_back(table.find("kernel")->place() + ": it is not used, since the stage updates no P velocity");

  const std::optional<Value> iterations = table.find("iterations");
  stage.iterations = iterations ? parse_iterations(*iterations, stage.update) : std::vector{given.whole("iterations")};
  stage.sweeps = given.whole("sweeps");
  stage.smooth = parse_per_field(table.section("smooth"), stage.update);
  stage.tv = parse_per_field(table.section("tv"), stage.update);
  stage.freeze_above = given.find("freeze_above").value_or(-HUGE_VAL);
  stage.freeze_water = given.flag("freeze_water");
  stage.precondition = given.flag("precondition");
  stage.compare_with_fwi = given.flag("compare_with_fwi");
  stage.compare_without_tv = given.flag("compare_without_tv");
  if (stage.tv.empty() && stage.compare_without_tv) refuse_keys(table, {"compare_without_tv"}, "the stage has no tv");
  return stage;
}

}  // namespace anisofwi
