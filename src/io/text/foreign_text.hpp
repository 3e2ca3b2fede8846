#pragma once

#include <string>
#include <string_view>

namespace anisofwi {

/// True if a line near the start opens the section of versions or of curves.
bool is_las(std::string_view text);

/// Refuses by name the formats of text that are no table: LAS, SPS and UKOOA P1.
void refuse_foreign_text(const std::string& file, std::string_view text);

}  // namespace anisofwi
