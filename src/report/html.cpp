#include "report/html.hpp"

#include <fmt/core.h>

namespace anisofwi {
namespace {

constexpr std::string_view style = R"(
body { font: 15px/1.45 system-ui, sans-serif; color: #1d232a; background: #fff; max-width: 1440px; margin: 0 auto;
       padding: 8px 16px 40px; overflow-wrap: anywhere }
h1 { font-size: 1.5em } h2 { font-size: 1.15em; margin-top: 1.7em; border-bottom: 1px solid #d6dbe0 }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 400px), 1fr)); gap: 4px 12px }
.figures svg { width: 100%; height: auto }
.scroll { overflow-x: auto } table { border-collapse: collapse; margin: 8px 0 }
th, td { padding: 2px 18px 2px 0; text-align: left; vertical-align: top; font-variant-numeric: tabular-nums }
.scroll table, th { white-space: nowrap }
.warning { background: #fff4d6; border-left: 4px solid #d99a00; padding: 6px 10px }
pre { background: #f3f5f7; padding: 10px; overflow-x: auto; font-size: 13px }
)";

}  // namespace

std::string escape_markup(std::string_view text) {
  std::string result;
  for (const char letter : text) {
    if (std::string_view("&<>\"'").find(letter) == std::string_view::npos) {
      result += letter;
    } else {
      result += fmt::format("&#{};", static_cast<int>(letter));
    }
  }
  return result;
}

void HtmlPage::element(std::string_view tag, std::string_view text, std::string_view attributes) {
  body_ += fmt::format("<{0}{1}>{2}</{0}>\n", tag, attributes, escape_markup(text));
}

void HtmlPage::heading(std::string_view text) {
  element("h2", text);
}

void HtmlPage::paragraph(std::string_view text) {
  element("p", text);
}

void HtmlPage::warning(std::string_view text) {
  element("p", text, R"( class="warning")");
}

void HtmlPage::listing(std::string_view text) {
  element("pre", text);
}

void HtmlPage::table(const Table& rows) {
  body_ += R"(<div class="scroll"><table>)";
  for (const std::vector<std::string>& row : rows) {
    body_ += "<tr>";
    for (const std::string& cell : row) element(&row == &rows.front() ? "th" : "td", cell);
    body_ += "</tr>";
  }
  body_ += "</table></div>\n";
}

void HtmlPage::facts(const std::vector<std::pair<std::string, std::string>>& facts) {
  body_ += "<table>";
  for (const auto& [label, value] : facts) {
    body_ += "<tr>";
    element("th", label);
    element("td", value);
    body_ += "</tr>";
  }
  body_ += "</table>\n";
}

void HtmlPage::figures(const std::vector<std::string>& svgs) {
  body_ += R"(<div class="figures">)";
  for (const std::string& svg : svgs) body_ += svg + "\n";
  body_ += "</div>\n";
}

std::string HtmlPage::html(const Notice& notice) const {
  HtmlPage top("");
  if (!notice.text.empty()) top.warning(notice.text);
  const std::string reload = notice.reload_seconds > 0
                                 ? fmt::format(R"(<meta http-equiv="refresh" content="{}">)", notice.reload_seconds)
                                 : "";
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">{3}<title>{0}</title><style>{1}</style></head>
<body><h1>{0}</h1>
{2}</body></html>
)",
                     escape_markup(title_), style, top.body_ + body_, reload);
}

}  // namespace anisofwi
