#include "io/variable_file.hpp"

#include <utility>

#include "io/formats/labelled_array.hpp"
#include "io/formats/matlab.hpp"
#include "io/formats/netcdf.hpp"
#include "io/formats/npz.hpp"
#include "io/hdf5_variables.hpp"

namespace anisofwi {

VariableFile::VariableFile(const std::filesystem::path& file, FileFormat format, ArrayLayout layout)
    : layout_(std::move(layout)), source_(file) {
  if (format == FileFormat::npz) {
    set_ = npz_variables(source_);
  } else if (format == FileFormat::hdf5 || has_hdf5_signature(source_)) {
    set_ = hdf5::variables_of(file, layout_.variable.find_first_of("/.") != std::string::npos);
  } else {
    set_ = format == FileFormat::netcdf ? netcdf3_variables(source_) : matlab5_variables(source_);
  }
}

Array VariableFile::read(const Variable& variable, const std::vector<std::size_t>& expected) const {
  Array array = labelled_array(set_, variable, layout_, expected);
  if (layout_.encoding.type || layout_.encoding.byte_order || layout_.skip > 0)
    array.warnings.emplace_back("type, byte_order and skip are not used, since it says how its values are stored");
  return at_place(set_.file, [&] { return arranged(std::move(array), layout_, expected); });
}

}  // namespace anisofwi
