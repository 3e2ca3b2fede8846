#include "report/run_report.hpp"

#include <algorithm>

#include "report/panels.hpp"

namespace anisofwi {
namespace {

template <class Values>
Values difference(Values a, const Values& b) {
  return plus_scaled(std::move(a), -1.0, b);
}

std::vector<Property> updated_fields(const Plan& plan) {
  std::vector<Property> fields;
  for (const Stage& stage : plan.stages) {
    for (const Property field : stage.update) {
      if (std::ranges::find(fields, field) == fields.end()) fields.push_back(field);
    }
  }
  return fields;
}

void add_inverted_models(HtmlPage& page, const Plan& plan, const Model& result) {
  std::vector<Labelled<Model>> models = {{"start", &plan.model}, {"final", &result}};
  if (plan.truth) models.push_back({"true", &*plan.truth});
  const std::vector<Property> fields = updated_fields(plan);
  page.heading("Models");
  for (const Property property : fields) {
    std::vector<Field> values(models.size());
    std::vector<Labelled<Field>> shown(models.size());
    for (std::size_t i = 0; i < models.size(); ++i)
      shown[i] = {models[i].label, &(values[i] = models[i].value->field(property))};
    page.figures(section_panels(result.grid, property, shown));
  }

  page.heading("Updates");
  for (const Property property : fields) {
    const std::string name(property_names[property]);
    const Field start = plan.model.field(property);
    const Field made = difference(result.field(property), start);
    const Field needed = plan.truth ? difference(plan.truth->field(property), start) : Field{};
    const Field left = plan.truth ? difference(needed, made) : Field{};
    std::vector<Labelled<Field>> changes = {{name + ", final − start", &made}};
    if (plan.truth)
      changes.insert(changes.end(), {{name + ", true − start", &needed}, {name + ", true − final", &left}});
    page.figures(signed_panels(result.grid, changes, std::string(unit_of(property))));
  }

  page.heading("Depth profiles");
  for (const Property property : fields) page.figures(profile_panels(property, models));
}

void add_rerun(HtmlPage& page, const Plan& plan, const Model& with, const Rerun& rerun) {
  page.heading("Beside the same " + rerun.label);
  for (const Property property : updated_fields(plan)) {
    const std::string name(property_names[property]);
    const Field start = plan.model.field(property);
    const Field plain = difference(rerun.model.field(property), start);
    const Field own = difference(with.field(property), start);
    const Field needed = plan.truth ? difference(plan.truth->field(property), start) : Field{};
    std::vector<Labelled<Field>> changes = {{name + " update", &own}, {name + " update " + rerun.label, &plain}};
    if (plan.truth) changes.push_back({name + ", true − start", &needed});
    page.figures(signed_panels(with.grid, changes, std::string(unit_of(property))));
  }
}

void add_errors(HtmlPage& page, const Run& run) {
  const std::map<Property, double> final_errors = run.final_errors();
  if (final_errors.empty()) return;
  HtmlPage::Table table = {{"relative L2 error"}, {"start"}, {"final"}};
  for (const auto& [property, error] : run.start_errors()) {
    table[0].emplace_back(property_names[property]);
    table[1].push_back(fmt::format("{:.2f}%", 100.0 * error));
    table[2].push_back(fmt::format("{:.2f}%", 100.0 * final_errors.at(property)));
  }
  for (const Rerun& rerun : run.outcome.reruns) {
    table.push_back({rerun.label});
    for (const auto& [property, error] : run.errors_of(rerun.model))
      table.back().push_back(fmt::format("{:.2f}%", 100.0 * error));
  }
  page.table(table);
}

void add_convergence(HtmlPage& page, const Plan& plan, const std::vector<StageHistory>& histories) {
  page.heading("Misfit");
  page.figures({misfit_panel(histories)});
  HtmlPage::Table table = {{"stage", "method", "band", "parameterization", "updated", "iterations", "gradients",
                            "misfit at start", "at end", "half a cycle off"}};
  for (std::size_t i = 0; i < histories.size(); ++i) {
    const Stage& stage = plan.stages[i];
    const std::vector<double>& misfits = histories[i].misfits;
    table.push_back({std::to_string(i + 1), std::string(stage.method.name), describe_band(stage),
                     std::string(parameterization_names[stage.parameterization]), property_names.list(stage.update),
                     std::to_string(histories[i].iterations()), std::to_string(histories[i].evaluations),
                     fmt::format("{:.4g}", misfits.front()), fmt::format("{:.4g}", misfits.back()),
                     histories[i].skipped_share ? fmt::format("{:.0f}%", 100.0 * *histories[i].skipped_share) : ""});
  }
  page.table(table);
  page.paragraph(fmt::format(
      "The last column is the share of traces that are more than half a cycle off at the stage's start, {}.",
      plan.in_frequency() ? "at its lowest frequency" : "in its band and in up to four shots"));

  HtmlPage::Table noise = {{"stage", "white noise", "residual", "share of the grid's error", "stopped at the noise"}};
  for (std::size_t i = 0; i < histories.size(); ++i) {
    const std::optional<NoiseEstimate>& found = histories[i].noise;
    if (!found) continue;
    noise.push_back({std::to_string(i + 1), fmt::format("{:.1f}%", 100.0 * found->white),
                     fmt::format("{:.1f}%", 100.0 * found->residual), fmt::format("{:.2f}", found->grid_error),
                     found->was_reached ? "yes" : "no"});
  }
  if (noise.size() == 1) return;
  page.paragraph(
      "Each stage with a prior last estimated this noise. The first two figures are shares of the data's RMS.");
  page.table(noise);
}

void add_data_fit(HtmlPage& page, const Plan& plan, const ExampleShot& example) {
  page.heading("Observed and predicted records");
  if (plan.in_frequency()) {
    page.paragraph(describe_shot(plan, example.shot) + ". The largest amplitudes are clipped.");
    return page.figures(spectra_panels(
        example.frequencies,
        {{"observed", &example.observed}, {"start model", &example.start}, {"final model", &example.final}}));
  }
  page.paragraph(
      fmt::format("{}, in the last stage's band ({}) and with its weights. All panels of a component share one scale.",
                  describe_shot(plan, example.shot), plan.stages.back().band.describe()));
  const Record start_residual = difference(example.start, example.observed);
  const Record final_residual = difference(example.final, example.observed);
  const std::vector<Labelled<Record>> records = {
      {"observed", &example.observed}, {"start model", &example.start}, {"final model", &example.final}};
  std::vector<Labelled<Record>> all = records;
  all.insert(all.end(), {{"start − observed", &start_residual}, {"final − observed", &final_residual}});
  for (int component = 0; component < count_of(plan.survey.components); ++component) {
    std::vector<std::string> panels = record_panels(plan.survey, example.shot, component, all);
    panels.insert(panels.begin() + 3, trace_panel(plan.survey, example.shot, component, records));
    page.figures(panels);
    page.figures({interleaved_panel(plan.survey, example.shot, component, example.observed, records[1]),
                  interleaved_panel(plan.survey, example.shot, component, example.observed, records[2])});
  }
}

void add_wells(HtmlPage& page, const Plan& plan, const Model& result) {
  for (const WellLog& well : plan.wells) {
    page.heading("Well log " + well.name);
    std::vector<std::string> panels;
    HtmlPage::Table table = {{"relative L2 difference from the log", "start", "final"}};
    for (const auto& [property, readings] : well.fields) {
      panels.push_back(well_panel(well, property, {{"start", &plan.model}, {"final", &result}}));
      table.push_back({std::string(property_names[property]),
                       fmt::format("{:.2f}%", 100.0 * well.difference(plan.model, property)),
                       fmt::format("{:.2f}%", 100.0 * well.difference(result, property))});
    }
    page.figures(panels);
    page.table(table);
  }
}

void add_stage(HtmlPage& page, const Plan& plan, int index, const StageHistory& history) {
  const Stage& stage = plan.stages[index];
  if (history.before.empty() || history.after.empty()) return;
  page.heading(fmt::format("Stage {}: {}, {}", index + 1, stage.method.name, describe_band(stage)));
  for (const auto& [property, after] : history.after) {
    const std::string name(property_names[property]);
    const std::string unit(unit_of(property));
    const Field truth = plan.truth ? plan.truth->field(property) : Field{};
    const Field made = difference(after, history.before.at(property));
    const Field left = plan.truth ? difference(truth, after) : Field{};
    std::vector<Labelled<Field>> changes = {{name + ", its update", &made}};
    if (plan.truth) changes.push_back({name + ", true − result", &left});
    if (largest_magnitude(truth) > 0.0) {
      page.paragraph(fmt::format("The error of {} goes from {:.2f}% to {:.2f}%.", name,
                                 100.0 * relative_difference(history.before.at(property), truth),
                                 100.0 * relative_difference(after, truth)));
    }
    std::vector<std::string> panels = section_panels(plan.model.grid, property, {{"its result", &after}});
    for (const Labelled<Field>& change : changes)
      std::ranges::move(signed_panels(plan.model.grid, {change}, unit), std::back_inserter(panels));
    page.figures(panels);
  }
}

void add_coverage(HtmlPage& page, const Plan& plan, const Field& illumination) {
  page.heading("What the survey sees");
  const RayFan fan = ray_fan(plan.model, plan.survey);
  page.paragraph(fan.caption);
  std::vector<std::string> panels = {fan.panel};
  if (!illumination.empty())
    std::ranges::move(illumination_panels(plan.model.grid, illumination), std::back_inserter(panels));
  page.figures(panels);
}

}  // namespace

std::string describe_shot(const Plan& plan, int shot) {
  return fmt::format("Shot {}, at {}", shot, plan.model.grid.describe(plan.survey.shots[shot].source));
}

std::string describe_band(const Stage& stage) {
  if (stage.frequencies.size() == 1) return fmt::format("{:g} Hz", stage.frequencies.front());
  return (stage.frequencies.empty() ? stage.band : Band{stage.frequencies.front(), stage.frequencies.back()})
      .describe();
}

void add_inversion(HtmlPage& page, const Run& run) {
  const Plan& plan = run.plan;
  const Inversion& inversion = run.outcome.inversion.value();
  add_errors(page, run);
  add_inverted_models(page, plan, inversion.model);
  for (const Rerun& rerun : run.outcome.reruns) add_rerun(page, plan, inversion.model, rerun);
  add_wells(page, plan, inversion.model);
  if (!inversion.perturbation.empty()) {
    page.heading("Reflectivity");
    page.figures(
        signed_panels(plan.model.grid, {{"perturbation of squared slowness", &inversion.perturbation}}, "s²/m²"));
  }
  if (!inversion.stages.empty()) add_convergence(page, plan, inversion.stages);
  // The one stage of a job is all of the above.
  for (int i = 0; plan.stages.size() > 1 && i < count_of(inversion.stages); ++i)
    add_stage(page, plan, i, inversion.stages[i]);
  add_coverage(page, plan, run.outcome.illumination);
  if (run.has_finished) add_data_fit(page, plan, run.outcome.example);
}

}  // namespace anisofwi
