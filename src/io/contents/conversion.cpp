#include "io/contents/conversion.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <system_error>
#include <utility>

#include "earth/property.hpp"
#include "io/contents/hdf5_arrays.hpp"
#include "io/contents/record_export.hpp"
#include "io/formats/segy_writer.hpp"
#include "io/formats/units.hpp"

namespace anisofwi {
namespace {

void check_values(const std::string& name, const Array& array, FileFormat format, Progress& progress) {
  const auto lost =
      std::ranges::count_if(array.values, [](double value) { return !std::isfinite(static_cast<float>(value)); });
  if (lost > 0)
    progress.warn(fmt::format("{}: {} values of {} are not finite in float32", name, lost, printable(array.name)));
  if (array.assumed_order.starts_with('z')) {
    progress.note(fmt::format("its axes are taken as {}; --set order=… states them", array.assumed_order));
  }
  if (format == FileFormat::raw) {
    progress.note(fmt::format("a raw file does not keep its shape, {}, or its spacing", array.describe_shape()));
  }
  if (format == FileFormat::npy || format == FileFormat::raw || format == FileFormat::text || array.in_time) return;
  if (array.axes.size() == 1) {
    refuse("{}: its shape is not known; state it, as in {}", name,
           suggest_shape(array).value_or("--set nx=737 --set nz=240"));
  }
  if (!array.axes.back().step || !array.axes[array.axes.size() - 2].step) {
    progress.warn(fmt::format("{}: it does not give its whole spacing; state it with --set dx=… and --set dz=…", name));
  } else if (array.spacing_is_doubtful) {
    progress.note(fmt::format("the spacing is dx = {:g} m and dz = {:g} m; --set dx=… and --set dz=… change it",
                              array.axes.front().step.value_or(0.0), *array.axes.back().step));
  }
}

void export_arrays(const Contents& contents, const std::filesystem::path& to, FileFormat format, ByteOrder order,
                   const FileKeys& keys, Progress& progress) {
  const std::vector<Array>& arrays = contents.arrays;
  if (format == FileFormat::hdf5) {
    for (const Array& array : arrays) {
      if (array.axes.size() > 1 || &array == &arrays.front()) check_values(contents.name, array, format, progress);
    }
    if (arrays.size() == 1 && keys.field.empty()) {
      progress.note(
          fmt::format("the dataset is called {}; --field gives another name", in_quotes(arrays.front().name)));
    }
    return write_hdf5_arrays(to, arrays);
  }
  // "vs.sgy" asks for vs.
  const std::optional<Property> named = property_in_name(to.stem().string());
  auto chosen = named ? std::ranges::find(arrays, property_names[*named], &Array::name) : arrays.end();
  if (chosen == arrays.end()) chosen = arrays.begin();
  if (arrays.size() > 1) {
    progress.note(
        fmt::format("of {} fields, {} is written; --field takes another", arrays.size(), printable(chosen->name)));
  }
  check_values(contents.name, *chosen, format, progress);
  at_place(to.string(), [&] { write_array(to, format, *chosen, order); });
  if (!holds_traces(format)) return;
  const ArrayAxis& depth = chosen->axes.back();
  for (const std::string& warning : sampling_warnings(format == FileFormat::su, depth.count, depth.step.value_or(0.0),
                                                      depth.origin.value_or(0.0), true))
    progress.warn(to.string() + ": " + warning);
}

}  // namespace

void prepare_destination(const std::filesystem::path& file, const std::filesystem::path& input, bool overwrite) {
  std::error_code error;
  if (equivalent(file, input, error)) refuse("{}: it is the file being read; write to another", file.string());
  if (is_directory(file, error)) refuse("{} is a folder; give the path of a file", file.string());
  if (!overwrite && exists(symlink_status(file, error))) {
    refuse("{} already exists; choose another name, or add --overwrite to replace it", file.string());
  }
  const std::filesystem::path folder = absolute(file).parent_path();
  create_directories(folder, error);
  if (!error && access(folder.c_str(), W_OK | X_OK) != 0) error.assign(errno, std::generic_category());
  if (error) refuse("{}: cannot write there: {}; choose another place", file.string(), error.message());
}

void convert_file(const std::filesystem::path& from, const std::filesystem::path& to, const FileKeys& keys,
                  ByteOrder order, bool overwrite, Progress& progress) {
  const std::optional<FileFormat> format = format_by_extension(to);
  if (!format || format == FileFormat::seg2) {
    refuse("{}: its extension must say what to write: .h5, .sgy, .su, .rsf, .npy, .txt, .csv or .bin", to.string());
  }
  Contents contents = open_contents(from, keys, progress, to);
  prepare_destination(to, from, overwrite);
  if (format == FileFormat::rsf) prepare_destination(rsf_values_file(to), from, overwrite);

  if (!contents.records && contents.arrays.front().in_time && (format == FileFormat::hdf5 || holds_traces(*format))) {
    FileKeys as_records = keys;
    as_records.records.dt = contents.arrays.front().axes.back().step.value_or(0.0);
    if (contents.arrays.front().name != "p") as_records.field = contents.arrays.front().name;
    contents = open_contents(from, as_records, progress);
  }
  if (contents.records) {
    export_records(std::move(*contents.records), to, *format, order, keys, progress);
  } else {
    export_arrays(contents, to, *format, order, keys, progress);
  }
  progress.note(fmt::format("wrote {}", to.string()));
}

}  // namespace anisofwi
