#include "report/run_report.hpp"

#include <algorithm>

#include "report/panels.hpp"

namespace anisofwi {
namespace {

void add_field_uncertainty(HtmlPage& page, const Model& model, const Uncertainty& found, Property field) {
  const std::string name(property_names[field]);
  const std::string unit = with_unit(name, unit_of(field));
  const Field values = model.field(field);
  const Field& deviations = found.deviations.at(field);
  const Field& prior = found.prior_deviations.at(field);
  Field shown = values;
  Field ratio(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!found.is_fixed(field, i)) shown[i] = NAN;
    ratio[i] = prior[i] > 0.0 ? deviations[i] / prior[i] : NAN;
  }

  page.heading("Uncertainty of " + name);
  page.paragraph(
      fmt::format("The data fix {:.0f}% of the nodes that can change. The others are grey in the first figure.",
                  100.0 * found.fixed_share(field)));
  std::vector<std::string> panels;
  const auto add = [&](const std::string& title, const Field& drawn, const Scale& colours) {
    std::ranges::move(scaled_panels(model.grid, {title, &drawn}, values, colours, Palette::sequential),
                      std::back_inserter(panels));
  };
  add(name + ", where the data fix it", shown, {std::ranges::min(values), std::ranges::max(values), unit});
  add(name + ", standard deviation", deviations, {0.0, clip_level(deviations, 0.02), unit});
  add(name + ", standard deviation over the prior's", ratio, {0.0, 1.0, ""});
  page.figures(panels);
}

}  // namespace

void add_uncertainty(HtmlPage& page, const Plan& plan, const Uncertainty& found) {
  page.paragraph(fmt::format(
      "These are the standard deviations of the posterior, linearised at the job's model, for the data of the last "
      "stage ({}). The residuals are {:.1f}% of the data, and white noise is {:.1f}%. The Hessian has {} samples, and "
      "more would make the deviations smaller. The data are taken to fix a node where they halve the prior's "
      "deviation. A skipped cycle, or an error in a field that is held fixed, is not counted.",
      describe_band(plan.stages.back()), 100.0 * found.noise.residual, 100.0 * found.noise.white, found.samples));
  for (const Property field : std::views::keys(found.deviations)) add_field_uncertainty(page, plan.model, found, field);
  if (found.correlation.empty()) return;
  const std::string title = fmt::format("correlation of {} and eta", property_names[found.velocity]);
  page.heading("Trade-off");
  page.paragraph(
      "Where the correlation is near −1 or 1, the data fix a combination of the two fields, and cannot tell them "
      "apart.");
  page.figures(scaled_panels(plan.model.grid, {title, &found.correlation}, found.correlation, {-1.0, 1.0, ""},
                             Palette::diverging));
}

}  // namespace anisofwi
