#include "io/formats/segy_layout.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>
#include <utility>

#include "io/formats/segy_words.hpp"

namespace anisofwi::segy {
namespace {

constexpr std::uint64_t headers_size = text_size + binary_size;
constexpr int most_extensions = 255;
constexpr int most_extended_texts = 32767;

std::optional<NumberType> type_of_code(double code) {
  constexpr std::array<std::pair<int, NumberType>, 13> types = {{{1, ibm32},
                                                                 {2, int32},
                                                                 {3, int16},
                                                                 {5, float32},
                                                                 {6, float64},
                                                                 {7, int24},
                                                                 {8, int8},
                                                                 {9, int64},
                                                                 {10, uint32},
                                                                 {11, uint16},
                                                                 {12, uint64},
                                                                 {15, uint24},
                                                                 {16, uint8}}};
  for (const auto& [known, type] : types) {
    if (code == known) return type;
  }
  return std::nullopt;
}

/// Writers that take the two bytes for one word may swap them, or store a plain 1 or 2.
int revision_of(const Header& binary) {
  const double major = binary[file::major_revision];
  const double revision = major != 0 ? major : binary[file::minor_revision];
  return revision <= 2 ? static_cast<int>(revision) : 0;
}

/// The byte after the extended textual headers. A count of −1 means that they run up to an EndText stanza.
std::uint64_t after_texts(const ByteSource& source, double count) {
  if (count != -1) return headers_size + text_size * static_cast<std::uint64_t>(std::max(count, 0.0));
  std::uint64_t at = headers_size;
  for (int block = 0; block < most_extended_texts && at + text_size <= source.size(); ++block) {
    const std::string bytes = source.read(at, text_size);
    at += text_size;
    for (const std::string& decoded : {decode_text_header(bytes), plain_ascii(bytes)}) {
      std::string text = lower_case(decoded);
      std::erase(text, ' ');
      if (text.find("((seg:endtext))") != std::string::npos) return at;
    }
  }
  return source.size();
}

void apply_revision_2(const ByteSource& source, const Header& binary, Layout& layout) {
  double extensions = binary[file::extensions];
  if (extensions == 0 && binary[file::minor_revision] == 0) extensions = binary[file::long_extensions];
  if (extensions > most_extensions) {
    refuse("{}: it claims {:.0f} additional headers for each trace, and at most {} are read; check bytes 3507-3510",
           source.name(), extensions, most_extensions);
  }
  layout.extensions = static_cast<int>(extensions);
  const auto size = static_cast<double>(source.size());
  const double first = binary[file::first_trace];
  if (first >= headers_size && first <= size) layout.begin = static_cast<std::uint64_t>(first);
  const double trailer = binary[file::trailers] * text_size;
  if (trailer > 0 && trailer < size) layout.end -= static_cast<std::uint64_t>(trailer);
}

struct Walk {
  std::uint64_t traces = 0;
  std::uint64_t stop = 0;
  int first_samples = 0;
  bool uniform = true;
  bool fills = false;
};

Walk try_walk(const ByteSource& source, const Layout& layout) {
  Walk result;
  result.stop = walk(source, layout, [&](const TraceHeaders& headers) {
    if (result.traces++ == 0) result.first_samples = headers.samples;
    result.uniform = result.uniform && headers.samples == result.first_samples;
  });
  result.fills = result.traces > 0 && result.stop == layout.end;
  return result;
}

/// Takes the length of traces from their own headers or from the file's, whichever fills the file.
Walk fit_length(const ByteSource& source, Layout& layout, int stated, bool promised_fixed) {
  layout.fixed_samples = stated;
  const Walk fixed = stated > 0 ? try_walk(source, layout) : Walk{};
  if (fixed.fills && promised_fixed) return fixed;
  layout.fixed_samples = 0;
  const Walk own = try_walk(source, layout);
  if (own.fills && (own.uniform || own.first_samples == stated || !fixed.fills)) return own;
  if (stated == 0) return own;
  layout.fixed_samples = stated;
  return fixed;
}

[[noreturn]] void refuse_misfit(const ByteSource& source, const Layout& layout, const Walk& walked,
                                std::string_view format) {
  if (layout.begin >= layout.end) {
    refuse("{}: it is truncated, or empty: no trace follows its headers; copy it again", source.name());
  }
  if (walked.traces == 0) {
    refuse("{}: it is truncated, or not {}: its headers describe no trace that fits its {} bytes; copy it again",
           source.name(), format, source.size());
  }
  refuse(
      "{}: it is truncated, or its headers are wrong: {} bytes are left after {} whole traces of {} {} samples; "
      "copy it again",
      source.name(), layout.end - walked.stop, walked.traces, walked.first_samples, number_type_names[layout.type]);
}

/// Revision 2 can count its traces, which shows a cut between two of them, and where a trailer of unknown length
/// starts.
void apply_trace_count(const ByteSource& source, const Header& binary, Layout& layout, Walk& walked) {
  const double stated = binary[file::traces];
  if (stated > static_cast<double>(walked.traces) && stated < 1e12) {
    refuse("{}: it is truncated: its header counts {:.0f} traces, and it holds {}; copy it again", source.name(),
           stated, walked.traces);
  }
  if (stated == 0 || binary[file::trailers] != -1) return;
  double seen = 0;
  walk(source, Layout(layout), [&](const TraceHeaders& headers) {
    if (++seen == stated) layout.end = headers.first_sample + stored_size(layout.type, headers.samples);
  });
  walked = try_walk(source, layout);
}

/// How odd the first trace is in this byte order: header words are mostly small, and samples of moderate size.
double oddness(const ByteSource& source, const Layout& layout) {
  const Header header{source.read(0, trace_header_size), layout.order};
  double bits = std::fmod(header[trace::interval], 25.0) == 0.0 ? 0.0 : 8.0;
  for (const Word word : {trace::number_in_line, trace::number_in_file, trace::record, trace::channel, trace::kind,
                          trace::offset, trace::coordinate_scalar, trace::source_x, trace::receiver_x, trace::delay}) {
    bits += std::log2(1.0 + std::abs(header[word]));
  }
  std::vector<float> samples(static_cast<std::size_t>(header[trace::samples]));
  decode(source.read(trace_header_size, stored_size(float32, samples.size())), float32, layout.order, samples);
  const auto is_wild = [](float value) { return !(std::abs(value) < 1e15F) || std::fpclassify(value) == FP_SUBNORMAL; };
  return bits + 4.0 * static_cast<double>(std::ranges::count_if(samples, is_wild));
}

}  // namespace

std::uint64_t walk(const ByteSource& source, const Layout& layout,
                   const std::function<void(const TraceHeaders&)>& visit) {
  std::uint64_t at = layout.begin;
  while (at + trace_header_size * (layout.extensions > 0 ? 2 : 1) <= layout.end) {
    TraceHeaders headers{{source.read(at, trace_header_size), layout.order}, {}, 0, layout.fixed_samples};
    double samples = headers.standard[trace::samples];
    double extensions = layout.extensions;
    if (layout.extensions > 0) {
      Header next{source.read(at + trace_header_size, trace_header_size), layout.order};
      const std::string name(trim(decode_text_header(next.bytes.substr(trace_header_size - 8))));
      if (name == "SEG00001" || name.empty()) {
        if (next[extension::samples] != 0) samples = next[extension::samples];
        if (next[extension::extensions] != 0) extensions = std::min(extensions, next[extension::extensions]);
        headers.extension = std::move(next);
      }
    }
    if (headers.samples == 0 && samples <= most_trace_samples) headers.samples = static_cast<int>(samples);
    headers.first_sample = at + trace_header_size * (1 + static_cast<std::uint64_t>(extensions));
    const std::uint64_t after = headers.first_sample + stored_size(layout.type, headers.samples);
    if (headers.samples == 0 || after > layout.end) break;
    visit(headers);
    at = after;
  }
  return at;
}

Header binary_header(const ByteSource& source, const Encoding& encoding) {
  if (source.size() < headers_size) {
    refuse("{}: it is truncated, or not SEG-Y: it has {} bytes, and the file headers alone take {}; copy it again",
           source.name(), source.size(), headers_size);
  }
  Header binary{source.read(text_size, binary_size), ByteOrder::big, file::first_byte};
  constexpr double swapped_in_pairs = 0x02010403;
  if (binary[file::byte_order] == swapped_in_pairs) {
    refuse("{}: its bytes are swapped in pairs; swap them back with dd conv=swab", source.name());
  }
  // Every format code is below 256, so one of its two bytes is zero.
  const Header little{binary.bytes, ByteOrder::little, file::first_byte};
  const bool is_little =
      little[file::byte_order] == byte_order_mark || (little[file::format] > 0 && little[file::format] < 256);
  binary.order = encoding.byte_order.value_or(is_little ? ByteOrder::little : ByteOrder::big);
  return binary;
}

Layout segy_layout(const ByteSource& source, const Encoding& encoding) {
  const Header binary = binary_header(source, encoding);
  const std::optional<NumberType> type = encoding.type ? encoding.type : type_of_code(binary[file::format]);
  if (!type && binary[file::format] == 4) {
    refuse("{}: its samples are in the obsolete format 4, fixed point with gain; export them as floats", source.name());
  }
  if (!type) {
    refuse(
        "{}: it is not SEG-Y, or its sample format is wrong: bytes 3225-3226 hold {:.0f}; state format = \"su\" for "
        "an SU file, or the samples' type, such as type = \"ibm32\"",
        source.name(), binary[file::format]);
  }
  Layout layout{binary.order, *type, revision_of(binary), after_texts(source, binary[file::extended_texts]),
                source.size()};
  double samples = binary[file::samples];
  if (layout.revision == 2) apply_revision_2(source, binary, layout);
  if ((layout.revision == 2 || samples == 0) && binary[file::long_samples] != 0) samples = binary[file::long_samples];
  if (samples > most_trace_samples && layout.revision == 2) {
    refuse("{}: it claims {:.0f} samples in a trace, and at most {} are read; check bytes 3269-3272", source.name(),
           samples, most_trace_samples);
  }

  const int stated = samples <= most_trace_samples ? static_cast<int>(samples) : 0;
  Walk walked = fit_length(source, layout, stated, layout.revision > 0 && binary[file::fixed_length] == 1);
  if (!walked.fills && layout.revision == 0 && layout.begin != headers_size) {
    Layout plain = layout;  // Revision 0 leaves the count of texts unassigned, so it can hold anything.
    plain.begin = headers_size;
    const Walk retried = fit_length(source, plain, stated, false);
    if (retried.fills && source.read(headers_size, trace_header_size).find('\0') != std::string::npos) return plain;
  }
  if (layout.revision == 2) apply_trace_count(source, binary, layout, walked);
  if (!walked.fills) refuse_misfit(source, layout, walked, "SEG-Y");
  return layout;
}

Layout su_layout(const ByteSource& source, const Encoding& encoding) {
  const Layout little{encoding.byte_order.value_or(ByteOrder::little), float32, 0, 0, source.size()};
  const Layout big{encoding.byte_order.value_or(ByteOrder::big), float32, 0, 0, source.size()};
  const Walk as_little = try_walk(source, little);
  const Walk as_big = try_walk(source, big);
  const auto rank = [](const Walk& walked) {
    return std::tuple(walked.fills && walked.uniform, walked.fills, walked.uniform ? walked.traces : 0);
  };
  const bool tied = as_little.fills && as_big.fills && as_little.uniform == as_big.uniform;
  const bool is_big = tied ? oddness(source, big) < oddness(source, little) : rank(as_big) > rank(as_little);
  if (!(is_big ? as_big : as_little).fills) refuse_misfit(source, little, is_big ? as_big : as_little, "SU");
  return is_big ? big : little;
}

}  // namespace anisofwi::segy
