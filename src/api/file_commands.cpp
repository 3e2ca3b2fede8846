#include <algorithm>

#include "api/session.hpp"
#include "config/file_keys.hpp"
#include "io/contents/conversion.hpp"
#include "io/contents/description.hpp"
#include "io/files.hpp"
#include "io/formats/array_shape.hpp"
#include "report/plot/plot.hpp"
#include "run/output_directory.hpp"

namespace anisofwi {
namespace {

FileKeys keys_from(const FileOptions& request) {
  const auto is_plain = [](char letter) { return letter > ' ' && letter <= '~' && letter != '/' && letter != '.'; };
  if (request.field.size() > 40 || !std::ranges::all_of(request.field, is_plain)) {
    refuse("--field: {} is no name of a field; give one such as vp", in_quotes(request.field));
  }
  FileKeys keys = parse_file_keys(request.keys);
  const bool is_known = property_names.find(request.field) || component_names.find(request.field);
  keys.field = keys.layout.field = is_known ? lower_case(request.field) : request.field;
  return keys;
}

void guess_shape(Contents& contents, Progress& progress) {
  if (contents.arrays.size() != 1 || contents.arrays.front().axes.size() != 1) return;
  Array& array = contents.arrays.front();
  const std::optional<std::size_t> width = likely_row_length(array.values);
  if (!width) return;
  array.axes = {{array.values.size() / *width}, {*width}};
  progress.warn(fmt::format("{}: its shape is guessed as {}; --set nx=… and --set nz=… state it", contents.name,
                            array.describe_shape()));
}

}  // namespace

std::string info(const std::filesystem::path& file, const FileOptions& request, const Options& options) {
  return on_root(options, [&](Progress& progress) {
    std::string lines;
    for (const auto& [label, value] : describe_contents(open_contents(file, keys_from(request), progress))) {
      lines += fmt::format("{:<15} {}\n", label.empty() ? "" : label + ":", value);
    }
    return lines;
  });
}

GridData read_fields(const std::filesystem::path& file, const FileOptions& request, const Options& options) {
  Session session(options);
  return session.together([&] {
    Contents contents = open_contents(file, keys_from(request), session.progress);
    if (contents.arrays.empty()) refuse("{}: it holds records, not fields; use read_records", file.string());
    GridData data;
    const std::vector<ArrayAxis>& axes = contents.arrays.front().axes;
    for (std::size_t i = contents.arrays.front().name == "gathers" ? 1 : 0; i < axes.size() && axes[i].step; ++i) {
      data.spacing.push_back(*axes[i].step);
      data.origin.push_back(axes[i].origin.value_or(0.0));
    }
    if (data.spacing.size() < 2) data = {};
    for (Array& array : contents.arrays) {
      NdArray& field = data.fields[array.name] = {{}, std::move(array.values)};
      for (const ArrayAxis& axis : array.axes) field.shape.push_back(axis.count);
    }
    return data;
  });
}

void init(const std::string& physics, const std::filesystem::path& file, const Options& options) {
  on_root(options, [&](Progress& progress) {
    const std::string text = Job::starter(physics).text();
    prepare_destination(file, {}, options.overwrite);
    write_text_file(file, text);
    progress.note(fmt::format("wrote {0}; it runs as it is: anisofwi invert {0}", file.string()));
    return true;
  });
}

void convert(const std::filesystem::path& from, const std::filesystem::path& to, const FileOptions& request,
             const Options& options) {
  on_root(options, [&](Progress& progress) {
    convert_file(from, to, keys_from(request), request.big_endian ? ByteOrder::big : ByteOrder::little,
                 options.overwrite, progress);
    return true;
  });
}

std::filesystem::path plot(const std::filesystem::path& file, const FileOptions& request, const Options& options) {
  return on_root(options, [&](Progress& progress) {
    Contents contents = open_contents(file, keys_from(request), progress);
    guess_shape(contents, progress);
    const std::vector<ImageFigure> figures = figures_of(contents, request.shot, request.field);

    std::filesystem::path written = options.out;
    const std::string kind = lower_case(written.extension().string());
    if (kind == ".pdf" || kind == ".jpg" || kind == ".jpeg" || kind == ".eps") {
      refuse("{}: a plot is written as .html, .svg or .png, or into a folder", written.string());
    }
    if (kind == ".html" || kind == ".svg" || kind == ".png") {
      prepare_destination(written, file, options.overwrite);
      write_text_file(written, kind == ".html" ? plot_html(contents, figures)
                                               : (kind == ".svg" ? plot_svg(figures) : plot_png(figures.front())));
    } else {
      const OutputDirectory directory(options.out, file.stem().string() + "-plot", "plot.html", options.overwrite);
      written = directory.result();
      write_text_file(written, plot_html(contents, figures));
      directory.write("plot.png", plot_png(figures.front()));
    }
    progress.note(fmt::format("wrote {}", written.string()));
    return written;
  });
}

}  // namespace anisofwi
