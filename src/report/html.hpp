#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace anisofwi {

/// Text as it must be written to stay text in HTML or SVG.
std::string escape_markup(std::string_view text);

/// A self-contained page. Everything passed in is plain text, except figures.
class HtmlPage {
 public:
  using Table = std::vector<std::vector<std::string>>;

  explicit HtmlPage(std::string title) : title_(std::move(title)) {}

  void heading(std::string_view text);
  void paragraph(std::string_view text);
  void warning(std::string_view text);
  /// The first row is the header.
  void table(const Table& rows);
  void facts(const std::vector<std::pair<std::string, std::string>>& facts);
  void listing(std::string_view text);
  /// SVG figures side by side, as far as the screen allows.
  void figures(const std::vector<std::string>& svgs);

  /// What heads the page of something unfinished.
  struct Notice {
    std::string text;
    int reload_seconds;  ///< Zero for never.
  };

  [[nodiscard]] std::string html(const Notice& notice = {}) const;

 private:
  void element(std::string_view tag, std::string_view text, std::string_view attributes = "");

  std::string title_;
  std::string body_;
};

}  // namespace anisofwi
