#pragma once

// Any file that the program reads, opened without a job: for info, convert and plot.

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/progress.hpp"
#include "io/formats/array_file.hpp"
#include "io/records/map_frame.hpp"

namespace anisofwi {

/// What the user says about a file, in the keys of [data] and of a field's table.
struct FileKeys {
  RecordOptions records;
  FrameChoice frame;
  std::vector<Component> labels;
  ArrayLayout layout;
  std::string unit;
  std::string field;  ///< The field or component to take, or the name of a file's only one.
  bool describes_grid = false;
};

/// Either records, or arrays: models, gradients and images.
struct Contents {
  std::string name;
  std::optional<RecordFile> records;
  std::vector<Array> arrays;  ///< Each has a name.
};

/// A SEG-Y or SU file holds a model if this program marked it so, if the keys speak of a grid or a field, or if it has
/// no geometry and its name, or `other_name`, is that of a field. A raw file without a stated shape has one axis.
Contents open_contents(const std::filesystem::path& file, const FileKeys& keys, Progress& progress,
                       const std::filesystem::path& other_name = {});

/// The shape that the values of a raw file suggest: "--set nx=737 --set nz=240".
std::optional<std::string> suggest_shape(const Array& flat);

/// Says why a file's positions are of no use, or returns nothing.
std::string_view geometry_defect(Geometry geometry);

}  // namespace anisofwi
