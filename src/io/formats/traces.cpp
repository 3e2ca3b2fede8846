#include "io/formats/traces.hpp"

#include <cmath>

#include "io/formats/seg2.hpp"
#include "io/formats/segy.hpp"
#include "io/formats/segy_words.hpp"

namespace anisofwi {

std::optional<std::vector<std::string>> TraceFile::remark(std::string_view key) const {
  const std::string opening = fmt::format("{} {} ", segy::remark_prefix, key);
  for (const std::string& line : text) {
    const std::string padded = line + " ";
    const std::size_t at = padded.find(opening);
    if (at == std::string::npos) continue;
    const std::vector<std::string_view> words = split(trim(std::string_view(padded).substr(at + opening.size())), ' ');
    return std::vector<std::string>(words.begin(), words.end());
  }
  return std::nullopt;
}

TraceFile scan_traces(const ByteSource& source, FileFormat format, const Encoding& encoding,
                      const HeaderOverrides& overrides, const TraceVisitor& visit) {
  std::size_t count = 0;
  const TraceVisitor checked = [&](const Trace& trace) {
    ++count;
    const Station& from = trace.source;
    const Station& to = trace.receiver;
    for (const double value : {trace.step, trace.start, trace.record, trace.offset, from.x, from.y, from.elevation,
                               from.depth, to.x, to.y, to.elevation, to.depth, trace.midpoint.x, trace.midpoint.y}) {
      if (std::abs(value) < 1e19) continue;
      refuse("{}: trace {}: its header holds {:g} as a position or a time; check the byte order and any header keys",
             source.name(), count, value);
    }
    visit(trace);
  };
  if (format == FileFormat::seg2) return scan_seg2(source, checked);
  return format == FileFormat::su ? scan_su(source, encoding, overrides, checked)
                                  : scan_segy(source, encoding, overrides, checked);
}

}  // namespace anisofwi
