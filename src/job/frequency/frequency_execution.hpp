#pragma once

// `lay_out` and `execute`, for a plan in the frequency domain.

#include "job/execution.hpp"

namespace anisofwi {

Layout lay_out_frequencies(const Plan& plan, Layout layout, Workforce& workforce, Progress& progress);

Outcome execute_frequencies(const Plan& plan, const Layout& layout, Workforce& workforce, Progress& progress,
                            const std::filesystem::path& result_file, Journal& journal);

}  // namespace anisofwi
