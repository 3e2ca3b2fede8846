// The Log ASCII Standard of the Canadian Well Logging Society.

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>

#include "io/formats/units.hpp"
#include "io/logs/log_table.hpp"
#include "io/text/cells.hpp"

namespace anisofwi {
namespace {

/// A line of a header: "MNEM.UNIT  VALUE : DESCRIPTION".
struct LasItem {
  std::string_view mnemonic;
  std::string_view unit{};
  std::string_view value{};
  std::string_view description{};
};

LasItem parse_las_item(std::string_view line) {
  const std::size_t end_of_name = std::min(line.find_first_of(".:"), line.size());
  LasItem item{trim(line.substr(0, end_of_name))};
  std::string_view rest = line.substr(std::min(end_of_name + 1, line.size()));
  if (line.substr(end_of_name).starts_with('.')) {
    item.unit = rest.substr(0, rest.find_first_of(" \t:"));
    rest.remove_prefix(item.unit.size());
  }
  const std::size_t colon = rest.find(':');
  item.value = trim(rest.substr(0, colon));
  if (colon != std::string::npos) item.description = trim(rest.substr(colon + 1));
  // Some writers leave a blank before the unit, or none before the value.
  const std::string_view first = item.value.substr(0, item.value.find_first_of(" \t"));
  if (item.unit.empty() && !is_number_cell(first) && find_unit(first)) {
    item.unit = first;
    item.value = trim(item.value.substr(first.size()));
  }
  if (item.value.empty() && is_number_cell(item.unit) && !find_unit(item.unit)) std::swap(item.unit, item.value);
  if (item.unit.size() > 2 && item.unit.find_first_of("([") == 0) item.unit = item.unit.substr(1, item.unit.size() - 2);
  if (item.unit.ends_with('.')) item.unit.remove_suffix(1);
  return item;
}

/// LAS groups no thousands, but some writers use a decimal comma.
std::optional<double> las_number(std::string_view word) {
  std::string plain(word);
  std::ranges::replace(plain, ',', '.');
  return cell_number(plain, '.');
}

/// The values of a line of data. A quoted text is one, and so is an empty place between commas or tabs.
std::vector<std::string_view> las_words(std::string_view line, char delimiter) {
  std::vector<std::string_view> words;
  std::size_t start = 0;
  bool quoted = false;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    const char letter = i < line.size() ? line[i] : delimiter;
    quoted = quoted != (letter == '"') && i < line.size();
    const bool parts = !quoted && (letter == delimiter || (delimiter == ' ' && letter == '\t'));
    // In fixed columns, a minus sign can touch the number before it.
    const bool runs_on = delimiter == ' ' && !quoted && letter == '-' && i > start &&
                         line.substr(start, i - start).find('.') != std::string::npos &&
                         parse_number(line.substr(start, i - start));
    if (!parts && !runs_on) continue;
    if (i > start || delimiter != ' ') words.push_back(trim(line.substr(start, i - start)));
    start = parts ? i + 1 : i;
  }
  return words;
}

class LasFile {
 public:
  LasFile(std::string file, std::string_view text) : file_(std::move(file)) {
    char section = ' ';
    int number = 0;
    for (const std::string_view written : split(text, '\n')) {
      ++number;
      const std::string_view line = trim(written);
      if (line.empty() || line.starts_with('#')) continue;
      if (line.starts_with('~')) {
        section = open_section(lower_case(line.substr(1)));
      } else if (section == 'a') {
        add_values(number, written);
      } else if (section == 'c') {
        curves_.push_back(parse_las_item(line));
      } else if (section == 'v' || section == 'w' || section == 'p') {
        const LasItem item = parse_las_item(line);
        items_.emplace(lower_case(item.mnemonic), item);
      }
    }
    if (values_.empty()) refuse("{}: this LAS file has no data under ~A; export it again", file_);
    if (values_.size() % curves_.size() != 0) refuse_step(values_.back().number, values_.size() % curves_.size());
  }

  [[nodiscard]] std::vector<Heading> headings() const {
    std::vector<Heading> result;
    result.reserve(curves_.size());
    for (const LasItem& curve : curves_)
      result.emplace_back(curve.mnemonic, result.empty() && curve.unit.empty() ? item("strt").unit : curve.unit);
    return result;
  }

  [[nodiscard]] std::vector<double> column(std::size_t curve) const {
    const std::optional<double> null = las_number(item("null").value);
    std::vector<double> result;
    for (std::size_t i = curve; i < values_.size(); i += curves_.size()) {
      const std::optional<double> value = las_number(values_[i].text);
      // Microsoft's C library wrote NaN as 1.#QNAN or -1.#IND.
      if (!value && !is_gap_cell(values_[i].text) && values_[i].text.find(".#") == std::string::npos) {
        refuse("{}:{}: {} is {}, which is not a number; mend it, or write the file's NULL", file_, values_[i].number,
               printable(curves_[curve].mnemonic), in_quotes(values_[i].text));
      }
      result.push_back(value && value != null && std::isfinite(*value) ? *value : NAN);
    }
    return result;
  }

  /// That of the depth reference, else of the kelly bushing or the drill floor.
  [[nodiscard]] std::optional<double> elevation() const {
    for (const char* mnemonic : {"eref", "ekb", "kb", "edf", "df", "apd"}) {
      const LasItem stated = item(mnemonic);
      // In version 1.2, most values of ~W come after the colon.
      const std::optional<double> value =
          las_number(stated.value) || version() >= 2.0 ? las_number(stated.value) : las_number(stated.description);
      const std::optional<double> factor =
          Heading("", stated.unit.empty() ? headings().front().unit : stated.unit).factor_to("m");
      if (value && factor && *value > -999.0 && value != las_number(item("null").value)) return *value * *factor;
    }
    return std::nullopt;
  }

  [[nodiscard]] bool has_second_log() const { return has_second_log_; }

 private:
  [[nodiscard]] LasItem item(const std::string& mnemonic) const {
    const auto found = items_.find(mnemonic);
    return found != items_.end() ? found->second : LasItem{};
  }

  [[nodiscard]] double version() const { return las_number(item("vers").value).value_or(2.0); }

  /// Its letter. Version 3.0 has further sections, such as ~Core_Data, and other names for those of the log.
  char open_section(const std::string& title) {
    const std::string_view name = std::string_view(title).substr(0, title.find_first_of(" \t|["));
    char letter = name.empty() ? ' ' : name.front();
    if (version() >= 3.0 && name.find('_') != std::string::npos)
      letter = name == "log_data" ? 'a' : (name == "log_definition" ? 'c' : (name == "log_parameter" ? 'p' : ' '));
    if (!values_.empty()) {
      has_second_log_ = has_second_log_ || letter == 'a';
      return ' ';
    }
    if (letter == 'c') curves_.clear();
    if (letter != 'a') return letter;
    if (curves_.empty()) refuse("{}: this LAS file names no curves under ~C before its data; export it again", file_);
    is_wrapped_ = lower_case(item("wrap").value).starts_with('y');
    const std::string delimiter = lower_case(item("dlm").value);
    delimiter_ = delimiter == "comma" ? ',' : (delimiter == "tab" ? '\t' : ' ');
    return letter;
  }

  void add_values(int number, std::string_view line) {
    // lasio keeps the DLM of a file that it has read, but writes blanks, and others write commas without saying so.
    std::vector<std::string_view> words =
        las_words(line, line.find(delimiter_) != std::string::npos ? delimiter_ : ' ');
    if (!is_wrapped_ && words.size() != curves_.size()) {
      for (const char other : {' ', ','}) {
        if (las_words(line, other).size() == curves_.size()) words = las_words(line, other);
      }
    }
    const std::size_t held = values_.size() % curves_.size() + words.size();
    if (held > curves_.size() || (!is_wrapped_ && held < curves_.size())) refuse_step(number, held);
    for (const std::string_view word : words) values_.push_back({number, word});
  }

  [[noreturn]] void refuse_step(int number, std::size_t held) const {
    refuse("{}:{}: a depth has {} values, but this LAS file names {} curves under ~C; write its NULL in each gap{}",
           file_, number, held, curves_.size(), is_wrapped_ ? "" : ", and WRAP. YES if a depth takes several lines");
  }

  std::string file_;
  std::map<std::string, LasItem> items_;
  std::vector<LasItem> curves_;
  std::vector<TextLine> values_;
  char delimiter_ = ' ';
  bool is_wrapped_ = false;
  bool has_second_log_ = false;
};

}  // namespace

LogTable read_las(const std::string& file, std::string_view text) {
  const auto las = std::make_shared<const LasFile>(file, text);
  LogTable table{las->headings(), [las](std::size_t curve) { return las->column(curve); }, las->elevation()};
  if (las->has_second_log())
    table.warnings.emplace_back("only its first section of data is read; give each log a file");
  return table;
}

}  // namespace anisofwi
